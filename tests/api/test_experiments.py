import threading
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import vibench
from vibench import InputError, sets


def gradient(vi, *, step: float = 0.02):
    x = vi.x0
    while True:
        x = vi.project(x - step * vi.F(x))
        yield x


def nearest(target):
    return vibench.VI(
        lambda x: x - target, sets.Orthant(len(target)), solution=np.clip(target, 0, None)
    )


def counts(runs):
    return [(run["method"], run["problem"], run["f_evals"]) for run in runs]


def test_compare_and_run_give_what_the_commands_do(runs):
    ours = vibench.compare({"family": "ncp", "n": range(4, 6)}, ("EG", "PC"), seeds=2, tol=1e-3)
    assert counts(ours.runs) == counts(
        runs("compare -p ncp --set n=4,5 -m EG,PC --seeds 2 --tol 1e-3")
    )
    ours = vibench.run("three-block", methods="TY", stop={"tol": 1e-2})
    assert not list(Path().iterdir())
    assert counts(ours.runs) == counts(runs("run three-block -m TY --tol 1e-2"))


@pytest.mark.parametrize("where", [{}, {"jobs": 2}])
def test_objects_and_functions(where):
    def drawn(*, rng, n: int = 2):
        return nearest(rng.normal(size=n) + 5)

    problems = {"mine": nearest(np.array([1.0, -1])), "drawn": {"family": drawn, "n": 3}}
    methods = {"long": partial(gradient, step=1.0), "grid": {"name": gradient, "step": [0.5, 0.7]}}
    frame = vibench.compare(problems, methods, seeds=2, **where).to_pandas()
    assert list(frame.family) == ["mine"] * 3 + ["drawn"] * 6 and (frame.distance < 1e-5).all()
    assert list(frame.method[:3]) == ["long", "grid(step=0.5)", "grid(step=0.7)"]
    assert frame.iterations[0] == 1


def test_an_edited_function_is_not_resumed():
    def made(step):
        return lambda vi: gradient(vi, step=step)

    def reused(step):
        return vibench.compare("braess", {"A": made(step)}, output="r.json", resume=True).reused

    assert [reused(0.02), reused(0.02), reused(0.03)] == [0, 1, 0]


def test_results_save_load_and_draw():
    results = vibench.compare("braess", [gradient, "EG"], columns=["f_evals"])
    results.save("r.json"), results.save("r.json"), results.save("r.tex")
    loaded = vibench.load("r.json")
    assert loaded.runs == results.runs and Path("r.tex").read_text() == loaded.table("latex")
    assert "Residual" not in str(loaded) and "Residual" in loaded.table(columns="residual")
    assert len(loaded.plot("residual-iterations").axes[0].lines) == 2
    with pytest.raises(InputError, match="holds other runs"):
        vibench.compare("braess", "PC").save("r.json")


def test_mistakes_are_named():
    with pytest.raises(InputError, match="did you mean 'seeds'"):
        vibench.compare("braess", "EG", seed=2)
    with pytest.raises(InputError, match="must be a name, a function or a VI"):
        vibench.compare([3], "EG")
    lock = threading.Lock()
    locked = vibench.VI(lambda x: lock and x - 1, sets.Reals(1))
    assert vibench.compare(locked, "EG").runs[0]["status"] == "converged"
    with pytest.raises(InputError, match="cannot be sent to a worker"):
        vibench.compare(locked, "EG", jobs=1)


def test_solve_takes_a_function_a_start_and_a_callback_off_the_clock():
    problem, seen = nearest(np.array([1.0, 2])), []

    def watch(iteration, x):
        seen.append((iteration, *x))
        x[:] = 99
        time.sleep(0.02)

    result = vibench.solve(problem, gradient, step=0.5, x0=[5, 2], callback=watch, tol=0.3)
    assert seen == [(1, 3, 2), (2, 2, 2), (3, 1.5, 2), (4, 1.25, 2)] and result.wall_time < 0.06
    with pytest.raises(ZeroDivisionError):
        vibench.solve(problem, callback=lambda x: 1 / 0)
    assert vibench.solve(problem, gradient, callback=lambda x: next(iter(()))).iterations == 1


def test_a_methods_own_parameter_wins_over_a_newer_argument():
    def own(vi, *, x0: float = 0.0):
        yield np.full(vi.n, x0)

    assert vibench.solve(nearest(np.array([3.0])), own, x0=3).iterations == 1
