"""Tables that set methods against each other: the ranking, and ratios to a baseline."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from vibench.core.errors import canonical, choose
from vibench.files.records import TIMES, Record, field, shift_of
from vibench.report import profiles
from vibench.report import runs as r
from vibench.report.tables import cells, layout
from vibench.report.tables.table import Cell, Table, simple


def _cost_metrics(chosen: Sequence[str] | None) -> list[str]:
    wanted = [name for name in map(canonical, chosen or ()) if name in cells.COSTS]
    return wanted or ["f_evals", "cpu_time"]


def ranking_table(runs: list[Record], columns: Sequence[str] | None = None) -> Table:
    metrics, runs = _cost_metrics(columns), r.unperturbed(runs)
    found = [profiles.costs(runs, metric) for metric in metrics]
    means = [
        profiles.shifted_geometric_means(costs, shift_of(metric))
        for costs, metric in zip(found, metrics)
    ]
    first, by_method = found[0], r.group(runs, lambda run: run["method"])
    best = first.matrix.min(axis=1, keepdims=True)
    wins = ((first.matrix == best) & np.isfinite(best)).sum(axis=0)
    scores = [float(f"{mean:.10g}") for mean in means[0]]  # so that equal costs tie exactly
    rows = []
    for j in sorted(range(len(scores)), key=scores.__getitem__):
        own = by_method[first.methods[j]]
        rank = 1 + sum(score < scores[j] for score in scores)
        counts = [
            sum(run["status"] != "unsupported" for run in own), sum(map(r.solved, own)), wins[j],
        ]  # fmt: skip
        row = [Cell(str(rank), value=rank), Cell(first.methods[j])]
        row += [Cell(str(count), value=int(count)) for count in counts]
        for metric, mean in zip(metrics, means):
            text = f"{mean[j]:.{4 if metric in TIMES else 1}f}"
            row.append(Cell(text, value=float(mean[j]), best=bool(np.isclose(mean[j], mean.min()))))
        rows.append(row)
    headings = ["Rank", "Method", "Supported", "Solved", "Best", *map(r.heading, metrics)]
    table = simple(f"Ranking over {len(best)} instances", headings, rows)
    table.prose = (1,)
    notes = [
        "Costs are shifted geometric means (shift 10 for counts, 0.01 s for times). An instance "
        "that a method did not solve, or does not support, is charged twice the most that any run "
        f"spent. Rank and Best go by {r.heading(metrics[0])}; a tie counts for each."
    ]
    if any(run.get("jacobians") for run in runs):
        notes.append("Jacobians and linear solves are not in the f-evaluations.")
    notes.append(layout.form_note(runs))
    if doubtful := sum(map(r.doubtful, runs)):
        notes.append(f"{doubtful} of the solved runs have a residual over 1000 x tol.")
    if set(metrics) & set(TIMES):
        notes.append(layout.hardware_warning(runs))
    table.notes = [("", note) for note in notes if note]
    return table


def paired_interval(pairs: Sequence[tuple[float, float]]) -> tuple[float, float, float]:
    """The geometric mean of a / b, and its 95% Student interval. With one pair that is NaN."""
    from scipy.special import stdtrit

    logs = [math.log(a / b) for a, b in pairs]
    mean, n = statistics.fmean(logs), len(logs)
    half = stdtrit(n - 1, 0.975) * statistics.stdev(logs) / math.sqrt(n) if n > 1 else math.nan
    return math.exp(mean), float(np.exp(mean - half)), float(np.exp(mean + half))


def ratio_table(runs: list[Record], baseline: str, columns: Sequence[str] | None = None) -> Table:
    metrics, runs = _cost_metrics(columns), r.unperturbed(runs)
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
    table.notes = [
        ("", "Geometric mean over the seeds that both solved, with its paired 95% interval."),
        *[(cells.TIED, "The interval includes 1.")] * any(c.mark for row in rows for c in row),
    ]
    return table


def _ratio(paired: list[tuple[Record, Record]], metric: str) -> Cell:
    pairs = [
        (field(a, metric), field(b, metric)) for a, b in paired if a.get(metric) and b.get(metric)
    ]
    if not pairs:
        return Cell()
    ratio, low, high = paired_interval(pairs)
    detail = "" if math.isnan(low) else f"{low:#.3g}-{high:#.3g}".replace(".-", "-").rstrip(".")
    return Cell(f"{ratio:#.3g}".rstrip("."), detail, cells.TIED * (low <= 1 <= high), ratio)
