"""The general baselines on a rotation, and against steps worked by hand."""

import numpy as np
import pytest

import vibench
from vibench import VI, Block, SeparableVI, sets

BASELINES = ["EG", "FBF", "POPOV", "FRB", "SEG", "GRAAL", "AGRAAL", "PC", "SOLODOV-SVAITER", "EAG"]
PHI = (1 + 5**0.5) / 2


def rotation(domain=None, scale=1.0):
    """F(a, b) = (b, -a), from (1, 0)."""
    return VI(lambda x: scale * np.array([x[1], -x[0]]), domain or sets.Reals(2), x0=[1, 0])


@pytest.mark.parametrize("name", BASELINES)
@pytest.mark.parametrize("scale", [1, 50])
def test_a_rotation_without_a_lipschitz_constant(name, scale):
    tol = 1e-2 if name == "EAG" else 1e-8
    result = vibench.solve(rotation(scale=scale), name, tol=tol * scale)
    assert result.converged and np.linalg.norm(result.x) <= tol


def test_forward_backward_fails_on_the_rotation():
    assert vibench.solve(rotation(), "FB").status == "diverged"


@pytest.mark.parametrize(
    ("name", "steps", "expected"),
    [
        # With t = 1/4: F(x0) = (0, -1), y = (1, 1/4), F(y) = (1/4, -1).
        ("EG", 1, [15 / 16, 1 / 4]),
        ("FBF", 1, [15 / 16, 1 / 4]),
        # y2 = x1 - F(y1) / 4 = (7/8, 1/2), x2 = x1 - F(y2) / 4.
        ("POPOV", 2, [13 / 16, 15 / 32]),
        # x1 = (1, 1/4), x2 = x1 - (2 F(x1) - F(x0)) / 4.
        ("FRB", 2, [7 / 8, 1 / 2]),
        # z1 = (1, 1/4), its average with z0 is (1, (phi - 1) / (4 phi)).
        ("GRAAL", 2, [15 / 16, (PHI - 1) / (4 * PHI) + 1 / 4]),
        # e = (0, -1/4), d = (1/16, -1/4), alpha = 16/17.
        ("PC", 1, [1 - 1.8 / 17, 1.8 * 4 / 17]),
        # u = x1 + (x0 - x1) / 3 = (23/24, 1/6), y = (43/48, 77/192).
        ("EAG", 2, [23 / 24 - 77 / 768, 1 / 6 + 43 / 192]),
    ],
)
def test_steps_worked_by_hand(name, steps, expected):
    assert np.allclose(vibench.solve(rotation(), name, step=0.25, max_iter=steps).x, expected)


def test_where_the_three_extragradient_methods_part():
    # x0 - F(x0) / 2 = (1, 1/2) projects to y = (1, 1/4), and x0 - F(y) / 2 = (7/8, 1/2).
    problem = rotation(sets.Box([0.9, -1], [2, 0.25]))
    steps = {n: vibench.solve(problem, n, step=0.5, max_iter=1).x for n in ("EG", "SEG", "FBF")}
    assert np.allclose(steps["EG"], [0.9, 0.25]) and np.allclose(steps["FBF"], [0.9, 0.25])
    assert np.allclose(steps["SEG"], [0.875, 0.25])  # only the face that y touched is kept


def test_agraals_step_by_hand():
    # F = 2x, t0 = 0.4, z1 = 0.2. t1 = min(10/9 * 0.4, 1.5 / (4 * 0.4) / 4) = 15/64.
    problem = VI(lambda x: 2 * x, sets.Reals(1), x0=[1])
    z2 = 0.2 - 15 / 64 * 0.4
    assert vibench.solve(problem, "AGRAAL", step0=0.4, max_iter=2).x == pytest.approx(z2)
    # Then the second bound is 1.5^2 / (4 * 0.4) / 4 = 0.35, so the first holds: 10/9 * 15/64.
    z3 = (0.5 * z2 + 0.2) / 1.5 - 25 / 96 * 2 * z2
    result = vibench.solve(problem, "AGRAAL", step0=0.4, max_iter=3)
    assert result.x == pytest.approx(z3) and result.f_evals == 4


def test_solodov_svaiter_by_hand():
    # r = (0, -1), z = (1, 1), F(z) = (1, -1): the cut is a <= b, and the set has b <= 1.
    assert np.allclose(vibench.solve(rotation(), "SS", max_iter=1).x, [0.5, 0.5])
    # With b <= 1/4: z = (1, 1/4), the cut is a <= 4b, and (1, 0) lands at (16, 4) / 17.
    capped = rotation(sets.Box(-9, [9, 0.25]))
    assert np.allclose(vibench.solve(capped, "SS", max_iter=1).x, [16 / 17, 4 / 17])
    # With a >= 0.96 as well, the nearest point of the cut set is its corner.
    cornered = rotation(sets.Box([0.96, -9], [9, 0.25]))
    assert np.allclose(vibench.solve(cornered, "SS", max_iter=1).x, [0.96, 0.24])


def test_condat_vu_on_a_rotation_and_by_hand():
    problem = SeparableVI([Block(np.zeros_like, sets.Reals(1), 1, x0=1)], 0)  # F = (-lam, x)
    assert np.allclose(vibench.solve(problem, "CV", tol=1e-9).w, 0, atol=1e-8)
    # x1 = 1, lam1 = -1; x2 = 1/2, lam2 = -1 - (2 x2 - x1).
    assert np.allclose(vibench.solve(problem, "CV", tau=0.5, max_iter=2).w, [0.5, -1])


@pytest.mark.parametrize("name", BASELINES)
def test_a_resolvent_is_used_as_one_or_refused(name):
    result = vibench.solve(vibench.instance("lasso", n=10), name, tol=1e-2)
    if name in ("SEG", "SOLODOV-SVAITER"):
        assert result.status == "unsupported"
    else:
        assert result.converged and result.metrics["distance"] < 0.2
