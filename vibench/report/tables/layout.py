"""The main table: runs, laid out by the chosen rows and columns."""

from collections.abc import Mapping, Sequence
from typing import Any

from vibench.core.errors import choose
from vibench.files.records import MEASURES, TABLE_KEYS, TIMES, Layout, Record
from vibench.files.results import shown
from vibench.report import runs as r
from vibench.report.tables import cells
from vibench.report.tables.table import Cell, Table

DEFAULT_METRICS = ("iterations", "f_evals", "cpu_time", "residual")
_WIDEST = 12  # columns of numbers; with more, each method gets a row

Labels = tuple[str, ...]


def results_table(runs: list[Record], title: str, choice: Layout) -> Table:
    """`choice` may give `rows` and `across` (keys) and `columns` (metrics)."""
    names, number = r.Names(runs), cells.Numbers(runs)
    metrics = _metrics(runs, choice.get("columns"))
    down, across = _arrange(runs, names, metrics, choice)

    def label(run: Record, metric: str, key: str) -> str:
        if key == "metric":
            return r.heading(metric)
        if key == "problem":
            return names.problem(run, without=down + across)
        source: Mapping[str, Any] = (
            run if key in ("method", "seed", "tol", "rule") else run["problem"]
        )
        return shown(source[key]) if key in source else ""

    grid: dict[tuple[Labels, Labels], Cell] = {}
    by_seed = "seed" in down + across
    other_form = set(map(id, r.mixed_forms(runs)))
    for rivals in r.group(runs, r.case if by_seed else r.setting).values():
        by_method = list(r.group(rivals, lambda run: run["method"]).values())
        for metric in metrics:
            inner = "inner_iterations" not in metrics
            made = [(cells.summarise(own, metric, number, inner), own) for own in by_method]
            for cell, own in made:
                if metric in cells.COSTS and not cell.status and id(own[0]) in other_form:
                    cell.mark += cells.OTHER_FORM
            cells.compete(made, metric)
            for cell, (run, *_) in made:
                row, column = (tuple(label(run, metric, k) for k in ks) for ks in (down, across))
                grid[row, column] = cell

    rows, columns = (nested([position[side] for position in grid]) for side in (0, 1))
    headers: list[Labels] = [(key,) for key in down]
    for column in columns:
        bare = ("metric", "method", "problem", "family")
        headers.append(tuple(t if k in bare else f"{k} = {t}" for k, t in zip(across, column)))
    body = [
        [*map(Cell, row), *(grid.get((row, column), Cell()) for column in columns)] for row in rows
    ]
    notes = _notes(runs, names, metrics, list(grid.values()), by_seed)
    return Table(title, [header or ("value",) for header in headers], body, len(down), notes)


def _metrics(runs: list[Record], chosen: Sequence[str] | None) -> list[str]:
    offered = list(dict.fromkeys(name for run in runs for name in run["metrics"]))
    if not chosen:
        return [*DEFAULT_METRICS, *offered]
    if not any(run["metrics"] or r.solved(run) for run in runs):
        offered += chosen  # no run got far enough to say which metrics exist
    valid = dict.fromkeys([*MEASURES, *offered, "distance"])
    return list(dict.fromkeys(choose("column", name, valid) for name in chosen))


def _arrange(
    runs: list[Record], names: r.Names, metrics: list[str], choice: Layout
) -> tuple[list[str], list[str]]:
    """Complete the choice, so that runs which differ never share a cell."""
    valid = dict.fromkeys([*TABLE_KEYS, *(key for run in runs for key in run["problem"])])
    down, across = (
        list(dict.fromkeys(choose("table key", key, valid) for key in side or ()))
        for side in (choice.get("rows"), choice.get("across"))
    )
    across = [key for key in across if key not in down]
    chosen = down + across
    varying = [key for keys in names.varying.values() for key in keys if key not in chosen]
    if "problem" not in chosen:
        if len(names.varying) > 1 and (varying or "family" not in chosen):
            down.insert(0, "problem")
        elif "method" in down:
            down[down.index("method") : down.index("method")] = varying
        else:
            down += varying
    down += [key for key in names.settings if key not in chosen]
    if not down:
        down.append("problem" if "problem" not in across else "family")
    if "metric" not in chosen:
        across.insert(0, "metric")
    if "method" not in chosen:
        is_wide = len(metrics) > 1 and len(metrics) * len(r.methods(runs)) > _WIDEST
        (down if is_wide and not choice.get("across") else across).append("method")
    return down, across


def nested(positions: list[Labels]) -> list[Labels]:
    """Distinct positions, grouped level by level in the order of first appearance."""
    distinct = list(dict.fromkeys(positions))
    first: dict[Labels, int] = {}
    for index, labels in enumerate(distinct):
        for depth in range(len(labels)):
            first.setdefault(labels[: depth + 1], index)
    return sorted(distinct, key=lambda p: [first[p[: depth + 1]] for depth in range(len(p))])


def _notes(
    runs: list[Record], names: r.Names, metrics: list[str], made: list[Cell], by_seed: bool
) -> list[tuple[str, str]]:
    notes = [("", text) for text in (stopping_note(runs), *r.recommendations(runs))]
    seeds = {run["seed"] for run in runs} - {None}
    starts = {run["perturbation"] for run in runs} - {0}
    if len(seeds) > 1 and not by_seed:
        notes.append(("", f"Random problems: median over {len(seeds)} seeds (and range)."))
    if starts:
        notes.append(("", f"Beside a count: its range over {len(starts)} perturbed starts too."))
    shows_inner = "iterations" in metrics and "inner_iterations" not in metrics
    if shows_inner and any(run.get("inner_iterations") for run in runs if r.solved(run)):
        notes.append(("", "Inner iterations follow the outer ones in parentheses."))
    if any(cell.text.startswith("[") for cell in made):
        notes.append(("", "In brackets: where a failed run ended."))
    marks = {
        cells.DOUBTFUL: "The stopping rule was met, but the residual is over 1000 x tol.",
        cells.PARTIAL: "Some runs failed; the figure covers only those that converged.",
        cells.TIED: "The difference from another method lies inside the spread.",
        cells.OTHER_FORM: form_note(runs),
    }
    notes += [(mark, text) for mark, text in marks.items() if any(mark in c.mark for c in made)]
    if set(metrics) & set(TIMES) and (warning := hardware_warning(runs)):
        notes.append(("", warning))
    notes += [("", f"Warning: {text}") for text in r.warnings_of(runs)]
    return notes + failure_notes(runs, names)


def stopping_note(runs: list[Record]) -> str:
    rules = " or ".join(dict.fromkeys(run["rule"] for run in runs))
    tols = {run["tol"] for run in runs}
    return f"Stopping rule: {rules} <= {shown(tols.pop()) if len(tols) == 1 else 'tol'}."


def form_note(runs: list[Record]) -> str:
    if not (other := r.mixed_forms(runs)):
        return ""
    names, forms = r.methods(other), ", ".join(dict.fromkeys(run["form"] for run in other))
    who = ", ".join(names) if len(names) < 6 else f"{len(names)} methods"
    can_even = any(run["form"] == "reduced" and not run.get("reduced") for run in other)
    advice = "; try --reduced, which gives it to all general methods" * can_even
    return f"{who} worked on another form of the problem ({forms}) than the rest{advice}."


def hardware_warning(runs: list[Record]) -> str:
    processors = dict.fromkeys(str(run["cpu"]) for run in runs if run.get("cpu"))
    hosts = dict.fromkeys(str(run["host"]) for run in runs if run.get("host"))
    if len(processors) > 1:
        return f"Warning: these times come from different hardware: {'; '.join(processors)}."
    if len(hosts) > 1:
        return f"Warning: these times come from {len(hosts)} hosts, whose hardware may differ."
    return ""


def failure_notes(runs: list[Record], names: r.Names) -> list[tuple[str, str]]:
    """One note for each kind of failure. Errors, which the user must mend, are told apart."""

    def kind(run: Record) -> tuple[str, str]:
        exact = run["status"] in ("error", "unsupported")
        return run["status"], run["message"] if exact else ""

    notes = []
    for (status, _), failures in r.group((x for x in runs if not r.solved(x)), kind).items():
        first, who = failures[0], ", ".join(r.methods(failures))
        if len(failures) == 1:
            text = f"{who} on {names.case(first)}: {first['message']}"
        elif status in ("error", "unsupported"):
            text = f"{who} ({len(failures)} runs): {first['message']}"
        else:
            example = f"{first['method']} on {names.case(first)}: {first['message']}"
            text = f"{who} ({len(failures)} runs). For example, {example}"
        notes.append((status, text.rstrip(".") + "."))
    return sorted(notes, key=lambda note: note[0])
