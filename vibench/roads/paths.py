"""A working set of paths with their flows."""

from typing import Any

import numpy as np
from scipy import sparse

from vibench.core.arrays import Array
from vibench.roads import kernel
from vibench.roads.network import LinkCosts, Shortest


class PathSet:
    """Rows of `matrix` are paths, grouped by O/D pair. It starts with one path for each pair."""

    def __init__(self, first: Shortest, demands: Array) -> None:
        self._keep(first.paths, first.pairs, demands.copy(), np.arange(demands.size))

    def _keep(self, matrix: Any, pairs: Array, flows: Array, rows: Array) -> None:
        rows = rows[np.argsort(pairs[rows], kind="stable")]
        self.matrix, self.pairs, self.flows = matrix[rows], pairs[rows], flows[rows]
        self.sizes = np.bincount(self.pairs)
        self.starts = np.concatenate([[0], np.cumsum(self.sizes)])

    def link_flows(self) -> Array:
        return self.flows @ self.matrix

    def least_costs(self, link_costs: Array) -> Array:
        return np.minimum.reduceat(self.matrix @ link_costs, self.starts[:-1])

    def add(self, found: Shortest, drop_unused: bool) -> None:
        """New paths come in with no flow."""
        stays = self.flows > 0 if drop_unused else np.full(self.flows.size, True)
        self._keep(
            sparse.vstack([self.matrix, found.paths], format="csr"),
            np.concatenate([self.pairs, found.pairs]),
            np.concatenate([self.flows, np.zeros(found.pairs.size)]),
            np.flatnonzero(np.concatenate([stays, np.full(found.pairs.size, True)])),
        )

    def equilibrate(
        self, costs: LinkCosts, enough: float, most: int, tolls: tuple[Array, Array] | None = None
    ) -> tuple[int, int]:
        """Gradient projection on these paths; see `kernel`. `tolls` are offsets and rates."""
        terms = np.column_stack([*costs, *(tolls or np.zeros((2, costs.base.size)))])
        return kernel.sweeps()(
            self.starts.astype(np.int64),
            np.flatnonzero(self.sizes > 1).astype(np.int64),
            self.matrix.indptr.astype(np.int32, copy=False),
            self.matrix.indices.astype(np.int32, copy=False),
            self.flows,
            self.link_flows(),
            terms,
            float(enough),
            most,
        )
