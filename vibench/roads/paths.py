"""A working set of paths with their flows."""

import copy

import numpy as np
from scipy import sparse

from vibench.core.arrays import Array
from vibench.roads import kernel
from vibench.roads.network import Costs, Shortest


class PathSet:
    """Rows of `matrix` are paths, grouped by O/D pair. It starts with one path for each pair."""

    def __init__(self, first: Shortest, demands: Array) -> None:
        self.matrix = first.paths
        self._keep(first.pairs, demands.copy(), np.arange(demands.size))

    def _keep(self, pairs: Array, flows: Array, rows: Array) -> None:
        rows = rows[np.argsort(pairs[rows], kind="stable")]
        self.matrix, self.pairs, self.flows = self.matrix[rows], pairs[rows], flows[rows]
        self.sizes = np.bincount(self.pairs)
        self.starts = np.concatenate([[0], np.cumsum(self.sizes)])

    def only(self, rows: Array) -> "PathSet":
        """A set of these paths alone, with their pairs numbered anew."""
        part, kept = copy.copy(self), np.zeros(self.sizes.size, bool)
        kept[self.pairs[rows]] = True
        part._keep((kept.cumsum() - 1)[self.pairs], self.flows, rows)
        return part

    def _product(self, given: Array, loads: bool) -> Array:
        matrix, product = self.matrix, kernel.product()
        if not product or matrix.indices.dtype != np.int32:
            return given @ matrix if loads else matrix @ given
        size = matrix.shape[1] if loads else matrix.shape[0]
        return product(matrix.indptr, matrix.indices, np.array(given, dtype=float), size, loads)

    def link_flows(self, flows: Array | None = None) -> Array:
        return self._product(self.flows if flows is None else flows, loads=True)

    def costs(self, link_costs: Array) -> Array:
        return self._product(link_costs, loads=False)

    def least_costs(self, link_costs: Array) -> Array:
        return np.minimum.reduceat(self.costs(link_costs), self.starts[:-1])

    def add(self, found: Shortest, drop_unused: bool) -> None:
        """New paths come in with no flow."""
        stays = self.flows > 0 if drop_unused else np.full(self.flows.size, True)
        self.matrix = sparse.vstack([self.matrix, found.paths], format="csr")
        self._keep(
            np.concatenate([self.pairs, found.pairs]),
            np.concatenate([self.flows, np.zeros(found.pairs.size)]),
            np.flatnonzero(np.concatenate([stays, np.full(found.pairs.size, True)])),
        )

    def equilibrate(
        self, costs: Costs, enough: float, most: int, tolls: tuple[Array, Array] | None = None
    ) -> tuple[int, int]:
        """Gradient projection on these paths; see `kernel`. `tolls` are offsets and rates.

        Costs that depend on other links are diagonalised anew after every two sweeps.
        """
        sweeps = evaluated = 0
        while sweeps < most:
            v, allowed = self.link_flows(), min(most if costs.is_separable else 2, most - sweeps)
            done, link_costs = kernel.sweeps()(
                self.starts.astype(np.int64),
                np.flatnonzero(self.sizes > 1).astype(np.int64),
                self.matrix.indptr.astype(np.int32, copy=False),
                self.matrix.indices.astype(np.int32, copy=False),
                self.flows,
                v,
                np.column_stack([*costs.diagonalised(v), *(tolls or np.zeros((2, v.size)))]),
                float(enough),
                allowed,
            )
            sweeps, evaluated = sweeps + done, evaluated + link_costs
            if done < allowed:
                break
        return sweeps, evaluated
