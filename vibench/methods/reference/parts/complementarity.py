"""The two Newton directions for a complementarity problem on a box."""

from typing import Any

import numpy as np
from scipy import sparse

from vibench.core import linear  # noqa: F401  (loaded here, off the clock)
from vibench.core.arrays import Array, max_norm, norm
from vibench.core.counting import Counted, CountedSeparable

_STEEPEST = 1e12  # stands in for an infinite derivative, as that of a root at zero
_ROWS = 32  # copied at a time, so that they stay in the cache


def fischer_burmeister(a: Array, b: Array) -> Array:
    """a + b - |(a, b)|, zero just if a, b >= 0 and ab = 0. For infinite a it is b."""
    root, total = np.sqrt(a * a + b * b), a + b
    value = np.where(total > 0, 2 * a * b / (total + root), total - root)
    return np.where(np.isinf(a), b, value)


def _partials(a: Array, b: Array) -> tuple[Array, Array]:
    root = np.sqrt(a * a + b * b)
    at_kink = 1 - np.sqrt(0.5)
    da, db = (np.where(root > 0, 1 - v / root, at_kink) for v in (a, b))
    return np.where(np.isinf(a), 0.0, da), db


def _plus_diagonal(matrix: Any, diagonal: Array) -> Any:
    """A dense matrix is changed in place."""
    if sparse.issparse(matrix):
        return matrix + sparse.diags_array(diagonal)
    matrix[np.diag_indices(diagonal.size)] += diagonal
    return matrix


class Complementarity:
    """lower <= x <= upper, complementary to F."""

    def __init__(self, vi: Counted) -> None:
        bounds = vi.domain.bounds()
        assert bounds
        self.vi, (self.lower, self.upper) = vi, bounds
        self.has_upper = bool(np.isfinite(self.upper).any())
        self._unit, self._workspace = 0.0, np.empty(0)
        self._factored: tuple[Any, Any, Any] = None, None, None

    def rescale(self, J: Any) -> bool:
        """Measure F in units of J, so that the scale of the costs does not matter.

        `units` divides F in the merit. `metric` is the diagonal that regularises J. They change
        only when they are far off, and then this returns True.
        """
        multipliers = self.vi.rhs.size if isinstance(self.vi, CountedSeparable) else 0
        sizes = [self.vi.n - multipliers, multipliers]
        diagonal = np.abs(J.diagonal())
        if diagonal.any():
            unit = 0.3 * float(np.median(diagonal[diagonal > 0]))
        else:
            unit = 1.0 if multipliers else max_norm(J.data if sparse.issparse(J) else J) or 1.0
        if self._unit / 1000 < unit < self._unit * 1000:
            return False
        self._unit = unit
        self.units, self.metric = np.repeat([unit, 1.0], sizes), np.repeat([unit, 1 / unit], sizes)
        return True

    def jacobian(self, x: Array) -> Any:
        J = self.vi.jacobian(x, writable=False)
        entries = J.data if sparse.issparse(J) else J
        if np.isfinite(entries.sum()):
            return J
        entries = np.nan_to_num(entries, posinf=_STEEPEST, neginf=-_STEEPEST)
        return type(J)((entries, J.indices, J.indptr), J.shape) if sparse.issparse(J) else entries

    def _below_upper(self, x: Array, F: Array) -> Array:
        return -fischer_burmeister(self.upper - x, -F) if self.has_upper else F

    def Phi(self, x: Array, F: Array) -> Array:
        return fischer_burmeister(x - self.lower, self._below_upper(x, F / self.units))

    def merit(self, x: Array, F: Array) -> float:
        value = norm(self.Phi(x, F))
        return value if np.isfinite(value) else np.inf

    def active_set_step(self, x: Array, F: Array, J: Any, shift: float) -> Array:
        """Newton on the natural residual: a system in the variables that stay off their bounds."""
        diagonal = np.abs(J.diagonal())
        trial = x - F / (np.where(diagonal > 0, diagonal, self.metric) + shift * self.metric)
        free = np.flatnonzero((self.lower < trial) & (trial < self.upper))
        step = np.clip(trial, self.lower, self.upper) - x
        step[free] = 0.0
        rhs = -(F + J @ step if step.any() else F)[free]
        old_J, old_free, old_shift = self._factored
        if not (J is old_J and shift == old_shift and np.array_equal(free, old_free)):
            reduced = _plus_diagonal(self._submatrix(J, free), shift * self.metric[free])
            self._solve, self._factored = (
                self.vi.factorise(reduced, overwrite=True),
                (J, free, shift),
            )
        step[free] = self._solve(rhs)
        return step

    def _submatrix(self, J: Any, free: Array) -> Any:
        if sparse.issparse(J):
            return J if free.size == J.shape[0] else J[free][:, free]
        # One workspace for the whole run: fresh memory costs more than the factorisation.
        if self._workspace.size < J.size:
            self._workspace = np.empty(J.size)
        reduced = self._workspace[: free.size**2].reshape(free.size, free.size)
        if free.size == len(J):
            reduced[:] = J
            return reduced
        for start in range(0, free.size, _ROWS):
            rows = slice(start, start + _ROWS)
            J[free[rows]].take(free, axis=1, out=reduced[rows], mode="clip")
        return reduced

    def fischer_burmeister_step(self, x: Array, F: Array, J: Any, shift: float) -> Array:
        """Newton on Phi. For a monotone F and a positive shift, the system is never singular."""
        dx, dF = _partials(x - self.lower, self._below_upper(x, F / self.units))
        if self.has_upper:
            inner_dx, inner_dF = _partials(self.upper - x, -F / self.units)
            dx, dF = dx + dF * inner_dx, dF * inner_dF
        dF = dF / self.units
        scaled = sparse.diags_array(dF) @ J if sparse.issparse(J) else dF[:, None] * J
        return self.vi.solve_linear(
            _plus_diagonal(scaled, dx + shift * self.metric * dF), -self.Phi(x, F)
        )
