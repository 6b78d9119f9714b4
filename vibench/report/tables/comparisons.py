"""Tables that set methods against each other: the ranking, and ratios to a baseline."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from vibench.core.errors import canonical, choose
from vibench.files.records import TIMES, Record, shift_of, value_of
from vibench.report import profiles
from vibench.report import runs as r
from vibench.report.tables import cells, notes
from vibench.report.tables.table import Cell, Table, simple

_SAME = 0.02


def _cost_metrics(runs: list[Record], chosen: Sequence[str] | None) -> list[str]:
    """Runs with a budget compete on their error. If a count is unknown for some, time leads."""
    wanted = [name for name in map(canonical, chosen or ()) if name in cells.COSTS]
    if r.has_budget(runs):
        return [
            profiles.error_metric(runs, chosen),
            *(n for n in wanted if n != runs[0].get("budget_in")),
        ]
    is_blind = any(run.get("f_evals") is None for run in runs if r.solved(run))
    return wanted or (["cpu_time", "f_evals"] if is_blind else ["f_evals", "cpu_time"])


def _means(found: profiles.Costs, metric: str) -> dict[str, float]:
    """To ten digits, so that equal costs tie exactly."""
    if not found.methods:
        return {}
    is_error = metric not in cells.COSTS
    shift = profiles.least_cost(found.matrix, metric) / 1e3 if is_error else shift_of(metric)
    means = profiles.shifted_geometric_means(found, shift)
    return {method: float(f"{mean:.10g}") for method, mean in zip(found.methods, means)}


def _ranks(means: dict[str, float], margin: float = 0.0) -> dict[str, int]:
    return {
        m: 1 + sum(other < mean * (1 - margin) for other in means.values())
        for m, mean in means.items()
    }


def _mean_cell(runs: list[Record], metric: str, means: dict[str, float], method: str) -> Cell:
    if (mean := means.get(method)) is None:
        return Cell(cells.UNKNOWN)
    if metric in cells.COSTS:
        text = f"{mean:.{4 if metric in TIMES else 1}f}"
    else:
        shown = -20 * math.log10(mean) if r.is_maximised(runs, metric) else mean
        text = cells.Numbers(runs)(metric, shown)
    return Cell(text, value=mean, best=math.isclose(mean, min(means.values()), rel_tol=1e-6))


def ranking_table(runs: list[Record], columns: Sequence[str] | None = None) -> Table:
    runs = r.unperturbed(runs)
    metrics = _cost_metrics(runs, columns)
    found = [profiles.costs(runs, metric) for metric in metrics]
    means, first = list(map(_means, found, metrics)), found[0]
    best = first.matrix.min(axis=1, keepdims=True, initial=np.inf)
    wins = dict(zip(first.methods, ((first.matrix == best) & np.isfinite(best)).sum(axis=0)))
    ranks, by_method, rows = _ranks(means[0]), r.group(runs, lambda run: run["method"]), []
    for method in sorted(ranks, key=ranks.__getitem__):
        own = by_method[method]
        counts = [sum(run["status"] != "unsupported" for run in own), sum(map(r.solved, own))]
        row = [Cell(str(ranks[method]), value=ranks[method]), Cell(method)]
        row += [Cell(str(count), value=int(count)) for count in (*counts, wins[method])]
        rows.append(row + [_mean_cell(runs, *pair, method) for pair in zip(metrics, means)])
    done = "Completed" if r.has_budget(runs) else "Solved"
    headings = ["Rank", "Method", "Supported", done, "Best", *map(r.heading, metrics)]
    table = simple(f"Ranking over {len(r.group(runs, r.case))} instances", headings, rows)
    table.prose, table.label = (1,), "ranking"
    texts = [
        "Errors are geometric means. "
        * r.has_budget(runs)
        + "Costs are shifted geometric means (shift 10 for counts, 0.01 s for times). An instance "
        "that a method did not solve, or does not support, is charged twice the most that any run "
        f"spent. Rank and Best go by {r.heading(metrics[0])}; a tie counts for each."
    ]
    if left_out := [method for method in by_method if method not in ranks]:
        texts.append(f"Left out, since their counts are unknown: {', '.join(left_out)}.")
    if any(run.get("jacobians") for run in runs) and "f_evals" in metrics:
        texts.append("Jacobians and linear solves are not in the f-evaluations.")
    texts.append(notes.form_note(runs))
    if doubtful := sum(map(r.doubtful, runs)):
        texts.append(f"{doubtful} of the solved runs have a residual over 1000 x tol.")
    texts += notes.time_warnings(runs) if set(metrics) & set(TIMES) else []
    table.notes = [("", text) for text in texts if text]
    return table


def transform_table(runs: list[Record], columns: Sequence[str] | None = None) -> Table | None:
    """Each method's rank under each transform, if there are several of both."""
    runs = r.unperturbed(runs)
    by_transform = r.group(runs, lambda run: run.get("transform") or "none")
    if len(by_transform) < 2 or len(r.methods(runs)) < 2:
        return None
    metric = _cost_metrics(runs, columns)[0]
    means = {
        name: _means(profiles.costs(own, metric), metric) for name, own in by_transform.items()
    }
    ranks = {name: _ranks(found, _SAME) for name, found in means.items()}
    first, rows = ranks.get("none") or next(iter(ranks.values())), []
    for method in sorted(first, key=first.__getitem__):
        places = {name: found[method] for name, found in ranks.items() if method in found}
        moved = ", ".join(name for name, place in places.items() if place != first[method])
        row = [
            Cell(str(places.get(n, "")), _mean_cell(runs, metric, means[n], method).text)
            for n in ranks
        ]
        rows.append([method, *row, moved])
    table = simple("Ranks under transforms", ["Method", *ranks, "Moved under"], rows)
    table.prose, table.label = (len(ranks) + 1,), "transforms"
    note = f"Rank (and mean) by {r.heading(metric)}, in the original units. Means within 2% tie."
    table.notes = [("", note)]
    return table


def paired_interval(pairs: Sequence[tuple[float, float]]) -> tuple[float, float, float]:
    """The geometric mean of a / b, and its 95% Student interval. With one pair that is NaN."""
    from scipy.special import stdtrit

    logs = [math.log(a / b) for a, b in pairs]
    mean, n = statistics.fmean(logs), len(logs)
    half = stdtrit(n - 1, 0.975) * statistics.stdev(logs) / math.sqrt(n) if n > 1 else math.nan
    return math.exp(mean), float(np.exp(mean - half)), float(np.exp(mean + half))


def ratio_table(runs: list[Record], baseline: str, columns: Sequence[str] | None = None) -> Table:
    metrics, runs = _cost_metrics(runs, columns), r.unperturbed(runs)
    baseline, names = choose("baseline", baseline, r.methods(runs)), r.Names(runs)
    rows = []
    for rivals in r.group(runs, r.setting).values():
        reference = {x["seed"]: x for x in rivals if x["method"] == baseline and r.solved(x)}
        for method, own in r.group(rivals, lambda run: run["method"]).items():
            if method == baseline:
                continue
            paired = [
                (x, reference[x["seed"]]) for x in own if r.solved(x) and x["seed"] in reference
            ]
            row = [Cell(names.setting(own[0])), Cell(method), Cell(f"{len(paired)} of {len(own)}")]
            rows.append(row + [_ratio(paired, metric) for metric in metrics])
    headings = ["problem", "method", "Pairs", *map(r.heading, metrics)]
    table = simple(f"Ratios to {baseline}", headings, rows, stubs=2)
    table.label = "ratios"
    table.notes = [
        ("", "Geometric mean over the seeds that both solved, with its paired 95% interval."),
        *[(cells.TIED, "The interval includes 1.")] * any(c.mark for row in rows for c in row),
    ]
    return table


def _ratio(paired: list[tuple[Record, Record]], metric: str) -> Cell:
    values = [(value_of(a, metric), value_of(b, metric)) for a, b in paired]
    pairs = [(a, b) for a, b in values if a and b and a > 0 < b]
    if not pairs:
        return Cell()
    ratio, low, high = paired_interval(pairs)
    detail = "" if math.isnan(low) else f"{low:#.3g}-{high:#.3g}".replace(".-", "-").rstrip(".")
    return Cell(f"{ratio:#.3g}".rstrip("."), detail, cells.TIED * (low <= 1 <= high), ratio)
