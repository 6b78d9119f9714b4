import numpy as np
import pytest
from scipy.optimize import minimize

import vibench
from vibench.config import reader as config
from vibench.problems.inverse.msfp import random_sets, split_feasibility
from vibench.problems.inverse.proximity import Balls, Boxes


def ball_gaps(x, centers, radii):
    offsets = x - centers
    distances = np.maximum(np.linalg.norm(offsets, axis=1), 1e-300)
    return offsets * np.maximum(1 - radii / distances, 0)[:, None]


def least_proximity(A, centers, radii, lower, upper):
    """The minimum by L-BFGS-B, from the direct formulas."""

    def proximity(x):
        near, far = ball_gaps(x, centers, radii), A @ x - np.clip(A @ x, lower, upper)
        count = len(near) + len(far)
        value = (np.sum(near**2) + np.sum(far**2)) / 2
        return value / count, (near.sum(axis=0) + A.T @ far.sum(axis=0)) / count

    n, options = A.shape[1], {"ftol": 1e-15, "gtol": 1e-9, "maxiter": 1500}
    return minimize(proximity, np.zeros(n), jac=True, bounds=[(0, None)] * n, options=options).fun


@pytest.mark.parametrize("scale", [0.1, 5, 12, 60, 1e4])
def test_fast_gradients_equal_the_direct_ones(scale):
    rng = np.random.default_rng(1)
    _, centers, radii, lower, upper = random_sets(rng, 40, 300, 200)
    lower[:50, 0], upper[:, 1] = -np.inf, np.inf
    x = scale * rng.uniform(-0.2, 1.5, 40)
    for fast, gaps in [
        (Balls(centers, radii, 0.5), ball_gaps(x, centers, radii)),
        (Boxes(lower, upper, 0.5), x - np.clip(x, lower, upper)),
    ]:
        assert np.allclose(fast.gradient(x), 0.5 * gaps.sum(axis=0), rtol=1e-11, atol=1e-10)
        assert fast.value(x) == pytest.approx(0.25 * np.sum(gaps**2), rel=1e-11)


@pytest.mark.parametrize("offset", [0, 1e-7, 1e-4])
def test_no_cancellation_near_a_centre(offset):
    centers, radii = np.array([[1e3, 2e3], [-1e3, 5.0]]), np.array([1e-8, 1e4])
    x = centers[0] + offset
    direct = ball_gaps(x, centers, radii).sum(axis=0)
    assert np.allclose(Balls(centers, radii, 1).gradient(x), direct, rtol=1e-5, atol=0)


@pytest.mark.parametrize("method", ["NEW", "ZHY", "TY", "HLQ"])
def test_scipy_agrees_on_an_inconsistent_instance(method):
    A, centers, radii, lower, upper = random_sets(np.random.default_rng(0), 8, 30, 30)
    data = A, centers, radii / 20, lower, upper
    result = vibench.solve(split_feasibility(*data), method, beta=0.002, metric="scaled")
    assert result.converged
    assert result.metrics["proximity"] == pytest.approx(least_proximity(*data), rel=1e-8)


@pytest.mark.parametrize("n", [20, 100])
def test_the_shipped_readings(n):
    """At that config's loose tolerance, the converged runs close all but 1e-4 of the distance."""
    experiment = config.load(config.find("msfp-readings"))
    problem, (stop,) = vibench.instance("msfp", n=n), experiment.stop.stops()
    least = least_proximity(*random_sets(np.random.default_rng(0), n, 500, 500))
    initial = problem.metrics(problem.x0)["proximity"]
    results = {
        m.label: vibench.solve(problem, m.name, tol=stop.tol, max_iter=stop.max_iter, **m.params)
        for m in experiment.methods
    }
    assert not results["NEW as printed"].converged and results["NEW scaled"].converged
    for result in results.values():
        excess = result.metrics["proximity"] - least
        assert not result.converged or -1e-9 <= excess <= 1e-4 * initial


def test_an_instance_depends_on_its_seed_alone():
    def gradient(seed):
        problem = vibench.instance("msfp", n=5, balls=9, seed=seed)
        return problem.F(problem.x0 + 30)

    first = gradient(1)
    assert not np.array_equal(first, gradient(2)) and np.array_equal(first, gradient(1))


def test_compare_and_solve_take_what_the_family_recommends(cli, runs, write):
    found = runs("compare -m NEW,TY,HLQ -p msfp")
    assert all(run["status"] == "converged" and run["metrics"]["proximity"] < 1e-3 for run in found)
    assert "As msfp recommends: for APPA: gamma0" in cli("solve msfp -m APPA --tol 0.1").stdout

    new, auto = runs("compare -m NEW,AUTO -p msfp --param NEW.gamma=1.5 --max-iter 1")
    assert (new["params"]["gamma"], new["params"]["beta"], auto["tol"]) == (1.5, 0.0002, 1e-3)
    assert runs("compare -m AUTO -p msfp")[0]["tol"] == 1e-6
    write("c.yaml", "problems: msfp\nmethods: NEW\nstop: {max_iter: 1}")
    assert runs("run c.yaml")[0]["params"]["beta"] == 1.1
