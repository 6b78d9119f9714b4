"""Shortest paths for costs that change little from one search to the next."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from vibench.core.arrays import Array
from vibench.roads.compiled import compiled
from vibench.roads.network import RoadNetwork, Shortest

_REMEMBERED = 50_000_000  # origins x nodes


def _search(
    first_out: Array,
    ends: Array,
    weights: Array,
    sources: Array,
    first_pairs: Array,
    targets: Array,
    to_beat: Array,
    orders: Array,
    known: Array,
) -> tuple[Array, Array, Array]:
    """Each pair's least cost; and the lengths and links of the paths that beat `to_beat`.

    Links are sorted by tail, and a row of `ends` is a link's tail, head and own number. Nodes are
    scanned in the order of an earlier search, of which `known` has the length. Only a node whose
    label falls after its turn goes through the heap, so the labels are exact in any order. With no
    order known, this is Dijkstra's algorithm.
    """
    nodes = first_out.size - 1
    costs, lengths = np.empty(targets.size), np.zeros(targets.size, np.int32)
    links, used = np.empty(1024, np.int32), 0
    label, parent, passed = np.empty(nodes), np.empty(nodes, np.int32), np.empty(nodes, np.bool_)
    keys, heap = np.empty(weights.size + 2), np.empty(weights.size + 2, np.int32)
    for origin in range(sources.size):
        row = origin if origin < len(orders) - 1 else len(orders) - 1
        order, count = orders[row], known[origin] if row < len(orders) - 1 else 0
        is_cold = count == 0
        if is_cold:
            order[0], count = sources[origin], 1
        label[:], passed[:], turn, size, again = np.inf, is_cold, 0, 0, 0
        label[sources[origin]], settled = 0.0, 1
        while size or turn < count:
            if size:
                key, node, size, i = keys[0], heap[0], size - 1, 0
                while 2 * i + 1 < size:
                    child = 2 * i + 1 + (keys[2 * i + 2] < keys[2 * i + 1])
                    if keys[size] <= keys[child]:
                        break
                    keys[i], heap[i], i = keys[child], heap[child], child
                keys[i], heap[i] = keys[size], heap[size]
                if key > label[node]:
                    continue
                if is_cold:
                    order[settled], settled = node, settled + 1
                else:
                    again += 1
                    if again == nodes:  # the order is of no use: start anew without it
                        label[:], passed[:], turn, count, size = np.inf, True, 0, 1, 0
                        label[sources[origin]], is_cold = 0.0, True
                        continue
            else:
                node, turn = order[turn], turn + 1
                passed[node] = True
            for link in range(first_out[node], first_out[node + 1]):
                head, reach = ends[link, 1], label[node] + weights[link]
                if reach < label[head]:
                    label[head], parent[head] = reach, link
                    if passed[head]:
                        i, size = size, size + 1
                        while i and keys[(i - 1) // 2] > reach:
                            keys[i], heap[i] = keys[(i - 1) // 2], heap[(i - 1) // 2]
                            i = (i - 1) // 2
                        keys[i], heap[i] = reach, head
        known[origin] = settled if is_cold else 0 if again > nodes // 4 else count
        for pair in range(first_pairs[origin], first_pairs[origin + 1]):
            node = targets[pair]
            costs[pair] = label[node]
            if label[node] < to_beat[pair]:
                if used + nodes > links.size:
                    larger = np.empty(2 * (used + nodes), np.int32)
                    for i in range(used):
                        larger[i] = links[i]
                    links = larger
                while node != sources[origin]:
                    links[used], node = ends[parent[node], 2], ends[parent[node], 0]
                    used, lengths[pair] = used + 1, lengths[pair] + 1
    return costs, lengths, links[:used]


def kernel() -> Callable[..., Any] | None:
    signature = "(i4[::1], i4[:, ::1], f8[::1], i4[::1], i4[::1], i4[::1], f8[::1], i4[:, ::1], "
    return compiled(_search, signature + "i4[::1])")


class Searcher:
    """One caller's searches. Without Numba they are the network's own.

    It may break ties between equally short paths in another way than those.
    """

    def __init__(self, network: RoadNetwork) -> None:
        self._network, graph = network, network.graph
        self._by_tail = by_tail = np.argsort(graph.tails, kind="stable")
        self._fixed = [
            np.ascontiguousarray(array, np.int32)
            for array in (
                graph.tails[by_tail].searchsorted(np.arange(graph.nodes + 1)),
                np.column_stack([graph.tails[by_tail], network.heads[by_tail], by_tail]),
                graph.sources,
                graph.source_of_pair.searchsorted(np.arange(graph.sources.size + 1)),
                network.destinations,
            )
        ]
        # The last row is shared by the origins that there is no room to remember.
        rows = min(graph.sources.size, _REMEMBERED // graph.nodes) + 1
        self._orders = np.empty((rows, graph.nodes), np.int32)
        self._known = np.zeros(graph.sources.size, np.int32)

    def __call__(self, link_costs: Array, known: Array | float = -np.inf) -> Shortest:
        """Traces the paths that beat the `known` cost of their pair."""
        search = kernel()
        if not (search and link_costs.min() >= 0 and np.isfinite(link_costs.sum())):
            return self._network.shortest_paths(link_costs, known)
        first_out, ends, *pairs = self._fixed
        to_beat = np.broadcast_to(known, self._network.demands.size) * (1 - 1e-14)
        costs, lengths, links = search(
            first_out, ends, link_costs[self._by_tail], *pairs, to_beat, self._orders, self._known
        )
        traced = np.flatnonzero(lengths)
        starts = np.append(0, lengths[traced].cumsum()).astype(np.int32)
        entries = np.ones(links.size, np.int8), links, starts
        return Shortest(costs, traced, sparse.csr_array(entries, (traced.size, link_costs.size)))
