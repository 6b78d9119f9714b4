"""The notes under a table: as the user is told, and as a paper would print them."""

import re

from vibench.files.records import TIMES, Record
from vibench.files.results import shown
from vibench.report import runs as r
from vibench.report.tables import cells
from vibench.report.tables.table import RANGE_NOTE, Table

_UNITS = {"iterations": "iterations", "f_evals": "f-evaluations", "cpu_time": "s of CPU time"}
_ZERO_HINT = "The solution is 0; --transforms none,shift shows if a result depends on that."
_IN_PRINT = {
    "max_iter": "Did not converge within the limit on iterations.",
    "timeout": "Did not converge within the time limit.",
    "diverged": "Diverged.",
    "stalled": "Stalled short of the tolerance.",
    "unsupported": "Not applicable to this problem.",
    "error": "Failed to run.",
}


def annotate(table: Table, runs: list[Record], metrics: list[str], by_seed: bool) -> None:
    made = [cell for row in table.rows for cell in row[table.stubs :]]
    texts = [stopping_note(runs), *r.recommendations(runs)]
    if len(seeds := {run["seed"] for run in runs} - {None}) > 1 and not by_seed:
        texts.append(f"Median over {len(seeds)} seeds{RANGE_NOTE}.")
    if starts := {run["perturbation"] for run in runs} - {0}:
        texts.append(f"Beside a count: its range over {len(starts)} perturbed starts too.")
    shows_inner = "iterations" in metrics and "inner_iterations" not in metrics
    if shows_inner and any(run.get("inner_iterations") for run in runs if r.solved(run)):
        texts.append("Inner iterations follow the outer ones in parentheses.")
    if any(cell.text.startswith("[") for cell in made):
        texts.append("In brackets: where a failed run ended.")
    if any(cell.text == cells.UNKNOWN for cell in made):
        texts.append(f"{cells.UNKNOWN}: the work inside an outside solver cannot be counted.")
    texts += [step_note(runs), *(time_warnings(runs) if set(metrics) & set(TIMES) else ())]
    for_the_user = [f"Warning: {text}" for text in r.warnings_of(runs)]
    is_shifted = any(run.get("transform") == "shift" for run in runs)
    for_the_user += [_ZERO_HINT] * (
        any(run.get("solution_is_zero") for run in runs) and not is_shifted
    )
    marks = {
        cells.DOUBTFUL: "The stopping rule was met, but the residual is over 1000 x tol.",
        cells.PARTIAL: "Some runs failed; the figure covers only the others.",
        cells.TIED: "The difference from another method lies inside the spread.",
        cells.OTHER_FORM: form_note(runs),
    }
    failures = _failure_notes(runs)
    table.notes = [
        *(("", text) for text in texts if text),
        *((mark, text) for mark, text in marks.items() if any(mark in c.mark for c in made)),
        *(("", text) for text in for_the_user),
        *failures,
    ]
    table.printed = dict.fromkeys(for_the_user, "")
    table.printed |= {text: _IN_PRINT.get(status, text) for status, text in failures}
    table.printed |= {
        text: re.sub(r"^As \S+ recommends", "Settings", text) for text in r.recommendations(runs)
    }


def stopping_note(runs: list[Record]) -> str:
    rules = " or ".join(dict.fromkeys(run["rule"] for run in runs))
    tols = {run["tol"] for run in runs}
    sign = ">=" if r.is_maximised(runs, runs[0]["rule"]) else "<="
    rule = f"{rules} {sign} {shown(next(iter(tols))) if len(tols) == 1 else 'tol'}"
    if not (budgets := {run.get("budget") for run in runs} - {None}):
        return f"Stopping rule: {rule}."
    units = " or ".join(
        dict.fromkeys(_UNITS[run["budget_in"]] for run in runs if run.get("budget"))
    )
    spent = (
        f"After {shown(budgets.pop())} {units}" if len(budgets) == 1 else f"Budgets are in {units}"
    )
    return f"{spent}{f', or as soon as {rule}' if any(tols) else ''}."


def step_note(runs: list[Record]) -> str:
    by_end = r.group((run for run in runs if run.get("step_to")), lambda run: run["step_to"])
    ends = [f"to the {end} for {', '.join(r.methods(own))}" for end, own in by_end.items()]
    return f"The step is measured {', and '.join(ends)}." if len(ends) > 1 else ""


def form_note(runs: list[Record]) -> str:
    if not (other := r.mixed_forms(runs)):
        return ""
    names, forms = r.methods(other), ", ".join(dict.fromkeys(run["form"] for run in other))
    who = ", ".join(names) if len(names) < 6 else f"{len(names)} methods"
    can_even = any(run["form"] == "reduced" and not run.get("reduced") for run in other)
    advice = "; try --reduced, which gives it to all general methods" * can_even
    return f"{who} worked on another form of the problem ({forms}) than the rest{advice}."


def time_warnings(runs: list[Record]) -> list[str]:
    processors = dict.fromkeys(str(run["cpu"]) for run in runs if run.get("cpu"))
    hosts = dict.fromkeys(str(run["host"]) for run in runs if run.get("host"))
    languages = dict.fromkeys(
        run.get("language") or "Python" for run in runs if run.get("cpu_time")
    )
    found = []
    if len(processors) > 1:
        found.append(f"Warning: these times come from different hardware: {'; '.join(processors)}.")
    elif len(hosts) > 1:
        found.append(
            f"Warning: these times come from {len(hosts)} hosts, whose hardware may differ."
        )
    if len(languages) > 1:
        found.append(f"The methods run in {' and '.join(languages)}, so times are not comparable.")
    return found


def _failure_notes(runs: list[Record]) -> list[tuple[str, str]]:
    """One note for each kind of failure. Errors, which the user must mend, are told apart."""

    def kind(run: Record) -> tuple[str, str]:
        exact = run["status"] in ("error", "unsupported")
        return run["status"], run["message"].partition("; try")[0] if exact else ""

    notes, names = [], r.Names(runs)
    for (status, _), failures in r.group((x for x in runs if not r.solved(x)), kind).items():
        first, who = failures[0], ", ".join(r.methods(failures))
        if len(failures) == 1:
            text = f"{who} on {names.case(first)}: {_with_best(first)}"
        elif status in ("error", "unsupported"):
            text = f"{who} ({len(failures)} runs): {first['message']}"
        else:
            example = f"{first['method']} on {names.case(first)}: {_with_best(first)}"
            text = f"{who} ({len(failures)} runs). For example, {example}"
        notes.append((status, text.rstrip(".") + "."))
    return sorted(notes, key=lambda note: note[0])


def _with_best(run: Record) -> str:
    best, last = run.get("best_residual"), run.get("residual")
    cause, semicolon, advice = run["message"].partition("; ")
    is_news = best is not None and (last is None or best < 0.5 * last)
    return cause + (f" (its best residual was {best:.1e})" if is_news else "") + semicolon + advice
