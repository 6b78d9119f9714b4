"""Timing and reporting for the benchmarks. Each prints ratios measured in one run."""

import statistics
import time
from collections.abc import Callable

from vibench.execution import environment


def medians(
    *functions: Callable[[], object],
    rounds: int = 7,
    clock: Callable[[], float] = time.process_time,
) -> list[float]:
    """Median seconds of each function, interleaved, after a warm-up."""

    def timed(function: Callable[[], object]) -> float:
        start = clock()
        function()
        return clock() - start

    samples = [[timed(function) for function in functions] for _ in range(rounds + 1)]
    return [statistics.median(column) for column in zip(*samples[1:])]


def banner() -> None:
    found = environment.describe(1)
    print(", ".join(f"{key} {found[key]}" for key in ("cpu", "cores", "python", "numpy", "scipy")))


def verdict(what: str, value: float, least: float | None = None, most: float | None = None) -> None:
    met = (least is None or value >= least) and (most is None or value <= most)
    target = f">= {least:g}" if least is not None else f"<= {most:g}"
    print(f"{'met   ' if met else 'MISSED'} {what}: {value:.3g} (target {target})", flush=True)
