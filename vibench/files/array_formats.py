"""The arrays in a file, by name. Its content decides the format, and no pickle is ever read."""

import gzip
import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from vibench.core import limits
from vibench.core.errors import InputError
from vibench.files import matrix_market, octave_text
from vibench.files.csv_numbers import parse_csv
from vibench.files.text import decode, read_bytes

TABLE = "<table>"  # the name of a text file's one array, which may still hold row numbers
_SPREADSHEETS = (".xls", ".xlsx", ".ods")


class Refused(str):
    """Stands for an array that cannot be read, and says why, in case it is the one wanted."""


def arrays_in(path: Path, length: int | None = None) -> dict[str, Any]:
    """`length` says that a vector of so many entries is wanted."""
    suffix = path.suffix.lower()
    if suffix in _SPREADSHEETS:
        raise InputError(f"{path}: spreadsheets are not read; save the sheet as CSV")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _numpy(path) if suffix in (".npy", ".npz") else _by_content(path, length)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # these readers raise many kinds for a damaged file
        cause = str(error) or type(error).__name__
        if "pickle" in cause or "Python objects" in cause:
            cause = "it is not plain NumPy data, and pickled objects are never loaded"
        raise InputError(f"{path}: cannot read it as {suffix}: {cause}") from None


def unzipped(path: Path) -> bytes:
    raw = read_bytes(path)
    if not raw.startswith(b"\x1f\x8b"):
        return raw
    with gzip.open(io.BytesIO(raw)) as file:
        raw = b"".join(_pieces(file, str(path)))
    return raw


def _pieces(file: Any, name: str) -> Iterator[bytes]:
    total = 0
    while piece := file.read(1 << 24):
        limits.require_memory(8.0 * (total := total + len(piece)), name)
        yield piece


def _by_content(path: Path, length: int | None) -> dict[str, Any]:
    raw = unzipped(path)
    if raw.startswith((b"MATLAB 7.3", b"\x89HDF", b"Octave-1-")):
        raise InputError(f"{path}: -v7.3, HDF5 and Octave's -binary are not read; save with -v7")
    is_version_4 = path.suffix.lower() == ".mat" and raw[:20].count(0) > 12
    if raw[126:128] in (b"IM", b"MI") or raw.startswith(b"MATLAB 5") or is_version_4:
        return _matlab(raw)
    text = decode(raw, path).replace("\xa0", " ")
    if matrix_market.BANNER.match(text) or ".mtx" in path.name.lower():
        return {"": matrix_market.parse(text, str(path))}
    if octave_text.VARIABLE.search(text[:2000]):
        return octave_text.parse(text, str(path))
    return {TABLE: parse_csv(text, path, length)}


def _numpy(path: Path) -> dict[str, Any]:
    if not zipfile.is_zipfile(path):
        # Mapping checks the header's shape against the file before any memory is taken.
        return {"": np.load(path, mmap_mode="r", allow_pickle=False)}
    with zipfile.ZipFile(path) as archive:
        limits.require_memory(sum(member.file_size for member in archive.infolist()), str(path))
    with np.load(path, allow_pickle=False) as arrays:
        if not {"format", "shape", "data"} <= set(arrays):
            return {name: _member(arrays, name) for name in arrays}
    matrix = sparse.load_npz(path)
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return {"": matrix}


def _member(arrays: Any, name: str) -> Any:
    try:
        return arrays[name]
    except ValueError as error:
        if "pickle" not in str(error):
            raise
        return Refused(
            f"'{name}' is a Python object, and pickled objects are never loaded; "
            "save a sparse matrix in a file of its own, with scipy.sparse.save_npz"
        )


def _matlab(raw: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    variables = loadmat(io.BytesIO(raw)).items()
    return dict(pair for key, value in variables if key[:2] != "__" for pair in _fields(key, value))


def _fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """A struct's fields are called struct.field."""
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(f"{name}.{field}", value.flat[0][field])
    else:
        yield name, value
