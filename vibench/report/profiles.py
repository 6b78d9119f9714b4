"""Comparing methods over many problems: profiles, and means that charge for failures.

A cost matrix has a row for each case and a column for each method. A failure is infinite.
"""

import math
from dataclasses import dataclass

import numpy as np

from vibench.core.arrays import Array
from vibench.files.records import TIMES, Record, value_of
from vibench.report import runs as r


@dataclass(frozen=True)
class Costs:
    methods: list[str]
    matrix: Array
    sizes: Array  # the dimension of each case; NaN if no run recorded it
    largest: float  # the most that any run spent, solved or not


def costs(runs: list[Record], metric: str) -> Costs:
    """A run that is missing, unsupported or has no number for the metric has failed."""
    runs = r.unperturbed(runs)
    methods, cases = r.methods(runs), list(r.group(runs, r.case).values())
    column = {method: index for index, method in enumerate(methods)}
    matrix, largest = np.full((len(cases), len(methods)), np.inf), 0.0
    for row, rivals in zip(matrix, cases):
        for run in rivals:
            if (value := value_of(run, metric)) is not None and math.isfinite(value):
                largest = max(largest, value)
                row[column[run["method"]]] = value if r.solved(run) else np.inf
    sizes = [max(run.get("dimension") or 0 for run in rivals) or np.nan for rivals in cases]
    return Costs(methods, matrix, np.array(sizes), largest)


def performance_ratios(matrix: Array, least: float = 1.0) -> Array:
    """Dolan and More's ratios to the best method. A cost of zero counts as `least`."""
    floored = np.where(matrix == 0, least, matrix)
    best = floored.min(axis=1, keepdims=True)
    return floored / np.where(np.isfinite(best), best, 1.0)


def least_cost(matrix: Array, metric: str) -> float:
    """What a zero stands for: one of a count, or the shortest time that the clock did see."""
    seen = matrix[(matrix > 0) & np.isfinite(matrix)]
    return float(seen.min()) if metric in TIMES and seen.size else 1.0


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
