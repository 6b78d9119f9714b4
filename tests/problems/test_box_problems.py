import math

import numpy as np
import pytest

import vibench


def test_lcp_takes_bounds_from_its_file_from_others_and_as_numbers(write):
    np.savez("m.npz", M=np.eye(3), q=[2, 2, -2], lower=[-np.inf, -1, 0])

    def solution(**bounds):
        return vibench.solve(vibench.instance("lcp", matrix="m.npz", **bounds), "NEWTON").x

    assert solution() == pytest.approx([-2, -1, 2], abs=1e-5)
    assert solution(lower=0, upper=1) == pytest.approx([0, 0, 1], abs=1e-5)
    assert solution(upper=write("u.csv", "-3\ninf\n1e20\n")) == pytest.approx([-3, -1, 2], abs=1e-5)


@pytest.mark.parametrize("n", [30, 1000, 20_000])
def test_the_string_nears_the_continuous_solution_in_few_iterations(n):
    result = vibench.solve(vibench.instance("obstacle", n=n), "NEWTON")
    assert result.converged and result.iterations <= 50
    assert result.metrics["mesh_error"] < max(8 / n**2, 1e-6)


def test_the_membrane_touches_both_obstacles_and_agrees_with_an_outside_solver():
    problem = vibench.instance("obstacle", n=400, dimension=2)
    x = vibench.solve(problem, "NEWTON", tol=1e-9).x
    assert all(np.isclose(x, bound).any() for bound in problem.domain.bounds())
    assert x == pytest.approx(vibench.solve(problem, "PIQP").x, abs=1e-4)


def test_a_put_without_interest_has_the_closed_form_of_one_implicit_step():
    # Then early exercise never pays, and V - g = C exp(r s) on each side of the strike.
    result = vibench.solve(vibench.instance("american-put", n=3999, rate=0), "NEWTON", tol=1e-9)
    assert result.iterations <= 50
    assert result.metrics["price"] == pytest.approx(1 / math.sqrt(1 + 8 / (0.09 * 0.25)), rel=1e-4)
    with_interest = vibench.solve(vibench.instance("american-put", n=3999), "NEWTON")
    assert 0.04 < with_interest.metrics["price"] < result.metrics["price"]


@pytest.mark.parametrize("seed", range(6))
def test_newton_finds_a_nash_equilibrium(seed):
    result = vibench.solve(vibench.instance("bimatrix", n=3 + 4 * seed, m=7, seed=seed), "NEWTON")
    assert result.converged and result.metrics["regret"] < 1e-4


def test_billups():
    assert vibench.solve(vibench.instance("billups"), "NEWTON").x == pytest.approx(2.00498756)
