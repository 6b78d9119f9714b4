"""Lines of numbers separated by blanks: the body of a Matrix Market or Octave file."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from vibench.core.arrays import Array
from vibench.core.errors import InputError
from vibench.files.fortran import plain_numbers


class NumberLines:
    def __init__(self, text: str, name: str, first_line: int) -> None:
        self._text, self._name, self._first = plain_numbers(text), name, first_line

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in enumerate(self._text.split("\n"), self._first):
            if fields := re.split("[%#]", line)[0].split():
                yield number, fields

    def error(self, row: int, cause: str) -> InputError:
        """For the row with this index, or else the last."""
        lines = [number for number, _ in self._rows()] or [self._first]
        return InputError(f"{self._name}, line {lines[min(row, len(lines) - 1)]}: {cause}")

    def flat(self) -> Array:
        """All the values, however they are spread over lines."""
        values = []
        for row, (_, fields) in enumerate(self._rows()):
            for field in fields:
                try:
                    values.append(float("nan" if field == "NA" else field))
                except ValueError:
                    cause = "has a comma; use decimal points" if "," in field else "is not a number"
                    raise self.error(row, f"'{field:.30}' {cause}") from None
        return np.array(values)

    def table(self, width: int) -> Array:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about an empty table
                found = np.loadtxt(io.StringIO(self._text), comments=["%", "#"], ndmin=2)
            if found.shape[1] == width:
                return found
        except ValueError:
            pass  # the slow way names the line
        values = self.flat()
        for row, (_, fields) in enumerate(self._rows()):
            if len(fields) != width:
                raise self.error(row, f"{len(fields)} values, where {width} are expected")
        return values.reshape(-1, width or 1)

    def triplets(self, table: Array, values: Array, shape: tuple[int, int]) -> Any:
        """The sparse matrix whose rows and columns, from 1, are the table's first two columns."""
        index = table[:, :2]
        if (wrong := ~((index >= 1) & (index <= shape) & (index % 1 == 0)).all(axis=1)).any():
            i, j = index[row := int(wrong.argmax())]
            cause = f"({i:g}, {j:g}) is no entry of a {shape[0]} x {shape[1]} matrix"
            raise self.error(row, f"{cause}; rows and columns count from 1")
        return sparse.coo_array((values, tuple(index.T.astype(np.int64) - 1)), shape)
