"""A quadratic or linear program, from a Maros-Meszaros .mat file, or from MPS or QPS."""

import csv
import logging
import re
import tempfile
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from vibench.core.arrays import Array
from vibench.core.errors import InputError, located
from vibench.files.array_formats import arrays_in, unzipped
from vibench.files.arrays import checked_numbers
from vibench.files.paths import stem
from vibench.files.text import decode, read_text

_INFINITE = 1e20
_SECTIONS = rb"(?m)^(ROWS|COLUMNS)\s*$"


class Program(NamedTuple):
    """Minimise, or maximise, x'Px/2 + q'x + r with row_lower <= Ax <= row_upper, and bounds."""

    P: Any
    q: Array
    r: float
    A: Any
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    maximise: bool = False


def read_program(path: Path) -> Program:
    if path.suffix.lower() in (".mat", ".npz") or path.name.lower().endswith(".mat.gz"):
        return _from_arrays(path)
    return _from_mps(path)


def _from_arrays(path: Path) -> Program:
    held = {name.rpartition(".")[2]: array for name, array in arrays_in(path).items()}
    if missing := [name for name in "qAlu" if name not in held]:
        raise InputError(
            f"{path}: it holds {', '.join(held) or 'nothing'}, and lacks {', '.join(missing)}; a "
            "Maros-Meszaros file has P, q, r, A, l and u"
        )

    def array(name: str) -> Any:
        return checked_numbers(f"{path}, {name}", held[name], infinite=name in "lu")

    def vector(name: str) -> Array:
        return (found.toarray() if sparse.issparse(found := array(name)) else found).ravel()

    def matrix(name: str, rows: int) -> Any:
        found = array(name)
        found = sparse.csr_array(found if sparse.issparse(found) else np.atleast_2d(found))
        if 0 in found.shape and (name == "P" or not rows):
            return sparse.csr_array((rows, n))
        if found.shape != (rows, n):
            raise InputError(
                f"{path}: {name} is {found.shape[0]} x {found.shape[1]}, not {rows} x {n}"
            )
        return found

    q, low, high = vector("q"), _with_infinity(vector("l")), _with_infinity(vector("u"))
    if low.size != high.size:
        raise InputError(f"{path}: l has {low.size} entries, and u has {high.size}")
    n, m = q.size, low.size - q.size
    P, A = matrix("P", n) if "P" in held else sparse.csr_array((n, n)), matrix("A", low.size)
    if P.nnz and abs(P - P.T).max() > 1e-12 * abs(P).max():
        logging.getLogger("vibench").warning(f"{path}: P is not symmetric; (P + P')/2 is taken")
    P, r = sparse.csr_array((P + P.T) / 2), float(vector("r").sum()) if "r" in held else 0.0
    if m >= 0 and not (A[m:] != sparse.eye_array(n)).nnz:
        return Program(P, q, r, A[:m], low[:m], high[:m], low[m:], high[m:])
    return Program(P, q, r, A, low, high, np.full(n, -np.inf), np.full(n, np.inf))


def _with_infinity(bounds: Any) -> Array:
    bounds = np.array(bounds, dtype=float)
    # Some files have an infinity that was shifted, such as 9.99999999e19.
    return np.where(np.abs(bounds) > 0.99 * _INFINITE, np.copysign(np.inf, bounds), bounds)


def _from_mps(path: Path) -> Program:
    model = _highs_model(path)
    lp, hessian = model.lp_, model.hessian_
    n, names = lp.num_col_, lp.col_names_
    if whole := [name for name, kind in zip(names, lp.integrality_) if kind.name != "kContinuous"]:
        raise InputError(
            f"{path}: integer or semi-continuous variables are not supported: "
            + ", ".join(whole[:5])
            + f" and {len(whole) - 5:,} more" * (len(whole) > 5)
        )

    def by_columns(matrix: Any, rows: int) -> Any:
        return sparse.csc_array((matrix.value_, matrix.index_, matrix.start_), (rows, n)).tocsr()

    P = by_columns(hessian, n) if hessian.dim_ else sparse.csr_array((n, n))
    if hessian.format_.name == "kTriangular":
        P = sparse.csr_array(P + sparse.tril(P, -1).T)
    bounds = map(_with_infinity, (lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_))
    row_lower, row_upper, lower, upper = bounds
    A, q = by_columns(lp.a_matrix_, lp.num_row_), np.array(lp.col_cost_, dtype=float)
    is_max = lp.sense_.name == "kMaximize"
    return Program(P, q, lp.offset_, A, row_lower, row_upper, lower, upper, is_max)


def _highs_model(path: Path) -> Any:
    try:
        import highspy
    except ImportError:
        raise InputError(f"{path}: MPS and QPS need highspy: pip install 'vibench[mps]'") from None
    try:
        text = "\n".join(decode(unzipped(path), path).splitlines()).encode() + b"\n"
        text = text.replace("\xa0".encode(), b" ")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: cannot unzip it: {error}") from None
    if not re.search(_SECTIONS, text, re.IGNORECASE):
        raise InputError(f"{path}: it is neither a .mat file nor MPS, which has ROWS and COLUMNS")
    if not re.search(rb"(?mi)^ENDATA", text):
        raise InputError(f"{path}: it has no ENDATA line; was it cut off?")
    # HiGHS goes by the name's ending, and says what is wrong only in its log.
    with tempfile.TemporaryDirectory() as folder:
        copy, log, highs = Path(folder, "model.mps"), Path(folder, "log"), highspy.Highs()
        copy.write_bytes(text)
        highs.setOptionValue("log_to_console", False)
        highs.setOptionValue("log_file", str(log))
        highs.setOptionValue("small_matrix_value", 1e-12)
        status = highs.readModel(str(copy))
        highs.setOptionValue("log_file", "")
        said = log.read_text(errors="replace").replace(str(copy), path.name)
    faults = [" ".join(line.split()) for line in re.findall(r"(?m)^(?:ERROR|WARNING):(.*)", said)]
    if status.name == "kError" or not highs.getNumCol():
        raise InputError(f"{path}: {'; '.join(faults[:3]) or 'it has no variables'}")
    for fault in faults[:3]:
        logging.getLogger("vibench").warning(f"{path}: {fault}")
    return highs.getModel()


def read_optimum(table: Path, program: Path) -> float | None:
    """From a CSV file with the columns `name` and `optimal`; None if the program is not in it."""
    lines = read_text(table).splitlines()
    delimiter = max(",;\t", key="".join(lines).count)
    rows = csv.reader(lines, delimiter=delimiter)
    lowered = ([cell.strip().lower() for cell in row] for row in rows)
    if not (heads := next((row for row in lowered if {"name", "optimal"} <= set(row)), None)):
        raise InputError(f"{table}: it needs the columns 'name' and 'optimal'")
    for row in rows:
        cells = dict(zip(heads, map(str.strip, row)))
        if cells.get("name", "").lower() in (stem(program).lower(), program.name.lower()):
            with located(f"{table}, line {rows.line_num}"):
                try:
                    return float(cells.get("optimal", "").replace(",", "."))
                except ValueError:
                    raise InputError(f"'{cells.get('optimal', '')}' is not a number") from None
    return None
