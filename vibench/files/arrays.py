"""A matrix or a vector from a file. Whatever is guessed about it is said in a warning."""

import logging
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from vibench.core import limits
from vibench.core.arrays import Array
from vibench.core.errors import InputError, located
from vibench.files.array_formats import TABLE, Refused, arrays_in

_warn = logging.getLogger("vibench").warning
# Arrays that are often saved beside a problem's data, and are no part of it.
_NOT_DATA = re.compile(
    r"[xyzwul]_?(\d*|star|opt|true|init|ref)|[lu]b|.*(sol|start|init|guess|low|upp).*",
    re.IGNORECASE,
)


def read_matrix(
    path: Path,
    names: Sequence[str],
    *,
    square: bool = False,
    dense: bool = False,
    infinite: bool = False,
) -> Any:
    """`names` are what the matrix may be called in a file that holds several arrays."""

    def fits(shape: tuple[int, ...]) -> bool:
        return square and len(shape) == 2 and shape[0] == shape[1] > 1

    name, found = _choose(path, arrays_in(path), names, fits)
    matrix = checked_numbers(path, found, infinite)
    if square and name == TABLE:
        matrix = _squared(path, matrix)
    if dense and sparse.issparse(matrix):
        limits.require_memory(32.0 * matrix.shape[0] * matrix.shape[1], f"{path}, made dense,")
        matrix = matrix.toarray()
    matrix = matrix if sparse.issparse(matrix) else np.atleast_2d(matrix)
    if matrix.ndim != 2 or 0 in matrix.shape or (square and matrix.shape[0] != matrix.shape[1]):
        kind = "a square matrix" if square else "a matrix"
        raise InputError(f"{path}: expected {kind}, and found {_size(matrix.shape)}")
    return matrix


def read_vector(
    path: Path, names: Sequence[str], length: int, infinite: bool = False, or_number: bool = False
) -> Array:
    def fits(shape: tuple[int, ...]) -> bool:
        return np.prod(shape) == length == max(shape, default=1)

    name, found = _choose(path, arrays_in(path, length), names, fits)
    if name.rpartition(".")[2] in names[1:]:
        _warn(f"{path}: '{name}' is taken for {names[0]}")
    vector = checked_numbers(path, found, infinite)
    if or_number and not sparse.issparse(vector) and vector.size == 1:
        return np.full(length, vector.item())
    if name == TABLE and not fits(vector.shape):
        vector = _without_numbering(path, vector, [(length, 1), (1, length)])
    if not fits(vector.shape):
        hint = "; only rows of words at the top are headers" * (name == TABLE)
        raise InputError(
            f"{path}: expected a row or column of {length} values, "
            f"and found {_size(vector.shape)}{hint}"
        )
    return (vector.toarray() if sparse.issparse(vector) else vector).ravel()


def _size(shape: tuple[int, ...]) -> str:
    return " x ".join(map(str, shape or (1,)))


def _counts_up(values: Array) -> bool:
    return any(np.array_equal(values, np.arange(values.size) + first) for first in (0, 1))


def _without_numbering(path: Path, table: Array, shapes: list[tuple[int, int]]) -> Array:
    """pandas and R number the rows and columns that have no names. With those it does not fit."""
    for rows, columns in shapes:
        if table.shape == (rows + 1, columns) and _counts_up(table[0]):
            _warn(f"{path}: its first row is taken for a header of column numbers")
            return table[1:]
        if table.shape == (rows, columns + 1) and _counts_up(table[:, 0]):
            _warn(f"{path}: its first column is taken for row numbers")
            return table[:, 1:]
    return table


def _squared(path: Path, table: Array) -> Any:
    table = _without_numbering(path, table, [(min(table.shape),) * 2])
    index = table[:, :2]
    if table.shape[1] != 3 or len(table) <= 3 or (index < 1).any() or (index % 1).any():
        return table
    if len(np.unique(index, axis=0)) < len(index) or not (index[:, 0] == index[:, 1]).any():
        return table
    n = int(index.max())
    limits.require_memory(100.0 * n, str(path))
    _warn(f"{path}: its lines are taken for the row, column and value of a sparse {n} x {n} matrix")
    return sparse.csr_array((table[:, 2], tuple(index.T.astype(np.int64) - 1)), (n, n))


def _choose(
    path: Path, arrays: dict[str, Any], names: Sequence[str], fits: Callable[..., bool]
) -> tuple[str, Any]:
    held = f"{path}: it holds {', '.join(arrays) or 'nothing'}"
    for name in names:
        for spell in (str, str.casefold):
            named = [key for key in arrays if spell(key.rpartition(".")[2]) == spell(name)]
            if name in arrays or len(named) == 1:
                key = name if name in arrays else named[0]
                return key, arrays[key]
            if named:
                raise InputError(f"{held}; keep only one that is called '{name}'")
    if len(arrays) == 1:
        return next(iter(arrays.items()))
    fitting = [key for key, array in arrays.items() if fits(np.shape(array))]
    if len(fitting) != 1 or _NOT_DATA.fullmatch(fitting[0].rpartition(".")[2]):
        raise InputError(f"{held}; call the array that is wanted '{names[0]}'")
    _warn(f"{path}: '{fitting[0]}' is taken for {names[0]}, as the only array of its shape")
    return fitting[0], arrays[fitting[0]]


def checked_numbers(path: Path | str, array: Any, infinite: bool) -> Any:
    with located(str(path)):
        if isinstance(array, Refused):
            raise InputError(array)
        if sparse.issparse(array):
            limits.require_memory(100.0 * max(array.shape), "this matrix")
            array = sparse.coo_array(array)  # this also checks its indices
        values = array.data if sparse.issparse(array) else np.asarray(array)
        if values.dtype.kind not in "biufc" or (values.dtype.kind == "c" and values.imag.any()):
            raise InputError(f"the entries must be real numbers, not {values.dtype.name}")
        if (bad := np.isnan(values) if infinite else ~np.isfinite(values)).any():
            first = np.argwhere(np.atleast_1d(bad))[0]
            at = [array.row[first[0]], array.col[first[0]]] if sparse.issparse(array) else first
            raise InputError(f"entry ({', '.join(str(i + 1) for i in at)}) is NaN or infinite")
    if sparse.issparse(array):
        return sparse.csr_array(array.real, dtype=float)
    return np.array(values.real, dtype=float, order="C")
