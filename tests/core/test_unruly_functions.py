"""What users of other solvers report. Each gives the right answer, or names the cause."""

import math

import numpy as np
import pytest

import vibench
from vibench import VI, Block, SeparableVI, sets
from vibench.catalog import METHODS

GENERAL = [
    m.name
    for m in METHODS
    if not {"assignment", "inertial", "outside"} & set(m.function.__module__.split("."))
]
SEARCHING = ["EG", "FBF", "POPOV", "FRB", "GRAAL", "AGRAAL", "PC", "HE-LIAO", "MFB", "SS"]
TARGET = np.array([1.5, -2.0])
BUFFER = np.zeros(2)


def writes_into_its_argument(x):
    x -= TARGET
    return x


WELL_MEANT = [
    writes_into_its_argument,
    lambda x: np.subtract(x, TARGET, out=BUFFER),
    lambda x: list(x - TARGET),
    lambda x: (x - TARGET)[:, None],
    lambda x: (x - TARGET).astype(complex),
]


@pytest.mark.parametrize("F", WELL_MEANT)
@pytest.mark.parametrize("x0", [[3, 3], np.array([3, 3]), 3])
def test_odd_but_clear_functions_give_the_clean_run(F, x0):
    def runs(F, x0):
        separable = SeparableVI([Block(F, sets.Orthant(2), [[1, 1]], x0)], 1)
        return vibench.solve(VI(F, sets.Orthant(2), x0), "FRB"), vibench.solve(separable, "TY")

    for odd, clean in zip(runs(F, x0), runs(lambda x: x - TARGET, [3.0, 3.0])):
        assert odd.converged and odd.f_evals == clean.f_evals and np.array_equal(odd.x, clean.x)


@pytest.mark.parametrize(
    ("F", "status", "words"),
    [
        (lambda x: None, "error", "F returned None"),
        (lambda x: x[:1], "error", "F returned shape (1,), expected (2,)"),
        (lambda x: x.sum(), "error", "F returned shape ()"),
        (lambda x: "12", "error", "not numbers"),
        (lambda x: x * 1j, "error", "F returned complex values"),
        (lambda x: x * np.nan, "diverged", "NaN or infinite at the starting point"),
        (lambda x: x[5], "error", "test_unruly_functions.py, line"),
        (lambda x: [1 / 0, 0], "error", "ZeroDivisionError"),
    ],
)
def test_a_wrong_value_names_its_cause(F, status, words):
    result = vibench.solve(VI(F, sets.Orthant(2), [1, 1]), "EG")
    assert result.status == status and words in result.message


@pytest.mark.parametrize("name", GENERAL)
def test_a_problem_with_no_solution_is_never_solved(name):
    def minus_one(x):
        return -np.ones(x.size)

    infeasible = SeparableVI([Block(abs, sets.Orthant(1), 1), Block(abs, sets.Orthant(1), 1)], -1)
    for problem, rule in [
        (VI(minus_one, sets.Orthant(2)), "residual"),
        (VI(minus_one, sets.Orthant(2), 1e18), "residual"),
        (VI(minus_one, sets.HalfSpace([-1, 0], 0), 1e18), "residual"),
        (VI(minus_one, sets.Orthant(2), 1e18), "step"),
        (infeasible, "residual"),
    ]:
        result = vibench.solve(problem, name, rule=rule, max_iter=100)
        assert result.status not in ("converged", "error") and result.message


@pytest.mark.parametrize("name", SEARCHING)
def test_a_line_search_backs_off_where_f_is_undefined_or_overflows(name):
    logarithm = VI(lambda x: [10 * math.log(x[0])], sets.Reals(1), [5], solution=[1])
    root = VI(lambda x: [9 * (float(x[0]) ** 0.5 - 1)], sets.Reals(1), [5], solution=[1])
    for problem in (
        logarithm,
        root,
        vibench.instance("kanzow", start=2),
        vibench.instance("cournot"),
    ):
        result = vibench.solve(problem, name)
        assert result.converged and result.metrics["distance"] < 1e-4


def test_without_a_line_search_the_status_says_why():
    result = vibench.solve(vibench.instance("cournot", firms="ten", start=2), "RFB", step=1)
    assert result.status == "diverged" and "outside the set" in result.message


def test_a_start_outside_the_set_is_projected_if_f_is_undefined_there():
    problem = VI(lambda x: np.sqrt(x) - 2, sets.Box([1], [9]), x0=[-5])
    assert vibench.solve(problem, "EG").x == pytest.approx([4], abs=1e-4)


def test_an_unreachable_tolerance_stalls_soon():
    result = vibench.solve(vibench.instance("cournot"), "EG", tol=1e-30)
    assert result.status == "stalled" and result.iterations < 2000 and result.residual < 1e-12
