"""Loading plug-ins, from files and from installed packages. Loading one runs its code."""

import ast
import hashlib
import importlib.util
import json
import logging
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout, suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from typing import Any

from vibench.core.errors import describe, is_library
from vibench.core.registry import FAMILIES, METHODS, Entry
from vibench.files.text import read_bytes, read_text

ENTRY_POINT_GROUP = "vibench.plugins"
_TEXTS = (".py", ".m")
_log = logging.getLogger("vibench")
_imported: dict[Path, set[Path]] = {}
_loaded: dict[Path, str] = {}  # the text of each plug-in, as it was run
_makers: dict[int, tuple[Entry, Path | None]] = {}  # the file of each entry; None for a package
_frozen: dict[Path, str] = {}  # in a worker: what stands in for the files on disk


def load(files: Iterable[Path]) -> list[str]:
    """Returns what went wrong; the other plug-ins and runs go on."""
    return [*load_entry_points(), *filter(None, map(_load_file, dict.fromkeys(files)))]


load_once = cache(load)


@cache
def load_entry_points() -> tuple[str, ...]:
    failures = []
    for entry_point in _entry_points():
        try:
            with _loading(None):
                entry_point.load()
        except (Exception, SystemExit) as error:
            failures.append(_failed(entry_point.name, error))
    return tuple(failures)


def _entry_points() -> Iterable[Any]:
    """A glance at the files first, since importlib parses those of every installed package."""
    folders = [Path(folder) for folder in sys.path]
    files = (file for folder in folders for file in folder.glob("*-info/entry_points.txt"))
    if not any(ENTRY_POINT_GROUP.encode() in file.read_bytes() for file in files):
        return ()
    from importlib.metadata import entry_points

    return entry_points(group=ENTRY_POINT_GROUP)


@contextmanager
def _loading(path: Path | None) -> Iterator[None]:
    before = {id(entry): entry for entry in (*METHODS.added(), *FAMILIES.added())}
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        now = (*METHODS.added(), *FAMILIES.added())
        _makers.update({id(entry): (entry, path) for entry in now if id(entry) not in before})


def is_reloadable(entry: Entry, files: Iterable[Path]) -> bool:
    """Whether a worker that loads these files finds the entry by its name."""
    return entry.built_in or (id(entry) in _makers and _makers[id(entry)][1] in (None, *files))


def _failed(name: str, error: BaseException) -> str:
    message = f"the plug-in {name} failed to load: {describe(error)}"
    _log.warning(message)
    return message


class _Loader(SourceFileLoader):
    def get_data(self, path: str) -> bytes:
        if path != self.path:
            raise FileNotFoundError(path)  # cached bytecode may be that of another text
        file = Path(path).resolve()
        _loaded[file] = _frozen[file] if file in _frozen else _text(file)
        return _loaded[file].encode()


def _text(path: Path) -> str:
    """Python itself refuses what Windows editors save: UTF-16, and undeclared Windows-1252."""
    raw = read_bytes(path)
    if b"coding" not in raw[:200]:
        return read_text(path)
    return re.sub(
        r"(?m)^([ \t]*#.*?)coding(?=[:=])", r"\1", importlib.util.decode_source(raw), count=1
    )


class _FrozenFinder:
    """Serves a plug-in's local modules as they were when the command began."""

    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        found = PathFinder.find_spec(name, path)
        stems = [Path(folder, name.rpartition(".")[2]).resolve() for folder in path or sys.path]
        files = [file for stem in stems for file in (stem / "__init__.py", stem.with_suffix(".py"))]
        if found and found.origin and is_library(found.origin):
            return None
        for file in files:
            if file in _frozen:
                loader = _Loader(name, str(file))
                return importlib.util.spec_from_file_location(name, file, loader=loader)
        return None


def snapshot(files: Iterable[Path]) -> dict[Path, str]:
    """The texts that a command runs and keys its results by, whatever is edited meanwhile."""
    found = {source for path in files for source in sources(path) if source.suffix in _TEXTS}
    return {source: _loaded.get(source) or _text(source) for source in found}


def freeze(texts: Mapping[Path, str], plugins: Iterable[Path], folder: Path) -> None:
    """In a worker: run these texts. Its own child processes find them by name in `folder`."""
    if not texts:
        return
    saved = folder / "sources.json"
    saved.write_text(json.dumps({str(path): text for path, text in texts.items()}), "utf-8")
    for path in plugins:
        stub = f"import {__name__} as plugins\nplugins.adopt({str(saved)!a}, {str(path)!a})\n"
        (folder / f"{_module_name(path)}.py").write_text(stub, encoding="utf-8")
    sys.path.append(str(folder))
    _serve(texts)


def adopt(saved: str, plugin: str) -> None:
    """In a plug-in's own child process: load it, so that its functions can be unpickled."""
    texts = json.loads(Path(saved).read_text(encoding="utf-8"))
    _serve({Path(path): text for path, text in texts.items()})
    _log.disabled = True
    _load_file(Path(plugin))


def _serve(texts: Mapping[Path, str]) -> None:
    _frozen.update(texts)
    if _FrozenFinder not in sys.meta_path:
        sys.meta_path.insert(sys.meta_path.index(PathFinder), _FrozenFinder)


def _module_name(path: Path) -> str:
    return f"vibench_plugin_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"


def _load_file(path: Path) -> str:
    name = _module_name(path)
    if path.suffix == ".m":
        return _load_m_file(path, name)
    spec = importlib.util.spec_from_file_location(name, path, loader=_Loader(name, str(path)))
    assert spec and spec.loader
    # At the end, so that a file of the user's cannot shadow a library.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    # Cached bytecode can outlive an edit made within the same second.
    sys.dont_write_bytecode = True
    before = set(sys.modules)
    try:
        sys.modules[name] = importlib.util.module_from_spec(spec)
        with _loading(path):
            spec.loader.exec_module(sys.modules[name])
    except (Exception, SystemExit) as error:
        return _failed(path.name, error)
    finally:
        files = (getattr(sys.modules[new], "__file__", None) for new in set(sys.modules) - before)
        local = (Path(file).resolve() for file in files if file and not is_library(file))
        _imported.setdefault(path, set()).update(local)
    return ""


def _load_m_file(path: Path, module: str) -> str:
    from vibench.matlab.plugin import read_method

    try:
        with _loading(path):
            METHODS.add(read_method(path, _m_text, module))
    except Exception as error:
        return _failed(path.name, error)
    return ""


def _m_text(file: Path) -> str:
    _loaded[file] = _frozen[file] if file in _frozen else read_text(file)
    return _loaded[file]


def sources(path: Path) -> set[Path]:
    """A plug-in and the local files that it imports, at load or later inside a function."""
    if path.suffix == ".m":
        from vibench.matlab import plugin

        return plugin.sources(path, lambda file: _loaded.get(file) or read_text(file))
    found: set[Path] = set()
    waiting = {path, *_imported.get(path, ())}
    while waiting:
        found.add(file := waiting.pop())
        waiting |= set(_local_imports(file, path.parent)) - found
    return found


def _local_imports(file: Path, root: Path) -> Iterator[Path]:
    nodes: Iterable[ast.AST] = ()
    with suppress(SyntaxError, ValueError):
        nodes = ast.walk(ast.parse(read_text(file)))
    for node in nodes:
        folders = [root, file.parent]
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module or ''}.{alias.name}".lstrip(".") for alias in node.names]
            folders = list(file.parents[node.level - 1 : node.level]) if node.level else folders
        elif isinstance(node, ast.Call) and "import" in ast.unparse(node.func):
            names = [str(a.value) for a in node.args[:1] if isinstance(a, ast.Constant)]
        else:
            continue
        for folder in folders:
            for name in names:
                stem = folder
                for part in filter(str.isidentifier, name.split(".")):
                    stem /= part
                    for candidate in (stem.with_name(f"{part}.py"), stem / "__init__.py"):
                        if candidate.is_file() and not is_library(str(candidate)):
                            yield candidate.resolve()
