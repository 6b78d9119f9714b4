"""Links with their costs, and the trips between their nodes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from vibench.core.arrays import Array

_BATCH = 4_000_000  # origins x nodes in one call of Dijkstra's algorithm
_TRACED = 5000  # paths at a time


class LinkCosts(NamedTuple):
    """t(v) = base + gain (v / capacity)^power."""

    base: Array
    gain: Array
    capacity: Array
    power: Array

    def __call__(self, v: Array) -> Array:
        # Some methods step outside the set; a flat cost below zero keeps t monotone there.
        return self.base + self.gain * (np.maximum(v, 0.0) / self.capacity) ** self.power

    def slopes(self, v: Array) -> Array:
        load = np.maximum(v / self.capacity, 1e-12)
        return self.gain * self.power / self.capacity * load ** (self.power - 1)

    def jacobian(self, v: Array) -> Any:
        return sparse.diags_array(self.slopes(v))

    @property
    def is_separable(self) -> bool:
        return True

    def diagonalised(self, v: Array) -> "LinkCosts":
        return self

    def objective(self, v: Array) -> float:
        """Beckmann's: the sum of the integrals."""
        return float(v @ (self.base + (self(v) - self.base) / (self.power + 1)))


class Costs(Protocol):
    """The costs of all links. `slopes` is the diagonal of their Jacobian."""

    @property
    def is_separable(self) -> bool: ...

    def __call__(self, v: Array) -> Array: ...

    def slopes(self, v: Array) -> Array: ...

    def jacobian(self, v: Array) -> Any: ...

    def diagonalised(self, v: Array) -> LinkCosts: ...


class Shortest(NamedTuple):
    costs: Array  # for every O/D pair
    pairs: Array  # those whose paths were traced
    paths: Any  # a sparse row of links for each of them


@dataclass(frozen=True)
class RoadNetwork:
    """Nodes are numbered from 0, and `names` has their own numbers. Pairs are sorted by origin."""

    names: Array
    tails: Array
    heads: Array
    costs: Costs
    closed: Array  # for each node: whether no trip may pass through it
    origins: Array
    destinations: Array
    demands: Array

    @property
    def ends(self) -> list[tuple[int, int]]:
        return list(zip(self.names[self.tails].tolist(), self.names[self.heads].tolist()))

    @cached_property
    def graph(self) -> "_Graph":
        # The links out of a closed node leave from a twin of it, which no link enters.
        twins = np.where(
            self.closed, self.names.size + np.cumsum(self.closed) - 1, np.arange(self.names.size)
        )
        return _Graph(
            twins[self.tails],
            self.heads,
            twins[self.origins],
            self.names.size + int(self.closed.sum()),
        )

    def shortest_paths(self, link_costs: Array, known: Array | float | None = None) -> Shortest:
        """Traces the paths that beat the `known` cost of their pair; with None, it traces none."""
        costs, pairs, paths = zip(*self._in_pieces(link_costs, known))
        return Shortest(np.concatenate(costs), np.concatenate(pairs), sparse.vstack(paths, "csr"))

    def _in_pieces(self, link_costs: Array, known: Array | float | None) -> Iterator[Shortest]:
        graph = self.graph
        link_of_edge = graph.cheapest_links(link_costs)
        matrix = sparse.csr_array(
            (link_costs[link_of_edge], graph.edge_heads, graph.first_edges), (graph.nodes,) * 2
        )
        to_beat = np.broadcast_to(-np.inf if known is None else known, self.demands.size)
        per_batch = max(1, _BATCH // graph.nodes)
        for first in range(0, graph.sources.size, per_batch):
            batch = np.arange(*graph.source_of_pair.searchsorted([first, first + per_batch]))
            sources = graph.sources[first : first + per_batch]
            distances, parents = dijkstra(matrix, indices=sources, return_predecessors=True)
            for pairs in np.array_split(batch, 1 + batch.size // _TRACED):
                trees, targets = graph.source_of_pair[pairs] - first, self.destinations[pairs]
                costs = distances[trees, targets]
                better = np.flatnonzero(costs < to_beat[pairs] * (1 - 1e-14))
                paths = graph.trace(parents, trees[better], targets[better], link_of_edge)
                yield Shortest(costs, pairs[better], paths)

    def all_or_nothing(self, link_costs: Array) -> Array:
        """The link flows when every trip takes its shortest path."""
        v = np.zeros(self.tails.size)
        for _, pairs, paths in self._in_pieces(link_costs, np.inf):
            np.add.at(v, paths.indices, self.demands[pairs].repeat(np.diff(paths.indptr)))
        return v

    def imbalance(self, v: Array) -> float:
        """How far link flows are from carrying the trips, as a share of all trips."""

        def leaving(starts: Array, ends: Array, amounts: Array) -> Array:
            count = self.names.size
            return np.bincount(starts, amounts, count) - np.bincount(ends, amounts, count)

        excess = leaving(self.tails, self.heads, v) - leaving(
            self.origins, self.destinations, self.demands
        )
        return float(max(np.abs(excess).max(), -v.min()) / self.demands.sum())


class _Graph:
    """The network as SciPy needs it: one edge for each ordered pair of nodes."""

    def __init__(self, tails: Array, heads: Array, origins: Array, nodes: int) -> None:
        self.nodes, self.links, self.tails = nodes, tails.size, tails
        self.keys, self.edge_of_link = np.unique(
            tails.astype(np.int64) * nodes + heads, return_inverse=True
        )
        self.edge_heads = (self.keys % nodes).astype(np.int32)
        self.first_edges = (self.keys // nodes).searchsorted(np.arange(nodes + 1)).astype(np.int32)
        self._by_edge = np.argsort(self.edge_of_link, kind="stable")
        self._first_links = self.edge_of_link[self._by_edge].searchsorted(np.arange(self.keys.size))
        is_new = np.diff(origins, prepend=-1) != 0
        self.sources, self.source_of_pair = origins[is_new], np.cumsum(is_new) - 1

    def cheapest_links(self, link_costs: Array) -> Array:
        if self.keys.size == self.links:
            return self._by_edge
        return np.lexsort((link_costs, self.edge_of_link))[self._first_links]

    def trace(self, parents: Array, trees: Array, targets: Array, link_of_edge: Array) -> Any:
        """Walks all the paths back at once, a link at a time."""
        count, rows = trees.size, np.arange(trees.size)
        steps: list[tuple[Array, Array]] = [(rows[:0], rows[:0])]
        while rows.size:
            before = parents[trees, targets].astype(np.int64)
            going = before >= 0
            rows, trees, before = rows[going], trees[going], before[going]
            steps.append((rows, self.keys.searchsorted(before * self.nodes + targets[going])))
            targets = before
        rows, edges = map(np.concatenate, zip(*steps))
        entries = rows.astype(np.int32), link_of_edge[edges].astype(np.int32)
        return sparse.csr_array((np.ones(rows.size), entries), (count, self.links))
