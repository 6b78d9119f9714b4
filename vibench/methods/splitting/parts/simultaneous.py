"""The iteration of Kou, Li and Wang's section 3. NEW and ZHY differ only in the criterion."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from vibench.core.arrays import Array
from vibench.core.counting import CountedBlock, CountedSeparable
from vibench.core.result import Step
from vibench.methods.common.linesearch import is_rounding, trials
from vibench.methods.splitting.parts.correction import Correction
from vibench.methods.splitting.parts.parallel import block_map

# (r, dx, xi, A dx, H^-1 dlam) -> whether the trial is accepted
Criterion = Callable[[float, Array, Array, Array, Array], bool]


class _Accepted(NamedTuple):
    r: float
    x: Array  # x^
    dx: Array
    d: Array  # this block's row of d (21)
    F: Array  # and of F(w^)


def simultaneous(
    vi: CountedSeparable,
    criterion: Criterion,
    *,
    beta: float,
    gamma: float,
    mu: float,
    r0: float,
    s0: float,
    search: str,
    form: int,
    metric: str,
    average: bool,
    block_threads: int,
) -> Iterator[Step]:
    def predict(block: CountedBlock, x: Array, r: float, first: float) -> _Accepted:
        r = {"restart": first, "backoff": max(first, r / mu), "keep": r}[search]
        fx, pull = block.f(x), block.At(lam_hat)
        gradient = fx - pull
        for _ in trials():
            x_hat = block.resolvent(x - gradient / r, 1 / r)  # (16), (18)
            f_hat = block.f(x_hat)
            dx, xi = x - x_hat, fx - f_hat
            if criterion(r, dx, xi, Adx := block.A(dx), violation):
                break
            is_noise = search == "keep" and is_rounding(x, x_hat, fx, f_hat)
            if is_noise and criterion(r, dx, 0 * xi, Adx, violation):
                break
            r *= mu
        return _Accepted(r, x_hat, dx, r * dx - xi, f_hat - pull)

    rs = firsts = [r0, s0][: len(vi.blocks)]
    xs, lam = vi.split(vi.x0)
    mean, total_weight = vi.x0, 0.0
    with block_map(block_threads) as each:
        correct = Correction(vi, gamma, beta, form, metric, each=each)
        while True:
            violation = vi.violation(xs)
            lam_hat = lam - beta * violation  # (15)
            hats = each(predict, vi.blocks, xs, rs, firsts)
            rs, xs_hat = [hat.r for hat in hats], [hat.x for hat in hats]

            last_row = vi.violation(xs_hat)  # = H^-1 dlam - A dx - B dy
            d = [*(hat.d for hat in hats), last_row]  # (21)
            F_hat = [*(hat.F for hat in hats), last_row]
            phi = sum(hat.dx.dot(hat.d) for hat in hats) + beta * violation.dot(last_row)  # (24)
            (*xs, lam), alpha = correct([*xs, lam], d, F_hat, phi)  # (20), (22), (23)

            w_hat = vi.join(xs_hat, lam_hat)
            if average:
                total_weight += alpha
                mean = mean + (alpha / total_weight if total_weight else 1.0) * (w_hat - mean)
                yield Step(mean, w_hat)
            else:
                yield Step(vi.join(xs, lam), w_hat)
