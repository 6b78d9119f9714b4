import math
import os

import numpy as np
import pytest

import vibench

OPTIONS = {"costs": "junction", "period": 2, "yield_capacity": 30}
REAL = os.environ.get("VIBENCH_TNTP")


@pytest.fixture
def net(write):
    """Two routes from zone 1 to zone 2. They meet at node 5, where that over node 4 yields."""
    links = [(1, 3, 1, 1), (1, 4, 1, 1), (3, 5, 4, 1), (4, 5, 1, 0), (5, 2, 1, 1)]
    rows = "".join(f"{a} {b} 40 1 {t} 0.5 2 0 0 {kind} ;\n" for a, b, t, kind in links)
    write("town/t_trips.tntp", "<NUMBER OF ZONES> 2\nOrigin 1\n2 : 100;\n")
    return write("town/t_net.tntp", f"<NUMBER OF ZONES> 2\n<END OF METADATA>\n{rows}")


def test_the_costs_follow_their_formulas_and_both_routes_cost_the_same(net):
    problem = vibench.instance("tntp", net=net, **OPTIONS)
    v = vibench.solve(problem, "GP", tol=1e-10).x
    t, z = problem.F(v), (v[3] / 30 + v[2] / 40) / 2
    assert t[2] == pytest.approx(4 * (1 + 0.5 * (v[2] / 80) ** 2))
    assert t[3] == pytest.approx(1 + math.log(1 + math.exp(0.8 * (z - 1))) / 0.2)
    assert min(v) > 1 and t[0] + t[2] == pytest.approx(t[1] + t[3])
    costs = problem.network.costs
    differences = np.array([(costs(v + 1e-5 * e) - costs(v - 1e-5 * e)) / 2e-5 for e in np.eye(5)])
    assert np.allclose(costs.jacobian(v).toarray(), differences.T, atol=1e-8)


def test_general_methods_run_and_those_that_need_an_objective_do_not(net):
    found = vibench.compare({"family": "tntp", "net": str(net), **OPTIONS}, ["AUTO", "FW", "BFW"])
    auto, *others = found.runs
    assert auto["metrics"]["relative_gap"] < 1e-5 and "objective" not in auto["metrics"]
    assert all(run["status"] == "unsupported" and "objective" in run["message"] for run in others)


def test_the_option_is_hinted_at_and_checked(net, cli):
    assert "costs=junction" in cli("solve", "tntp", "--set", f"net={net}").stderr
    assert "junction" not in cli(f"solve tntp --set net={net.parent.name} --set costs=bpr").stderr
    with pytest.raises(vibench.InputError, match="period and yield_capacity"):
        vibench.instance("tntp", net=net, costs="junction")


@pytest.mark.skipif(not REAL, reason="set VIBENCH_TNTP to a copy of the TNTP collection")
def test_winnipeg():
    options = OPTIONS | {"period": 7, "yield_capacity": 400}
    problem = vibench.instance("tntp", net=f"{REAL}/Winnipeg-Asymmetric", **options)
    assert vibench.solve(problem, "GP", tol=1e-8, max_iter=60).converged
