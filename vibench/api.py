"""The Python interface: solve one problem with one method."""

import logging
from pathlib import Path
from typing import Any

from vibench.catalog import FAMILIES, METHODS
from vibench.config.plugins import load_entry_points
from vibench.config.schema import StopSection, section
from vibench.core import blas, driver
from vibench.core.errors import InputError, located
from vibench.core.problem import VI
from vibench.core.result import Result
from vibench.files.results import COUNTERS


def instance(family: str, *, seed: int = 0, **params: Any) -> VI:
    """An instance of a registered family, as in `vibench.instance("ncp", n=100, seed=3)`."""
    load_entry_points()
    entry = FAMILIES[family]
    resolved = entry.resolve(params)
    with located(entry.name), blas.threads(1):
        return entry.build(resolved | entry.files(resolved, Path()), seed)


def solve(
    problem: VI,
    method: str | None = None,
    *,
    tol: float = 1e-6,
    max_iter: int = 100_000,
    rule: str = "residual",
    time_limit: float | None = None,
    blas_threads: int = 1,
    history: bool = False,
    **params: Any,
) -> Result:
    """Run a method, by default AUTO, with `params` as its parameters.

    A wrong name or value raises InputError. How the run itself went is in the result's `status`
    and `message`. Here `time_limit` is checked between iterations only.
    """
    if not isinstance(problem, VI):
        raise InputError(f"the problem must be a VI or a SeparableVI, not {type(problem).__name__}")
    load_entry_points()
    entry = METHODS[method or problem.default_method]
    given = {"rule": rule, "tol": tol, "max_iter": max_iter, "time_limit": time_limit}
    stop, *others = section(StopSection, given, "stop").stops()
    if others:
        raise InputError("solve takes one tol")
    resolved = entry.resolve(params)
    with blas.threads(blas_threads):
        result = driver.run(entry.posed(problem, resolved), entry, resolved, stop, history=history)
    result.own_counts = {
        name: 0 for name in COUNTERS if not hasattr(result, name)
    } | result.own_counts
    for warning in result.warnings:
        logging.getLogger("vibench").warning(warning)
    return result
