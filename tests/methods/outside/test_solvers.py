import numpy as np
import pytest

import vibench
from vibench import sets

SOLVERS = ["PIQP", "CLARABEL", "OSQP", "SCS"]
C = np.array([2.0, -1.0, 0.5])
DOMAINS = [
    sets.Reals(3),
    sets.Box(-0.5, [1, 1, np.inf]),
    sets.Simplex(3, 1),
    sets.HalfSpace([1, 1, 1], 0),
    sets.Product(sets.Hyperplane([1, 2], 3), sets.Orthant(1)),
    sets.Polyhedron([[1, 1, 0], [1, 0, 1]], [0, 1]),
]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("domain", DOMAINS, ids=lambda domain: type(domain).__name__)
def test_a_projection_is_a_qp(solver, domain):
    result = vibench.solve(vibench.VI(lambda x: x - C, domain), solver)
    assert result.converged and result.x == pytest.approx(domain.project(C), abs=1e-5)


@pytest.mark.parametrize("solver", SOLVERS)
def test_what_is_no_qp_is_unsupported(solver):
    curved = vibench.VI(lambda x: x**3 - C, sets.Orthant(3))
    round_set = vibench.VI(lambda x: x - C, sets.Ball(np.zeros(3), 1))
    for problem in (curved, round_set, vibench.instance("murty")):
        assert vibench.solve(problem, solver).status == "unsupported"


def test_counts_are_unknown_and_the_solver_s_own_are_recorded():
    results = vibench.compare({"family": "obstacle", "n": 20}, [*SOLVERS, "LEMKE", "NEWTON"])
    for run in results.runs[:5]:
        assert run["status"] == "converged" and run["f_evals"] is run["iterations"] is None
        assert run["solver"]["iterations"] > 0 and run["cpu_time"] > 0
    assert all(run["solver"]["version"][0].isdigit() for run in results.runs[:4])
    assert "n/a" in results.table()


def test_the_driver_decides_the_status():
    unreachable = vibench.solve(vibench.instance("obstacle", n=20), "PIQP", tol=1e-25)
    assert unreachable.status == "stalled" and "piqp ended with" in unreachable.message


@pytest.mark.parametrize("seed", range(8))
def test_lemke_solves_a_monotone_lcp_on_any_box(seed):
    rng = np.random.default_rng(seed)
    A, S = rng.normal(size=(2, 9, 9))
    M, q = A @ A.T + S - S.T, rng.integers(-3, 3, 9) * 1.0
    box = sets.Box(rng.choice([-np.inf, -1, 0], 9), rng.choice([np.inf, 0, 1], 9))
    assert vibench.solve(vibench.VI(lambda x: M @ x + q, box, None, M), "LEMKE", tol=1e-9).converged


def test_lemke_says_when_it_ends_on_a_ray():
    assert "ray" in vibench.solve(vibench.instance("bimatrix"), "LEMKE").message
