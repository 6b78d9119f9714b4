import numpy as np
import pytest

from vibench.roads import search
from vibench.roads.network import LinkCosts, RoadNetwork


@pytest.mark.parametrize("remembered", [10**6, 100])
def test_a_search_in_an_old_order_agrees_with_scipy(remembered, monkeypatch):
    monkeypatch.setattr(search, "_REMEMBERED", remembered)
    rng, nodes = np.random.default_rng(0), np.arange(40)
    tails = np.r_[nodes, np.roll(nodes, 1), rng.integers(0, 40, 120)]
    heads = np.r_[np.roll(nodes, 1), nodes, rng.integers(0, 40, 120)]
    origins, destinations = np.repeat(nodes[:8], 10), np.tile(nodes[20:30], 8)
    costs = LinkCosts(*np.ones((4, 200)))
    network = RoadNetwork(nodes, tails, heads, costs, nodes < 3, origins, destinations, np.ones(80))
    searcher, t = search.Searcher(network), rng.integers(0, 9, 200) * 1.0
    for change in (0, 0.01, 0.1, 5, 0.01, 0, 5, 0.3):
        t = t * np.exp(change * rng.normal(size=200))
        found = searcher(t, np.inf)
        assert found.costs == pytest.approx(network.shortest_paths(t).costs, rel=1e-13)
        assert found.paths @ t == pytest.approx(found.costs)
        assert network.imbalance(np.ones(80) @ found.paths) == 0
