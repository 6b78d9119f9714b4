"""Costs at priority junctions. They are asymmetric, so there is no objective."""

from typing import Any

import numpy as np
from scipy import sparse

from vibench.core.arrays import Array
from vibench.roads.network import LinkCosts

_THETA, _B = 0.2, 4.0


class JunctionCosts:
    """A link with priority has its own cost. One that yields has

    t = base + log(1 + exp(theta b (z - 1))) / theta,
    z = (v / yield_capacity + the sum of v' / c' over the priority links into its node) / period.
    """

    is_separable = False

    def __init__(
        self, own: LinkCosts, heads: Array, yields: Array, period: float, yield_capacity: float
    ) -> None:
        self._yields = yields
        self._own = own._replace(gain=own.gain * ~yields, capacity=period * own.capacity)
        nodes = np.unique(heads, return_inverse=True)[1]
        into = sparse.csr_array((np.ones(nodes.size), (nodes, np.arange(nodes.size))))
        crossing = (into.T @ into) @ sparse.diags_array(~yields / own.capacity)
        loads = crossing + sparse.eye_array(nodes.size) / yield_capacity
        self._load = sparse.csr_array(sparse.diags_array(yields / period) @ loads)
        self._load.eliminate_zeros()
        self._own_load = self._load.diagonal()

    def _exponent(self, v: Array) -> Array:
        return _THETA * _B * (self._load @ v - 1)

    def __call__(self, v: Array) -> Array:
        return self._own(v) + self._yields * np.logaddexp(0.0, self._exponent(v)) / _THETA

    def _by_load(self, v: Array) -> Array:
        return _B * (1 + np.tanh(self._exponent(v) / 2)) / 2

    def slopes(self, v: Array) -> Array:
        return self._own.slopes(v) + self._by_load(v) * self._own_load

    def jacobian(self, v: Array) -> Any:
        return self._own.jacobian(v) + sparse.diags_array(self._by_load(v)) @ self._load

    def diagonalised(self, v: Array) -> LinkCosts:
        """Separable costs that agree at v: a yielding link's is linear in its own flow."""
        slopes = self.slopes(v)
        linear = LinkCosts(self(v) - slopes * v, slopes, np.ones(v.size), np.ones(v.size))
        return LinkCosts(*(np.where(self._yields, a, b) for a, b in zip(linear, self._own)))
