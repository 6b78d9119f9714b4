from itertools import pairwise

import numpy as np
import pytest

import vibench
from vibench import Block, SeparableVI, sets
from vibench.methods.splitting.parts.lqp import barrier_resolvent

THREE = ["LQP-ADM", "LI", "YUAN-LI"]


def test_the_scalar_root_does_not_cancel():
    v = np.array([-1e12, -1.0, 0.0, 3.0])
    z = barrier_resolvent(sets.Orthant(4), np.full(4, 2.0), 0.5)(v, 1.0)
    assert (z > 0).all() and np.allclose(z - 2 / z, v, rtol=1e-13)


def test_the_matrix_root_needs_no_commuting():
    rng = np.random.default_rng(0)
    R, V = rng.normal(size=(2, 4, 4))
    X, V = R @ R.T, V + V.T
    Z = barrier_resolvent(sets.PSDCone(4), X.ravel(), 0.5)(V.ravel(), 1.0).reshape(4, 4)
    assert np.allclose(Z @ (Z - V) + (Z - V) @ Z, X @ X) and np.linalg.eigvalsh(Z).min() > 0


@pytest.mark.parametrize("name", THREE)
def test_a_start_that_does_not_commute_with_the_data(name):
    C, R = np.array([[1.0, 2, 0], [2, -1, 1], [0, 1, 0]]), np.triu(np.ones((3, 3)))
    cone = sets.PSDCone(3)
    blocks = [Block(lambda X: X - C, cone, sign, R @ R.T) for sign in (1, -1)]
    result = vibench.solve(SeparableVI(blocks, 0), name)
    assert np.allclose(result.x[:9], cone.project(C).ravel(), atol=1e-5)


@pytest.mark.parametrize("name", THREE)
def test_traffic(name):
    problem = vibench.instance("traffic")
    tolls = problem.tolls(vibench.solve(problem, name, tol=1e-4).w)
    assert tolls[[2, 5, 24]].round(1).tolist() == [25.2, 125.4, 124.6]


@pytest.mark.parametrize("name", THREE[:2])
def test_contraction_in_the_norm_of_g(name):
    """Theorem 3.2, with a B that makes the projection in that norm a real inner problem."""
    rng = np.random.default_rng(2)
    A, B, c = rng.normal(size=(2, 2)), rng.normal(size=(2, 3)), rng.normal(size=5)
    blocks = [
        Block(lambda x: x - c[:2], sets.Orthant(2), A, 1),
        Block(lambda y: y - c[2:], sets.Orthant(3), B, 1),
    ]
    problem = SeparableVI(blocks, A[:, 0] + B[:, 1])
    solution = vibench.solve(problem, "HLQ", tol=1e-12).w
    G = np.diag([1.5] * 5 + [1.0] * 2)
    G[2:5, 2:5] += B.T @ B
    errors = [
        vibench.solve(problem, name, max_iter=k, inner_ratio=1e-7).w - solution for k in range(7)
    ]
    assert all(after @ G @ after < before @ G @ before for before, after in pairwise(errors))
