"""A folder or a pattern, given where a family reads a file, stands for all its files."""

import glob
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vibench.core.errors import InputError
from vibench.core.registry import Family

# What lies beside the problems of a collection.
_NO_PROBLEM = re.compile(
    r"[.~].*|(readme|licen[cs]e|copying|notice)(\..*)?|optimal\.csv|thumbs\.db|desktop\.ini"
    r"|.*\.(md|pdf|html|ya?ml|py|m|json|jsonl|lock)",
    re.IGNORECASE,
)


def members(family: Family, params: Mapping[str, Any], base: Path) -> list[dict[str, Any]]:
    """The parameters of each problem, or none if no collection is named.

    Several patterns, as for matrices and vectors, are paired in the order of their names.
    """
    named = {
        key: files
        for key, value in params.items()
        if family.parameters[key].names_file(value)
        and (files := _files(family, params, key, base)) is not None
    }
    for key, files in named.items():
        if not files:
            raise InputError(f"{key}: '{params[key]}' stands for no file")
    if len({len(files) for files in named.values()}) > 1:
        counts = ", ".join(f"{len(files)} for {key}" for key, files in named.items())
        raise InputError(f"the files cannot be paired: there are {counts}")
    return [{**params, **dict(zip(named, files))} for files in zip(*named.values())]


def _files(family: Family, params: Mapping[str, Any], key: str, base: Path) -> list[str] | None:
    given = Path(params[key]).expanduser()
    if (base / given).is_dir():
        if family.members:
            found = family.members(base / given)
        elif not family.built_in and _reads_the_folder(family, params, base):
            found = None
        else:
            found = [path for path in (base / given).iterdir() if _is_problem(path)]
        inside = [given / path.relative_to(base / given) for path in found or ()]
        return None if found is None else _in_order(inside)
    if (base / given).exists() or not re.search(r"[*?[]", str(given)):
        return None
    matches = map(Path, glob.glob(str(given), root_dir=base, recursive=True))  # noqa: PTH207
    return _in_order(
        [p for p in matches if _is_problem(base / p) or (family.members and (base / p).is_dir())]
    )


def _is_problem(path: Path) -> bool:
    return path.is_file() and not _NO_PROBLEM.fullmatch(path.name)


def _in_order(paths: list[Path]) -> list[str]:
    """As people count: p2 before p10."""

    def place(name: str) -> list[Any]:
        return [int(s) if i % 2 else s.lower() for i, s in enumerate(re.split(r"(\d+)", name))]

    return sorted(map(Path.as_posix, paths), key=place)


def _reads_the_folder(family: Family, params: Mapping[str, Any], base: Path) -> bool:
    """A plug-in may want a folder itself. Only trying tells."""
    try:
        family.build({**params, **family.files(params, base)})
    except (OSError, InputError):
        return False
    except Exception:  # its run will report that
        return True
    return True


def has_size(
    family: Family, arguments: Mapping[str, Any], least: int | None, most: int | None
) -> bool:
    """By the number of variables. A broken file stays in, so that its row shows it."""
    try:
        size = family.build(arguments).start_sizes()[0]
    except Exception:
        return True
    return (least or 0) <= size <= (size if most is None else most)
