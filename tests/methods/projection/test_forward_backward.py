import numpy as np
import pytest
from scipy.optimize import minimize

import vibench


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("FB", {}),
        ("FB", {"step": 1.5}),
        ("FB", {"restart": 0.5, "factor": 0.5}),
        ("RFB", {}),
        ("RFB", {"sigmas": 3, "alpha": 0.4, "error": 10}),
        ("MFB", {}),
        ("MFB", {"step": 0.8}),
    ],
)
def test_lasso_against_scipy(name, params):
    problem = vibench.instance("lasso", n=10)
    gram, linear = problem.jacobian(problem.x0), problem.F(problem.x0)

    def objective(halves):
        x = halves[:10] - halves[10:]
        gradient = gram @ x + linear
        return x @ (gradient + linear) / 2 + 0.1 * halves.sum(), np.r_[gradient, -gradient] + 0.1

    halves = minimize(objective, np.zeros(20), jac=True, bounds=[(0, None)] * 20, tol=1e-15).x
    result = vibench.solve(problem, name, tol=1e-9, **params)
    assert np.allclose(result.x, halves[:10] - halves[10:], atol=1e-6)
    assert result.metrics["distance"] < 1e-7


def test_the_enlarged_range(runs):
    for run in runs("run step-range --seeds 1"):
        beyond = run["name"] == "FB" and run["params"]["sigmas"] > 2
        assert run["status"] == ("diverged" if beyond else "converged")


def test_the_inexact_resolvent_errs_by_the_stated_amount():
    problem = vibench.instance("lasso")
    exact, inexact = (
        vibench.solve(problem, "RFB", step=1, error=e, max_iter=1).x for e in (0, 0.2)
    )
    assert np.linalg.norm(exact - inexact) == pytest.approx(1.35 * 0.2)


def test_fixed_demand_traffic_meets_wardrops_condition():
    problem = vibench.instance("traffic", network="jia-cai")
    demands = problem.blocks[0].domain
    for name in ("FB", "RFB", "MFB"):
        x = vibench.solve(problem, name, tol=1e-8).x
        costs = problem.path_costs(x)
        assert np.allclose(np.add.reduceat(x, demands.starts), [10, 25, 10, 60, 100, 20])
        cheapest = np.minimum.reduceat(costs, demands.starts).repeat(demands.sizes)
        assert np.allclose(costs[x > 1e-6], cheapest[x > 1e-6])


def test_sigmas_needs_the_constant():
    assert vibench.solve(vibench.instance("ncp", n=3), "FB", sigmas=1).status == "unsupported"
