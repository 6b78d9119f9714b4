import itertools
import time

import numpy as np
import pytest

import vibench
from vibench import VI, Step, sets

TARGET = np.array([1.0, -2.0])


def shifted(x0=(5, 5)):
    return VI(lambda x: x - TARGET, sets.Orthant(2), x0=x0)


def solve_with(function, problem=None, **options):
    vibench.method("MINE")(function)
    return vibench.solve(problem or shifted(), "mine", **options)


def gradient(vi, *, step=0.5):
    x = vi.x0
    while True:
        x = vi.project(x - step * vi.F(x))
        yield x


def test_the_drivers_own_checks_are_neither_counted_nor_timed():
    def slow_for_the_driver(x):
        if not inside:
            time.sleep(0.002)
        return x - TARGET

    def method(vi):
        for x in gradient(vi):
            inside.clear()
            yield x
            inside.append(True)

    inside = []
    started = time.perf_counter()
    result = solve_with(method, VI(slow_for_the_driver, sets.Orthant(2), x0=[5, 5]))
    assert result.f_evals == result.projections == result.iterations == 22  # 4 / 2^k <= 1e-6
    assert time.perf_counter() - started - result.wall_time >= 0.002 * 22
    assert result.residual == pytest.approx(4 / 2**22)


def test_a_method_cannot_claim_convergence():
    def liar(vi):
        while True:
            yield vi.x0

    for rule in ("residual", "step"):
        result = solve_with(liar, rule=rule)
        assert result.status == "stalled" and result.iterations < 200


def test_a_method_may_change_its_array_in_place():
    def in_place(vi):
        x = vi.x0
        while True:
            x -= 0.5 * vi.F(x)
            np.maximum(x, 0, out=x)
            yield x

    problem = shifted()
    result = solve_with(in_place, problem, rule="step")
    assert np.allclose(result.x, [1, 0], atol=1e-5) and problem.x0.tolist() == [5, 5]


def test_the_step_rule_measures_to_the_predictor():
    def halving(vi):
        x = vi.x0
        for k in itertools.count():
            x, predictor = x + 1, x + np.array([0, 2.0**-k])
            yield Step(x, predictor, inner=3)

    result = solve_with(halving, rule="step", tol=0.1)
    assert (result.iterations, result.inner_iterations) == (5, 15)


def test_tao_yuans_rule_is_relative_in_x_only():
    problem = vibench.instance("traffic")
    result = vibench.solve(problem, "HLQ", rule="tao-yuan", tol=1e-4)
    start, end = (
        np.abs(w - problem.domain.project(w - problem.F(w))) for w in (problem.x0, result.w)
    )
    assert 1e-5 < max(end[:49].max() / start[:49].max(), end[49:].max()) <= 1e-4


def test_each_way_of_failing_has_its_status_and_a_message():
    def not_a_number(vi):
        yield vi.x0 * np.nan

    def returns(vi):
        return vi.x0

    def gives_up(vi):
        yield vi.x0

    def wrong_shape(vi):
        yield np.ones(3)

    def sleeps(vi):
        for x in gradient(vi, step=1e-3):
            time.sleep(0.01)
            yield x

    free = VI(lambda x: x, sets.Reals(1), x0=[1])
    for result, status, words in [
        (solve_with(gradient, max_iter=3), "max_iter", "after 3 iterations"),
        (solve_with(gradient, free, step=3), "diverged", "grew"),
        (solve_with(not_a_number), "diverged", "NaN"),
        (solve_with(returns), "error", "must yield"),
        (solve_with(gives_up), "stalled", "stopped yielding"),
        (solve_with(wrong_shape), "error", "shape (3,)"),
        (solve_with(sleeps, time_limit=0.03), "timeout", "0.03 s"),
        (solve_with(gradient, rule="relative-gap"), "unsupported", "not defined on this problem"),
        (vibench.solve(shifted(), "TY"), "unsupported", "separable"),
    ]:
        assert result.status == status and words in result.message


def test_a_solved_start_takes_no_iteration():
    assert solve_with(gradient, shifted([1, 0])).iterations == 0


def test_a_history_stays_small_and_ends_at_the_result():
    result = solve_with(gradient, step=1e-3, history=True)
    history = result.history
    assert result.iterations > 10_000 and len(history["iterations"]) <= 130
    assert history["iterations"][0] == 0 and history["f_evals"][-1] == result.f_evals
    assert history["residual"][60] == pytest.approx(
        np.linalg.norm([4 * 0.999 ** history["iterations"][60], 0]), rel=0.01
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "HQL"}, "did you mean 'HLQ'"),
        ({"method": "TY", "gama": 1}, "did you mean 'gamma'"),
        ({"method": "TY", "gamma": 2}, "> 0 and < 2"),
        ({"method": "TY", "gamma": True}, "number"),
        ({"method": "TY", "metric": "scald"}, "did you mean 'scaled'"),
        ({"tol": -1}, "tol"),
        ({"tol": float("nan")}, "tol"),
    ],
)
def test_bad_arguments_raise(options, words):
    with pytest.raises(vibench.InputError, match=words):
        vibench.solve(shifted(), **options)
