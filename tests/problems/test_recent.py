"""The problems of recent papers, against what is known of them."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import vibench


@pytest.mark.parametrize(
    ("family", "params"),
    [
        *((name, {}) for name in ("hphard-box", "plane", "rotation", "fractional", "integral")),
        *((name, {}) for name in ("radial", "sparse-recovery")),
        *(("control", {"model": m}) for m in ("oscillator", "double-integrator", "rocket-car")),
    ],
)
def test_the_known_solution_solves_it(family, params):
    problem = vibench.instance(family, **params)
    assert max(map(problem.residual, problem.solutions)) < 1e-9 < problem.residual(problem.x0)


@pytest.mark.parametrize(
    ("model", "switch"), [("double-integrator", 1.2), ("rocket-car", 3.517429)]
)
def test_where_the_control_switches(model, switch):
    problem = vibench.instance("control", model=model, n=1000)
    picture = problem.details(problem.solutions[0])["picture"]
    assert picture["t"][np.abs(np.diff(picture["y"])).argmax()] == pytest.approx(switch, abs=0.01)


@pytest.mark.parametrize(("scenario", "total"), [(1, 388.98979), (2, 336.08476)])
def test_random_cournot(scenario, total):
    result = vibench.solve(vibench.instance("random-cournot", scenario=scenario), tol=1e-7)
    assert result.x.sum() == pytest.approx(total, abs=1e-4) and result.metrics["distance"] < 1e-4


def test_a_start_in_t_has_the_norm_of_l2(runs):
    (run,) = runs("compare -p integral -m EG --start 3*t --max-iter 0")
    assert run["metrics"]["distance"] == pytest.approx(3**0.5)


def test_deblurring_your_own_image(cli, runs):
    pixels = np.random.default_rng(0).integers(0, 256, (20, 30), dtype=np.uint8)
    Image.fromarray(pixels).convert("RGB").save("own.png")
    problem = vibench.instance("deblurring", image="own.png", noise=0)
    blurred = ndimage.gaussian_filter(pixels / 255, 2, mode="wrap", radius=4)
    assert (
        np.allclose(problem.x0, blurred.ravel()) and problem.residual(pixels.ravel() / 255) < 1e-12
    )

    command = "compare -p deblurring --set n=32 -m FB,EG --solutions --plots out"
    assert all(run["metrics"]["psnr"] >= 15 for run in runs(f"{command} --rule psnr --tol 15"))
    assert Path("out/images.png").exists() and Path("out/psnr-iterations.png").exists()
