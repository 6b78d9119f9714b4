"""Comparing methods over many problems: profiles, and means that charge for failures.

A cost matrix has a row for each case and a column for each method. A failure is infinite.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vibench.core.arrays import Array
from vibench.core.errors import canonical
from vibench.files.records import COUNTERS, Record, value_of
from vibench.report import runs as r


@dataclass(frozen=True)
class Costs:
    methods: list[str]
    matrix: Array
    sizes: Array  # the dimension of each case; NaN if no run recorded it
    largest: float  # the most that any run spent, solved or not


def costs(runs: list[Record], metric: str) -> Costs:
    """A run that is missing or unsupported has failed. A method with unknown counts is left out.

    Where more is better, as in decibels, the cost is 10^(-value / 20).
    """
    runs, is_gain = r.unperturbed(runs), r.is_maximised(runs, metric)
    blind = (run for run in runs if r.solved(run) or "solver" in run)
    uncounted = {run["method"] for run in blind if metric in COUNTERS}
    uncounted -= {run["method"] for run in runs if value_of(run, metric) is not None}
    runs = [run for run in runs if run["method"] not in uncounted]
    methods, cases = r.methods(runs), list(r.group(runs, r.case).values())
    column = {method: index for index, method in enumerate(methods)}
    matrix, largest = np.full((len(cases), len(methods)), np.inf), 0.0
    for row, rivals in zip(matrix, cases):
        for run in rivals:
            if (value := value_of(run, metric)) is not None and math.isfinite(value):
                value = 10 ** (-max(min(value, 6000), -6000) / 20) if is_gain else value
                largest = max(largest, value)
                row[column[run["method"]]] = value if r.solved(run) else np.inf
    sizes = [max(run.get("dimension") or 0 for run in rivals) or np.nan for rivals in cases]
    return Costs(methods, matrix, np.array(sizes), largest)


def error_metric(runs: list[Record], chosen: Sequence[str] | None = None) -> str:
    """What runs with a budget compete on: the first error that is chosen, or that all have."""
    done = list(filter(r.solved, runs))
    offered = dict.fromkeys(name for run in done for name in run["metrics"])
    spelled = {canonical(name): name for name in (*offered, "residual")}
    wanted = [spelled[name] for name in map(canonical, chosen or ()) if name in spelled]

    def suits(name: str) -> bool:
        values = [value_of(run, name) for run in done]
        is_gain = r.is_maximised(done, name)
        return name != "objective" and all(v is not None and (is_gain or v >= 0) for v in values)

    return next(filter(suits, [*wanted, "distance", *offered]), "residual") if done else "residual"


def performance_ratios(matrix: Array, least: float = 1.0) -> Array:
    """Dolan and More's ratios to the best method. A cost of zero counts as `least`."""
    floored = np.where(matrix == 0, least, matrix)
    best = floored.min(axis=1, keepdims=True, initial=np.inf)
    return floored / np.where(np.isfinite(best), best, 1.0)


def least_cost(matrix: Array, metric: str) -> float:
    """What a zero stands for: one of a count, or else the least that was seen."""
    seen = matrix[(matrix > 0) & np.isfinite(matrix)]
    return float(seen.min()) if metric not in COUNTERS and seen.size else 1.0


def data_budgets(found: Costs) -> Array:
    """More and Wild's costs: f-evaluations in units of n + 1."""
    return found.matrix / (found.sizes[:, None] + 1)


def profile(values: Array) -> tuple[Array, Array]:
    """The steps of the share of all cases whose value is at most x."""
    steps, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    return steps, np.cumsum(counts) / values.size


def shifted_geometric_means(found: Costs, shift: float) -> Array:
    """A failure is charged twice the most that any run spent."""
    charged = np.where(np.isfinite(found.matrix), found.matrix, 2 * found.largest or shift)
    return np.exp(np.log(charged + shift).mean(axis=0)) - shift
