"""Small networks that carry the collection's quirks, and the real ones where they are at hand."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

import vibench
from vibench import InputError
from vibench.files import tntp
from vibench.roads import kernel, network
from vibench.roads.compiled import compiled

# From 1 to 2: two parallel roads with costs 10 + u and 4 + 2v, or a free way through zone 3.
NET = """\
<NUMBER OF ZONES> 3
<NUMBER OF NODES> 9
<FIRST THRU NODE> 4
<NUMBER OF LINKS> 5
<END OF METADATA>
~\tinit\tterm\tcapacity\tlength\ttime\tb\tpower\tspeed\ttoll\ttype\t;
\t4\t2\t1\t1\t10\t0.1\t1\t0\t0\t1\t;
\t1\t4\t5\t0\t0\t0\t0\t0\t0\t1\t;
\t4\t2\t1\t2\t4\t0.5\t1\t0\t10\t1\t;
\t1\t3\t5\t0\t0\t0.15\t4\t0\t0\t1\t;
\t3\t2\t5\t0\t0\t0.15\t4\t0\t0\t1\t;
"""
TRIPS = """\
<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 13.4
<END OF METADATA>

Origin 1
  1 : 2.4;  2 : 9.0;  3 : 0.0;
Origin 2
Origin 3
  2 : 2;
"""
FLOWS = [4, 9, 5, 0, 2]
SAME = ("", "")


def instance(net=SAME, trips=SAME, **params):
    Path("town").mkdir(exist_ok=True)
    assert net[0] in NET and trips[0] in TRIPS
    Path("town/town_net.tntp").write_bytes(NET.replace(*net).encode())
    Path("town/town_trips.tntp").write_bytes(TRIPS.replace(*trips).encode())
    return vibench.instance("tntp", net="town", **params)


def solved(problem, method="GP", tol=1e-10):
    result = vibench.solve(problem, method, tol=tol, rule="relative-gap")
    assert result.converged, result.message
    return result, problem.in_form("links" * (method in ("GP", "FW", "BFW"))).details(result.w)


@pytest.mark.parametrize("method", ["GP", "FW", "BFW", "AUTO", "EG", "TY"])
def test_the_equilibrium_worked_by_hand(method):
    result, found = solved(instance(), method)
    assert np.allclose(found["link_flows"], FLOWS, atol=1e-6)
    assert result.metrics["objective"] == pytest.approx(10 * 4 + 4**2 / 2 + 4 * 5 + 5**2)


@pytest.mark.parametrize(
    "change",
    [
        ("\t", "  "),
        ("\t", " \t"),
        ("\n\t", "\n"),
        ("\n", "\r\n"),
        ("\t;", ";"),
        ("\t;", ""),
        (NET, NET.rstrip()),
        (
            "<END OF METADATA>",
            "<ORIGINAL HEADER>~ Tail Head ;\n<MAKER> me\n<END OF METADATA> ~ x 1",
        ),
        ("<END OF METADATA>", "<END OF METADATA> links follow\ninit term capacity"),
        ("\t10\t0.1\t", "\t1.0e+001\t1E-1\t"),
        ("\t1\t10\t0.1\t1\t", "\t1\t10\t0.1\t1.0\t"),
        (
            NET,
            NET.replace("\t4\t2\t1", "\t2147483647\t2\t1").replace("1\t4\t5", "1\t2147483647\t5"),
        ),
    ],
)
def test_other_forms_of_the_net_file(change):
    assert np.allclose(solved(instance(net=change))[1]["link_flows"], FLOWS)


@pytest.mark.parametrize(
    "change",
    [("13.4", "13"), ("13.4", "11"), ("Origin 2\n", ""), (" : ", ":"), (" ", "\t"), ("2;\n", "2")],
)
def test_other_forms_of_the_trips_file(change):
    assert np.allclose(solved(instance(trips=change))[1]["link_flows"], FLOWS)


def test_without_first_thru_node_trips_pass_through_zones():
    result, found = solved(instance(net=("<FIRST THRU NODE> 4\n", "")))
    assert found["link_flows"].tolist() == [0, 0, 0, 9, 11] and result.residual == 0


def test_weights_come_from_the_file_unless_they_are_given():
    tags = ("<END", "<TOLL FACTOR> 0.2\n<DISTANCE FACTOR> 1\n<END")  # 11 + u = 8 + 2v
    assert np.allclose(solved(instance(net=tags))[1]["link_flows"][[0, 2]], [5, 4])
    assert np.allclose(solved(instance(toll_weight=0.3))[1]["link_flows"][[0, 2]], [5, 4])
    unweighted = instance(net=tags, toll_weight=0, distance_weight=0)
    assert np.allclose(solved(unweighted)[1]["link_flows"], FLOWS)


@pytest.mark.parametrize("terms", ["1e-9\t16.83", "4e-71\t16.83", "1\t0.5", "1\t0"])
def test_steep_flat_and_concave_costs(terms):
    found = solved(instance(net=("\t0.1\t1\t", f"\t{terms}\t")))[1]
    flows, costs = found["link_flows"], found["link_costs"]
    assert flows[0] + flows[2] == pytest.approx(9) and costs[0] == pytest.approx(costs[2])


@pytest.mark.parametrize(
    ("net", "trips", "words"),
    [
        (("\t10\t0.1", "\tinf\t0.1"), SAME, "net.tntp, line 7: the free-flow time is inf"),
        (("\t2\t1\t2", "\t2\t0\t2"), SAME, "net.tntp, line 9: the capacity is 0"),
        (("\t2\t4\t0.5", "\t\t4\t0.5"), SAME, "net.tntp, line 9: .* a field is blank"),
        (("\t0.5", "\t0,5"), SAME, "line 9: the B is '0,5', not a number"),
        (("LINKS> 5", "LINKS> 6"), SAME, "line 4: it declares 6 links, and the file has 5"),
        ((NET, ""), SAME, "line 1: there are no links"),
        (SAME, ("ZONES> 3", "ZONES> 4"), "trips.tntp, line 1: it declares 4 zones"),
        (
            SAME,
            ("Origin 2\nOrigin 3\n  2 :", "Origin 2\n  1 :"),
            "line 8: .* from 2 to 1, and no path",
        ),
        (SAME, ("2 : 9.0;", "2 : ;"), "trips.tntp, line 6: expected 'destination : demand;'"),
        (SAME, ("9.0", "-9.0"), "line 6: the demand is -9.0"),
        (SAME, ("3 : 0.0", "2 : 1"), "line 6: a second demand from 1 to 2"),
        (SAME, ("  2 : 2;\n", ""), "line 2: it declares 13.4 trips, and the file has 11.4"),
    ],
)
def test_a_broken_file_gets_its_name_line_and_cause(net, trips, words):
    with pytest.raises(InputError, match=words):
        instance(net, trips)


@pytest.mark.parametrize(
    "head",
    [
        "From \tTo \tVolume \tCost\n",
        "<NUMBER OF LINKS> 5\n<END OF METADATA>\nTail Head Volume Cost ;\n",
    ],
)
def test_the_distance_to_a_flow_file(write, head):
    write("town/town_flow.tntp", head + "1 4 9 0;\n4 2 1 14 ;\n4 2 9 14\n1 3 0 0\n3 2 2 0")
    assert solved(instance())[0].metrics["distance"] == pytest.approx(5)


def test_flows_are_written_as_tntp_and_csv(cli):
    instance()
    run = json.loads(
        cli("solve tntp --set net=town --flows f.tntp --flows f.csv --format json").stdout
    )
    assert run["method"] == "GP" and np.allclose(run["solution"]["link_flows"], FLOWS)
    ends = tntp.read_net(Path("town/town_net.tntp")).ends
    assert tntp.read_flows(Path("f.tntp"), ends).volumes.tolist() == run["solution"]["link_flows"]
    assert np.allclose(np.loadtxt("f.csv", delimiter=",", skiprows=1)[:, 3], FLOWS)
    assert "own files" in cli("solve tntp --set net=town --flows town/town_net.tntp", code=2).stderr


def test_a_folder_with_two_networks_needs_a_choice(write):
    write("town/other_net.tntp", NET)
    with pytest.raises(InputError, match="give one network's file"):
        instance()
    assert solved(vibench.instance("tntp", net="town/town_net.tntp"))[0].converged


def test_drawing(cli):
    cli("solve tntp --set net=sample --draw map.svg")
    assert Path("map.svg").read_text(encoding="utf-8").count("<path") > 56
    instance()
    assert "node file" in cli("solve tntp --set net=town --draw map.png", code=2).stderr


@pytest.mark.parametrize("method", ["NEW", "TY", "HLQ", "AUTO"])
def test_hard_capacities_give_tolls(method):
    found = solved(instance(capacity=[3, None, None, None, None]), method, 1e-8)[1]
    assert np.allclose(found["link_flows"], [3, 9, 6, 0, 2], atol=1e-5)
    assert np.allclose(found["tolls"], [16 - 13, 0, 0, 0, 0], atol=1e-4)


def test_capacities_that_cannot_carry_the_demand():
    with pytest.raises(InputError, match="cannot carry the demand"):
        instance(capacity=[4, None, 4, None, None])
    assert vibench.solve(instance(capacity=9), "GP").status == "unsupported"


def test_the_gap_shows_what_the_paths_leave_out():
    result = vibench.solve(instance(path_rounds=0), "AUTO")
    assert result.residual == 0 and result.metrics["relative_gap"] == pytest.approx((22 - 10) / 22)


def test_flows_that_carry_nothing_have_no_zero_gap():
    assert instance().relative_gap(np.zeros(5)) > 0.5


def test_the_sample_against_scipy():
    problem = vibench.instance("tntp", net="sample")
    paths = problem.posed_for(False)
    demands, D = paths.blocks[0].domain, paths.links_of_paths
    sums = np.repeat(np.eye(demands.sizes.size), demands.sizes, axis=1)
    best = minimize(
        lambda x: problem.network.costs.objective(paths.unit * (D @ x)) / paths.unit,
        paths.x0,
        jac=paths.path_costs,
        bounds=[(0, None)] * demands.size,
        constraints={
            "type": "eq",
            "fun": lambda x: sums @ x - demands.totals,
            "jac": lambda x: sums,
        },
        options={"ftol": 1e-12, "maxiter": 500},
    )
    results = {name: solved(problem, name, 1e-4)[0] for name in ("GP", "BFW", "FW")}
    for result in results.values():
        assert result.metrics["objective"] == pytest.approx(paths.unit * best.fun, rel=2e-4)
    assert results["GP"].iterations < results["BFW"].iterations < results["FW"].iterations / 4


def test_without_numba_and_in_small_batches(monkeypatch):
    expected = solved(vibench.instance("tntp", net="sample"))[0]
    monkeypatch.setattr(kernel, "sweeps", lambda: kernel._sweeps)
    monkeypatch.setattr(network, "_BATCH", 1)
    assert np.allclose(solved(vibench.instance("tntp", net="sample"))[0].x, expected.x, atol=1e-3)


REAL = os.environ.get("VIBENCH_TNTP")
real = pytest.mark.skipif(not REAL, reason="set VIBENCH_TNTP to a copy of the TNTP collection")


@real
@pytest.mark.parametrize(
    ("name", "weights", "objective", "within"),
    [
        ("Braess", (0, 0), 386.00000008, 1e-7),
        ("SiouxFalls", (0, 0), 4231335.28710744, 1e-3),
        ("Anaheim", (0, 0), 1286032.171096, 1e-3),
        ("Chicago-Sketch", (0.02, 0.04), 17313018.7387478, 1e-2),
        ("Berlin-Friedrichshain", (0, 0), 618038.8807, 5e-5),
    ],
)
def test_the_best_known_equilibria(name, weights, objective, within):
    net = Path(REAL, name)
    problem = vibench.instance("tntp", net=net, toll_weight=weights[0], distance_weight=weights[1])
    metrics = solved(problem)[0].metrics
    assert abs(metrics["objective"] - objective) <= within and metrics.get("distance", 0) < 0.5


@real
def test_tolls_on_sioux_falls():
    problem = vibench.instance("tntp", net=Path(REAL, "SiouxFalls"), capacity=18000)
    first, *others = (solved(problem, name, 1e-7)[1] for name in ("AUTO", "NEW", "TY", "HLQ"))
    assert first["link_flows"].max() < 18000.01
    assert ((first["tolls"] > 1e-2) == (first["link_flows"] > 17999.9)).all()
    assert all(np.allclose(other["tolls"], first["tolls"], atol=1e-2) for other in others)


TOWN = "<NUMBER OF LINKS> 2\n1 2 100 1 3 0.15 4 0 0 1 ;\n1 2 100 5 1 0.15 4 0 0 1 ;\n"


@pytest.fixture
def town(write):
    write("town_network_2016.tntp", TOWN)
    write("town_trips_2016.tntp", "Origin 1\n2 : 200;")


def test_a_flow_file_betrays_missing_weights(cli, town):
    command = "solve tntp --set net=. --param sweeps=50"
    cli(f"{command} --set distance_weight=0.04 --flows town_flow_2016.tntp")
    assert "they fit distance_weight=0.04" in cli(command).stderr
    assert "disagree" not in cli(f"{command} --set distance_weight=0.04").stderr


def test_faults_are_listed_together_and_a_swapped_file_is_named(cli, town, write):
    write("town_network_2016.tntp", TOWN.replace("100 1", "0 1").replace("100 5", "x 5"))
    faults = cli("solve tntp --set net=.", code=2).stderr
    assert "line 2: the capacity is 0" in faults and "line 3: the capacity is 'x'" in faults
    swapped = "--set net=town_trips_2016.tntp --set trips=town_network_2016.tntp"
    assert "this is a trips file" in cli(f"solve tntp {swapped}", code=2).stderr


def test_a_cache_that_cannot_be_written_does_not_fail_the_solve(monkeypatch):
    caching = pytest.importorskip("numba.core.caching")

    def fail(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(caching.Cache, "load_overload", fail)
    assert compiled.__wrapped__(kernel._sweeps, kernel._SIGNATURE).signatures
