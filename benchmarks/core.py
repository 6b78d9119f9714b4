"""The fast MSFP gradients against the direct formula, and the driver against a bare loop."""

import numpy as np
from common import banner, medians, verdict

import vibench
from vibench.core import blas
from vibench.problems.inverse.msfp import random_sets, split_feasibility


def gradients() -> None:
    A, centers, radii, lower, upper = data = random_sets(
        np.random.default_rng(0), 100, 10_000, 10_000
    )
    f, g = (block.f for block in split_feasibility(*data).blocks)
    x = np.random.default_rng(1).uniform(0, 10, 100) / 3  # many balls and boxes miss this point
    y = A @ x

    def direct() -> np.ndarray:
        offsets = x - centers
        pull = np.maximum(1 - radii / np.linalg.norm(offsets, axis=1), 0)
        return np.r_[pull @ offsets, (y - np.clip(y, lower, upper)).sum(axis=0)] / 20_000

    assert np.allclose(direct(), np.r_[f(x), g(y)]) and np.abs(f(x)).min() > 0
    # In batches, since a run calls them again and again on the same data.
    slow, fast = medians(
        lambda: [direct() for _ in range(20)], lambda: [(f(x), g(y)) for _ in range(20)]
    )
    verdict("MSFP f plus g, direct / fast", slow / fast, least=8)


def bare_ty(problem: vibench.SeparableVI, tol: float, shortcut: bool = False) -> int:
    """TY on traffic in plain NumPy. Its stopping test reuses the f(x) that the next step needs.

    The shortcut uses g = 0 to solve Step 1.2 by hand, which no general implementation can.
    """
    g = problem.blocks[1].f.function
    f, A, b = problem.blocks[0].f.function, problem.blocks[0].coupling.matrix, problem.rhs
    beta, gamma, nu, kappa, r, s = 1.1, 1.85, 0.95, 1.25, 1.0, 1.1
    x, y, lam = np.ones(A.shape[1]), np.zeros(b.size), np.zeros(b.size)
    for k in range(100_000):
        fx, violation = f(x), A @ x + y - b
        defect = np.concatenate([np.minimum(x, fx - A.T @ lam), np.minimum(y, -lam), violation])
        if np.linalg.norm(defect) <= tol:
            return k
        lam_hat = lam - beta * violation
        p = fx - A.T @ lam_hat
        while True:
            xt = np.maximum(x - p / r, 0)
            ft, dx = f(xt), x - xt
            Adx = A @ dx
            v = np.linalg.norm(fx - ft + beta * (A.T @ Adx)) / (r * np.linalg.norm(dx))
            if v <= nu:
                break
            r *= v * kappa
        if shortcut:
            s = beta * kappa
            yt = np.maximum(y + lam_hat / s, 0)
            dy = y - yt
            d1y = s * dy
        else:
            gy = g(y)
            while True:
                yt = np.maximum(y - (gy - lam_hat) / s, 0)
                gt, dy = g(yt), y - yt
                u = np.linalg.norm(gy - gt + beta * dy) / (s * np.linalg.norm(dy) or 1.0)
                if u <= nu:
                    break
                s *= u * kappa
            d1y = s * dy - (gy - gt)
        c, d1x = A @ xt + yt - b, r * dx - (fx - ft)
        phi = dx @ d1x + dy @ d1y + beta * c @ (c + Adx + dy)
        alpha = gamma * phi / (d1x @ d1x + d1y @ d1y + c @ c)
        shifted = lam - beta * (c + Adx + dy)
        x = np.maximum(x - alpha * (ft - A.T @ shifted), 0)
        y = np.maximum(y + alpha * (shifted if shortcut else shifted - gt), 0)
        lam = lam - alpha * c
        if v <= 0.5:
            r *= v * kappa
    raise RuntimeError("the bare loop did not converge")


def overhead() -> None:
    problem = vibench.instance("traffic", network="nagurney-7.5", capacity=40)
    assert isinstance(problem, vibench.SeparableVI)
    results = []
    bare, short, whole = medians(
        lambda: bare_ty(problem, 1e-6),
        lambda: bare_ty(problem, 1e-6, shortcut=True),
        lambda: results.append(vibench.solve(problem, "TY")),
    )
    steps = bare_ty(problem, 1e-6)
    print(f"TY on Example 7.5: {steps} iterations bare, {results[0].iterations} through the driver")
    reported = np.median([result.cpu_time for result in results])
    verdict("reported CPU time / bare loop", reported / bare, most=1.5)
    verdict("the whole call, with the driver's checks / bare loop", whole / bare, most=1.5)
    print(f"against the loop with the shortcut: {reported / short:.2f} and {whole / short:.2f}")


if __name__ == "__main__":
    banner()
    with blas.threads(1):
        gradients()
        overhead()
