"""Octave's text format, which its `save` writes by default whatever the file is called."""

import re
from typing import Any

import numpy as np
from scipy import sparse

from vibench.core import limits
from vibench.core.errors import InputError
from vibench.files.number_lines import NumberLines

VARIABLE = re.compile(r"(?m)^[#%] name: *(.*?) *\n[#%] type: *(?:global )?(.*?) *$")


def parse(text: str, name: str) -> dict[str, Any]:
    """The numeric variables. A struct's fields follow it in the file as variables of their own."""
    starts, found = list(VARIABLE.finditer(text)), {}
    for start, end in zip(starts, [*(later.start() for later in starts[1:]), len(text)]):
        kind, line = start[2], text.count("\n", 0, start.end()) + 1
        if re.search("string|struct|cell|handle|class|permutation", kind) or start[1].startswith(
            "<"
        ):
            continue
        key = start[1] if start[1] not in found else f"{line}.{start[1]}"
        part = text[start.end() : end]
        try:
            found[key] = _value(kind, part, NumberLines(part, name, line))
        except InputError:
            raise
        except (KeyError, ValueError, IndexError):
            raise InputError(f"{name}, line {line}: {start[1]} is cut short or malformed") from None
    return found


def _value(kind: str, text: str, body: NumberLines) -> Any:
    sizes = {key: int(n) for key, n in re.findall(r"(?m)^[#%] (\w+): *(\d+)", text)}
    if "complex" in kind:
        return np.array(1j)  # refused if it is the array that is wanted
    if "sparse" in kind:
        table = body.table(3)
        if len(table) != sizes["nnz"]:
            raise body.error(len(table), f"{len(table)} entries, where nnz is {sizes['nnz']}")
        return body.triplets(table, table[:, 2], (sizes["rows"], sizes["columns"]))
    values = body.flat()
    if "range" in kind:
        first, last, step = values[:3]
        count = int((last - first) / step * (1 + 1e-14)) + 1 if step else 0
        limits.require_memory(8.0 * count, "a range")
        return first + step * np.arange(count)
    if "diagonal" in kind:
        return sparse.diags_array(values, shape=(sizes["rows"], sizes["columns"]))
    if "ndims" in sizes:
        return values[sizes["ndims"] :].reshape(values[: sizes["ndims"]].astype(int), order="F")
    return values.reshape(sizes.get("rows", 1), sizes.get("columns", 1))
