"""One cell of a results table, from the runs that it sums up."""

import math
import statistics
from collections import Counter

from vibench.files.records import COUNTERS, TIMES, Record, value_of
from vibench.report import runs as r
from vibench.report.tables.table import Cell

DOUBTFUL, TIED, PARTIAL, OTHER_FORM = "!", "~", "*", "^"
UNKNOWN = "n/a"
COSTS = (*COUNTERS, *TIMES)


class Numbers:
    """Formats for each metric. Times share their decimals, so that they line up."""

    def __init__(self, runs: list[Record]) -> None:
        self.has_budget = r.has_budget(runs)
        times = [time for run in runs if r.solved(run) and (time := run.get("cpu_time"))]
        self.counters = {name for run in runs for name in run.get("counters", ())}
        self.decimals = min(5, max(2, 1 - math.floor(math.log10(min(times, default=1)))))

    def __call__(self, metric: str, value: float) -> str:
        if metric in COUNTERS or metric in self.counters:
            return f"{value:.0f}" if value == int(value) else f"{value:.1f}"
        if metric in TIMES:
            return f"{value:.{self.decimals}f}"
        if metric == "objective":
            return f"{value:.12g}"
        if 0.1 <= abs(value) < 9999.5:
            return f"{value:#.3g}".rstrip(".") if abs(value) < 999.5 else f"{value:.0f}"
        return f"{value:.1e}" if metric == "residual" and not self.has_budget else f"{value:.2e}"

    def span(self, metric: str, low: float, high: float) -> str:
        joint = "-" if metric in COSTS else " to "
        return f"{self(metric, low)}{joint}{self(metric, high)}" if low < high else ""


def spread(runs: list[Record], metric: str) -> tuple[float, float] | None:
    """The range of the cell's median over perturbed starts, if there are any."""
    by_start = r.group(filter(r.solved, runs), lambda run: run["perturbation"])
    if len(by_start) < 2 or metric not in COUNTERS:
        return None
    medians = [statistics.median(_values(start, metric) or [0]) for start in by_start.values()]
    return min(medians), max(medians)


def _values(runs: list[Record], metric: str) -> list[float]:
    return [value for run in runs if (value := value_of(run, metric)) is not None]


def summarise(runs: list[Record], metric: str, number: Numbers, inner: bool) -> Cell:
    """The median over seeds. A failed run is never a plain number, and never averaged in."""
    own = r.unperturbed(runs)
    good = list(filter(r.solved, own))
    if own and not good:
        status = Counter(run["status"] for run in own).most_common(1)[0][0]
        reached = [] if metric in COSTS else _values(own, metric)
        # How far a failed run got is worth seeing, in brackets.
        text = f"[{number(metric, statistics.median(reached))}]" if reached else status
        return Cell(text, status=status)
    if not (values := _values(good, metric)):
        return Cell(UNKNOWN if good and metric in COUNTERS else "")
    median = statistics.median(values)
    details = []
    if inner and metric == "iterations" and any(counts := _values(good, "inner_iterations")):
        details.append(number(metric, statistics.median(counts)))
    details.append(
        span := number.span(metric, *(spread(runs, metric) or (min(values), max(values))))
    )
    mark = DOUBTFUL if any(map(r.doubtful, good)) else ""
    if not all(map(r.solved, runs)):
        mark += PARTIAL
        details.append(f"{sum(map(r.solved, runs))} of {len(runs)}")
    cell = Cell(number(metric, median), "; ".join(filter(None, details)), mark, median)
    cell.has_range, cell.brief = bool(span), "; ".join(text for text in details if text != span)
    return cell


def compete(rivals: list[tuple[Cell, list[Record]]], metric: str) -> None:
    """Mark the best of the methods on one problem, and those that the spread cannot tell apart."""
    runs = [run for _, own in rivals for run in own]
    # The residual at which a rule stopped a run says nothing of the method; nor does its budget.
    is_given = metric == (runs[0].get("budget_in") or "residual") or metric == "objective"
    if is_given or len(rivals) < 2:
        return
    sound = [cell for cell, _ in rivals if cell.value is not None and not cell.mark]
    if sound:
        sign = -1 if r.is_maximised(runs, metric) else 1
        least = min(sound, key=lambda cell: sign * (cell.value or 0.0))
        for cell in sound:
            cell.best = cell.text == least.text
    ranges = [(cell, span) for cell, runs in rivals if (span := spread(runs, metric))]
    for cell, (low, high) in ranges:
        others = (span for other, span in ranges if other is not cell)
        if not cell.status and any(a <= high and low <= b for a, b in others):
            cell.mark += TIED
