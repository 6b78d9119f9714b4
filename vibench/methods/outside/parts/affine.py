"""The matrix and the vector of a problem, for solvers that take data in place of a function."""

from collections.abc import Callable
from typing import Any

import numpy as np

from vibench.core import linear  # noqa: F401  (loaded here, off the clock)
from vibench.core.arrays import Array, Operator, norm
from vibench.core.errors import Unsupported


def affine_data(
    F: Operator, jacobian: Callable[[Array], Any], project: Operator, n: int, is_declared: bool
) -> tuple[Any, Array]:
    """M and q of F(x) = Mx + q. An F that is not declared to be affine is tried at two points."""
    x = np.zeros(n) if is_declared else project(np.zeros(n))
    M = jacobian(x)
    q = F(x) - M @ x
    for size in () if is_declared else (1.0, 100.0):
        x = project(np.random.default_rng(0).uniform(-size, size, n))
        if not norm(F(x) - M @ x - q) <= 1e-7 * (norm(abs(M) @ np.abs(x)) + norm(q)):
            raise Unsupported("needs an affine F")
    return M, q
