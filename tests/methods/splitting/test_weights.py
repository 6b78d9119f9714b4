"""Matrices for H, R and S."""

import numpy as np
import pytest

import vibench
from vibench import Block, SeparableVI, sets

RNG = np.random.default_rng(0)
A, B, L = RNG.normal(size=(2, 3)), RNG.normal(size=(2, 2)), np.array([[1.0, 0], [0.5, 1.5]])
H, RHS = L @ L.T, A @ [1, 0, 2] + B @ [1, 1]


def problem(rows=None):
    rows = np.eye(2) if rows is None else rows
    blocks = [
        Block(lambda x: x - 1, sets.Orthant(3), rows @ A, 1),
        Block(lambda y: 2 * y + 1, sets.Orthant(2), rows @ B, 1),
    ]
    return SeparableVI(blocks, rows @ RHS)


@pytest.mark.parametrize(
    "name", ["NEW", "ZHY", "TY", "HLQ", "PSALM", "ADMM", "PADM", "LQP-ADM", "LI", "YUAN-LI"]
)
def test_a_matrix_h_is_the_identity_on_scaled_constraints(name):
    """With H = L L', the constraints L'(Ax + By - b) = 0 give the same x and y."""
    own = {"metric": "scaled"} if name in ("NEW", "ZHY", "TY", "HLQ") else {"inner_ratio": 1e-9}
    with_matrix = vibench.solve(problem(), name, H=H, max_iter=4, **own)
    scaled = vibench.solve(problem(L.T), name, beta=1, max_iter=4, **own)
    assert with_matrix.iterations == 4 and np.allclose(with_matrix.x, scaled.x, atol=1e-6)


@pytest.mark.parametrize("name", ["PADM", "LQP-ADM", "LI", "YUAN-LI"])
def test_diagonal_r_and_s(name):
    exact = vibench.solve(problem(), "NEWTON", tol=1e-10).x
    found = vibench.solve(problem(), name, R_matrix=[1, 2, 3], S_matrix=np.diag([2, 0.5]))
    assert found.converged and np.allclose(found.x, exact, atol=1e-4)
    first = [
        vibench.solve(problem(), name, max_iter=3, **r).x for r in ({"r": 2}, {"R_matrix": [2] * 3})
    ]
    assert np.allclose(*first)


def test_a_varying_h_mends_a_bad_first_one():
    fixed, varied = (
        vibench.solve(problem(), "PADM", beta=1e-3, vary=k, max_iter=500) for k in (0, 50)
    )
    assert varied.converged and not fixed.converged


def test_a_matrix_in_a_config_is_one_value_and_is_checked(runs, write):
    write("c.yaml", "problems: river-basin\nmethods: {name: TY, H: [[2, 1], [1, 2]]}")
    assert [run["status"] for run in runs("run c.yaml")] == ["converged"]
    assert "positive definite" in vibench.solve(problem(), "TY", H=[[1, 2], [2, 1]]).message
    assert "2 x 2" in vibench.solve(problem(), "TY", H=[1, 2, 3]).message


def test_mfbs_printed_search_stays_below_sigma():
    lasso = vibench.instance("lasso")
    printed = vibench.solve(lasso, "MFB", search="printed", max_iter=5)
    assert np.array_equal(printed.x, vibench.solve(lasso, "MFB", step=0.5, max_iter=5).x)
