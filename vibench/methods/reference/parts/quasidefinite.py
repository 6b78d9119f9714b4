"""Factors of sparse quasi-definite matrices, which exist in any order and without pivoting."""

from typing import Any

import numpy as np
import qdldl
from scipy import sparse
from scipy.sparse.linalg import splu

from vibench.core.arrays import Array, Operator
from vibench.core.linear import no_answer

_LARGE = 2000  # unknowns; below it the factors are not worth a look
_LONG = 150  # entries in a typical column of L, from which on dense blocks pay


class Quasidefinite:
    """Matrices of one pattern, given by their upper triangles. It is ordered once, by QDLDL.

    QDLDL works entry by entry. If its first factors have long columns, the later ones come from
    SuperLU in the same order: twice the arithmetic, but in dense blocks, and up to 4 times faster.
    """

    def __init__(self) -> None:
        self._ldl: Any = None
        self._order: Any = None

    def factorise(self, upper: Any) -> Operator:
        """rhs -> the solution, or NaN after a zero pivot. It holds until the next call."""
        try:
            return self._by_entries(upper) if self._order is None else self._by_blocks(upper)
        except RuntimeError:
            return no_answer

    def _by_entries(self, upper: Any) -> Operator:
        if self._ldl is not None:
            self._ldl.update(upper, upper=True)
            return self._ldl.solve
        self._ldl = qdldl.Solver(upper, upper=True)
        if upper.shape[0] >= _LARGE:
            L, _, order = self._ldl.factors()
            lengths = np.diff(L.indptr).astype(float)
            if lengths @ lengths > _LONG * L.nnz:
                self._order = order
        return self._ldl.solve

    def _by_blocks(self, upper: Any) -> Operator:
        self._ldl, order = None, self._order
        whole = sparse.csc_array(upper + sparse.triu(upper, 1).T)[order][:, order]
        lu = splu(whole, "NATURAL", 0.0, options={"SymmetricMode": True, "Equil": False})

        def solve(rhs: Array) -> Array:
            v = np.empty(rhs.size)
            v[order] = lu.solve(rhs[order])
            return v

        return solve
