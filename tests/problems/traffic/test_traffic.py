import numpy as np
import pytest

import vibench
from vibench import InputError
from vibench.problems.traffic.traffic_network import enumerate_paths

# Tao and Yuan's Tables 2 and 3.
FLOWS = {
    "nagurney-7.4": "0 12.94 40 12.94 0 40 34.73 32.90 0 0 0 33.95 27.06 12.94 27.06 5.27 1.83 "
    "32.90 0 0 0 33.95 0 12.94 40 32.33 34.16 0",
    "nagurney-7.5": "40 38.15 40 13.81 0 0 0 0 0 40 1.85 11.96 26.19 13.81 0 0 0 0 0 40 40 40 "
    "26.19 0 0 0 0 0 26.19 1.85 11.96 40 40 26.19 28.04 40 0",
}
TOLLS_75 = {1: 4.3, 3: 163.2, 10: 1.1, 20: 1.8, 21: 1.1, 22: 136.6, 32: 164.2, 33: 135.7, 36: 301.3}

TWO_ROADS = """
    links:
      - [a, b, 0, 1, null, 0, 10]
      - [a, b, 0, 2, null, 0, 4]
    od:
      - [a, b, 1, 40]
"""


def solved(method="HLQ", **params):
    problem = vibench.instance("traffic", **params)
    result = vibench.solve(problem, method)
    assert result.converged
    return problem.details(result.w)


@pytest.mark.parametrize("method", ["NEW", "ZHY", "TY", "HLQ"])
@pytest.mark.parametrize("network", FLOWS)
def test_the_published_flows_and_tolls(method, network):
    found = solved(method, network=network, capacity=40)
    assert np.abs(found["link_flows"] - np.array(FLOWS[network].split(), float)).max() <= 0.005
    toll = dict(enumerate(found["tolls"], 1))
    if network == "nagurney-7.4":
        charged = {link: round(value, 1) for link, value in toll.items() if abs(value) > 1e-3}
        assert charged == {3: 25.2, 6: 125.4, 25: 124.6}
        return
    for path in [(1, 36), (3, 33), (22, 33), (1, 3, 32), (20,), (21,)]:
        assert abs(sum(toll[link] - TOLLS_75[link] for link in path)) <= 0.05 * len(path)
    assert toll[1] - toll[10] == pytest.approx(4.3 - 1.1, abs=0.1)


@pytest.mark.parametrize(
    ("network", "paths"), [("nagurney-7.4", 49), ("nagurney-7.5", 55), ("jia-cai", 55)]
)
def test_the_published_number_of_paths(network, paths):
    assert vibench.instance("traffic", network=network).blocks[0].x0.size == paths


@pytest.mark.parametrize(
    ("params", "flows", "tolls"),
    [
        ({}, [10.8, 8.4], None),  # 10 + u = 4 + 2v = 40 - u - v
        ({"capacity": 5}, [5, 5], [15, 16]),
        ({"capacity": [None, 4]}, [13, 4], [0, 11]),
        ({"demand": 9}, [4, 5], None),
        ({"demand": 9, "capacity": [3, "inf"]}, [3, 6], [3, 0]),
    ],
)
def test_two_roads_solved_by_hand(write, params, flows, tolls):
    found = solved(network=write("roads.yaml", TWO_ROADS), **params)
    assert np.allclose(found["link_flows"], flows, atol=1e-4)
    assert np.allclose(found["tolls"], tolls, atol=1e-4) if tolls else "tolls" not in found


def test_scaling_the_costs_scales_the_tolls_alone():
    plain, scaled = solved(), solved(cost_scale=2)
    assert np.allclose(plain["link_flows"], scaled["link_flows"], atol=1e-4)
    assert np.allclose(2 * plain["tolls"], scaled["tolls"], atol=1e-3)


def test_the_relative_gap_by_hand(write):
    problem = vibench.instance("traffic", network=write("roads.yaml", TWO_ROADS), demand=9)
    assert problem.relative_gap(np.array([9.0, 0])) == pytest.approx((19 - 4) / 19)
    assert problem.relative_gap(np.zeros(2)) > 0.1  # no flow is no equilibrium


def test_paths_in_a_network_with_cycles():
    complete = [(i, j) for i in "abcde" for j in "abcde" if i != j]
    assert len(enumerate_paths(complete, "a", "e")) == 1 + 3 + 6 + 6
    with pytest.raises(InputError, match="limit"):
        enumerate_paths(complete, "a", "e", room=10)


@pytest.mark.parametrize(
    ("change", "params", "words"),
    [
        (("", ""), {"capacity": [1, 2, 3]}, "3 values, and the network has 2 links"),
        (("", ""), {"demand": 9, "capacity": 3}, "at most 66.67% of it fits"),
        (("", ""), {"demand": "fixed"}, "no fixed demand"),
        (("[a, b, 1, 40]", "[b, a, 1, 40]"), {}, "line 5: there is no path from node b"),
        (("0, 4]", "0, four]"), {}, "line 3: 'four' is not a number"),
        (("2, null, 0", "2, 7, 1"), {}, "line 3: the other link must be 1 to 2"),
        (("od:", "ods:"), {}, "line 4: unknown network key 'ods'; did you mean 'od'"),
    ],
)
def test_bad_networks(write, change, params, words):
    with pytest.raises(InputError, match=words):
        vibench.instance("traffic", network=write("n.yaml", TWO_ROADS.replace(*change)), **params)
