"""Budgets, metrics as rules, starts, formulas, seeded methods and transforms."""

import numpy as np
import pytest
from scipy.optimize import minimize

import vibench
from vibench import InputError, Schedule, sets

HALVING = vibench.VI(lambda x: x, sets.Reals(1), [1], solution=[0], lipschitz=1)


def halve(vi, *, t: Schedule = 0.5, step: float = 1.0):
    x = vi.x0
    for k in range(1, 10**9):
        x = x - step * t(k) * (vi.F(x) + vi.F(x) + vi.F(x)) / 3
        yield x


def distances(**keys):
    found = vibench.compare(HALVING, keys.pop("method", halve), **keys).runs
    return [run["metrics"]["distance"] for run in found]


def test_a_list_of_budgets_costs_one_run():
    calls = []

    def counted(vi):
        calls.append(1)
        return halve(vi, t=Schedule(0.5))

    results = vibench.compare(HALVING, counted, budget=[100, 3], repeats=0)
    assert [(run["status"], run["budget"], run["residual"]) for run in results.runs] == [
        ("completed", 3, 2**-3), ("completed", 100, 2**-100),
    ]  # fmt: skip
    assert len(calls) == 1 and results.runs[0]["history"]["distance"] == [1, 0.5, 0.25, 0.125]


def test_a_budget_is_never_overdrawn():
    assert distances(budget=[2, 6, 8], budget_in="f_evals") == [1, 0.25, 0.25]
    (run,) = vibench.compare(HALVING, halve, budget=0.01, budget_in="cpu_time").runs
    assert run["status"] == "completed" and 0.005 < run["cpu_time"] <= 0.01
    assert vibench.solve(HALVING, halve, budget=50, tol=0.2).iterations == 3


def test_rules_on_a_metric_or_relative_to_the_start():
    assert vibench.solve(HALVING, halve, rule="distance", tol=0.1).iterations == 4
    assert vibench.solve(HALVING, halve, x0=1e6, rule="relative-residual", tol=0.1).iterations == 4
    rising = vibench.VI(
        lambda x: x, sets.Reals(1), [1], metrics=lambda x: {"gain": 1 / x[0]}, maximised=["gain"]
    )
    assert vibench.solve(rising, halve, rule="gain", tol=30).iterations == 5
    with pytest.raises(InputError, match="did you mean 'distance'"):
        vibench.compare("braess", "EG", rule="distanse")


def test_starts(write, runs):
    write("x0.csv", "7")
    assert distances(starts=[2, [4], "x0.csv", "6*t+i", "default"], budget=1) == [1, 2, 3.5, 2, 0.5]
    assert len(set(distances(starts="rand", seeds=3, budget=1))) == 3
    found = runs("compare -p braess -m EG --start [6,0,0],max(i,2) --start 2")
    assert [run["start"] for run in found] == ["[6, 0, 0]", "max(i,2)", "2"]


def test_a_familys_own_start_keeps_its_name(cli):
    table = cli("compare -p kanzow --set start=1,2 -m NEWTON --start 1,2 --rows start").stdout
    assert "start  run start" in table


def test_formulas(write, runs):
    def entry(**params):
        return {"method": {"name": halve, **params}, "budget": 3}

    assert distances(**entry(t="1/(k+1)")) == pytest.approx([1 / 4])
    assert distances(**entry(t=1, step="1/(2*L)")) == distances(**entry(t=lambda k: 0.5)) == [1 / 8]
    write(
        "c.yaml", "problems: plane\nmethods: [{name: TG, alpha: min(0.1, 1/n)}]\nstop: {budget: 1}"
    )
    assert runs("run c.yaml")[0]["params"]["alpha"] == "min(0.1, 1/n)"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("__import__('os')", "unknown function"), ("k.real", "only arithmetic"), ("2k", "with \\*"),
        ("9**9**9**9", "inf at k = 1"), ("1/(k-1)", "inf at k = 1"), ("1+" * 200 + "1", "limit"),
        ("1/j", "unknown name 'j'"), ("k/2", "1 at k = 2"),
    ],
)  # fmt: skip
def test_a_bad_formula(text, words):
    with pytest.raises(InputError, match=words):
        vibench.solve(HALVING, "TG", alpha=text)


def test_a_methods_rng_is_seeded_and_summarised():
    def noisy(vi, *, rng):
        while True:
            yield rng.random(1)

    assert distances(method=noisy, seeds=3, budget=2) == distances(method=noisy, seeds=3, budget=2)
    results = vibench.compare(HALVING, [noisy, halve], seeds=3, budget=2, ranking=True)
    assert len({run["residual"] for run in results.runs}) == 4
    assert "Median over 3 seeds" in results.table() and "over 3 instances" in results.table()


@pytest.mark.parametrize("transform", ["shift", "scale"])
@pytest.mark.parametrize(
    ("family", "name"),
    [("braess", "EG"), ("lasso", "AUTO"), ("river-basin", "HLQ"), ("river-basin", "NEWTON"),
     ("nearest-correlation", "ADMM"), ("radial", "HE-LIAO")],
)  # fmt: skip
def test_a_transformed_problem_has_the_same_solution(family, name, transform):
    problem = vibench.instance(family)
    plain, changed = (vibench.solve(problem, name, transform=t) for t in ("none", transform))
    assert changed.converged and np.allclose(plain.x, changed.x, atol=1e-3)


def test_a_shift_moves_only_the_methods_that_know_where_zero_is(cli):
    results = vibench.run("shifted", seeds=1)
    error = {(run["method"], run["transform"]): run["metrics"]["distance"] for run in results.runs}
    assert error["EG", "shift"] == pytest.approx(error["EG", "none"])
    assert error["TAN-A1", "shift"] > 1e4 * error["TAN-A1", "none"]
    assert "Moved under" in results.table() and "solution is 0" not in results.table()
    assert "solution is 0" in cli("compare -p hphard-box -m EG --budget 5").stdout


def test_a_table_says_when_the_step_has_two_meanings(cli):
    shown = cli("compare -p braess -m EG,FB --rule step").stdout
    assert "to the predictor for EG, and to the next iterate for FB" in shown


def test_the_polyhedron_against_scipy():
    rng = np.random.default_rng(0)
    B, b = rng.normal(size=(12, 5)), rng.random(12)
    B, b = np.vstack([B, B[:2], -B[:1]]), np.r_[b, b[:2], -b[:1]]  # twice, and an equation
    polyhedron, inside = sets.Polyhedron(B, b), {"type": "ineq", "fun": lambda x: b - B @ x}
    for v in np.cumsum(rng.normal(size=(30, 5)), axis=0):
        exact = minimize(lambda x, v=v: (x - v) @ (x - v), v, constraints=inside, tol=1e-12).x
        assert np.allclose(polyhedron.project(v), exact, atol=1e-5)
    with pytest.raises(InputError, match="empty"):
        sets.Polyhedron([[1], [-1]], [0, -1])
