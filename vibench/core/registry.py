"""Methods and problem families by name. Built-in ones and plug-ins come through the same door."""

import inspect
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from importlib import import_module
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from vibench.core import limits
from vibench.core.errors import InputError, Unsupported, canonical, located, unknown
from vibench.core.first_names import FIRST_NAMES
from vibench.core.needs import Need
from vibench.core.parameters import Parameter, parameters_of, resolve
from vibench.core.problem import VI, SeparableVI
from vibench.core.reduced import Reduced

Function = TypeVar("Function", bound=Callable[..., Any])
_SEEDS = ("seed", "rng")


@dataclass
class Entry:
    name: str
    function: Callable[..., Any]
    aliases: Sequence[str] = ()
    source: str = ""
    parameters: dict[str, Parameter] = field(default_factory=dict)

    @property
    def doc(self) -> str:
        return inspect.getdoc(self.function) or ""

    @property
    def summary(self) -> str:
        return self.doc.partition("\n")[0]

    @property
    def built_in(self) -> bool:
        return str(getattr(self.function, "__module__", "")).startswith("vibench.")

    @property
    def origin(self) -> str:
        code = getattr(inspect.unwrap(self.function), "__code__", None)
        return code.co_filename if code else str(getattr(self.function, "path", self.function))

    def resolve(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """All parameters: the given ones checked, and the rest at their defaults."""
        with located(self.name):
            return resolve(self.parameters, given)


@dataclass
class Method(Entry):
    needs: Sequence[Need] = ()
    reference: int = 0  # if positive, advice may name it; the least that suits comes first
    latex: str = ""
    counted: bool = True  # False if its work cannot be seen, as that of an outside solver
    setup: Callable[[], object] | None = None  # loads a library, off the clock
    language: str = ""  # if not Python

    def is_random(self, params: Mapping[str, Any]) -> bool:
        """Whether it takes a seeded `rng`. One with a default or a value is its own parameter."""
        rng = self.parameters.get("rng")
        return bool(rng and rng.is_generator and params.get("rng") is None)

    def supports(self, problem: VI, params: Mapping[str, Any]) -> bool:
        return all(need.met(problem, params) for need in self.needs)

    def posed(self, problem: VI, params: Mapping[str, Any], reduced: bool = False) -> VI:
        """The form in which this method gets a problem. This is off the clock."""
        if self.setup:
            with suppress(Unsupported):  # `check` says so
                self.setup()
        if not self.built_in:
            import_module("vibench.core.linear")
        if reduced and isinstance(problem, SeparableVI) and problem.reducible:
            plain = Reduced(problem)
            return plain if self.supports(plain, params) else problem
        return problem.in_form(next((need.kind for need in self.needs if need.kind), ""))

    def check(self, problem: VI, params: Mapping[str, Any]) -> None:
        for need in self.needs:
            if not need.met(problem, params):
                raise Unsupported(f"needs {need.text}")
        if self.setup:
            self.setup()


@dataclass(frozen=True)
class Recommended:
    """Parameters by method, and a tolerance for the residual that those methods can reach."""

    params: Mapping[str, Mapping[str, Any]]
    tol: float | None = None


@dataclass
class Family(Entry):
    memory: Callable[..., float] | None = None
    locate: Callable[[dict[str, Path]], dict[str, Path]] | None = None
    files_replace_draw: bool = False
    recommends: Callable[..., Recommended] | None = None
    members: Callable[[Path], list[Path] | None] | None = None

    @cached_property
    def _seed_argument(self) -> str | None:
        return next((n for n in inspect.signature(self.function).parameters if n in _SEEDS), None)

    @property
    def random(self) -> bool:
        return self._seed_argument is not None

    def is_random(self, has_files: bool) -> bool:
        return self.random and not (has_files and self.files_replace_draw)

    def files(self, params: Mapping[str, Any], base: Path) -> dict[str, Path]:
        """The input files that the parameters name, with paths taken relative to `base`."""
        files = {}
        for name, value in params.items():
            if self.parameters[name].names_file(value):
                files[name] = (base / Path(value).expanduser()).resolve()
                if not files[name].exists():
                    names = [str(choice) for choice in self.parameters[name].choices]
                    hint = f", and an {unknown(name, value, names)}" if names else ""
                    raise InputError(f"{name}: there is no file '{base / value}'{hint}")
        return self.locate(files) if self.locate else files

    def require_memory(self, params: Mapping[str, Any]) -> None:
        if self.memory:
            limits.require_memory(self.memory(**params), self.name)

    def build(self, params: Mapping[str, Any], seed: int | None = None) -> VI:
        """An instance. It depends on the parameters and the seed alone."""
        self.require_memory(params)
        arguments = dict(params)
        if self._seed_argument:
            seed = seed or 0
            wants_rng = self._seed_argument == "rng"
            arguments[self._seed_argument] = np.random.default_rng(seed) if wants_rng else seed
        problem = self.function(**arguments)
        if not isinstance(problem, VI):
            kind = type(problem).__name__
            raise InputError(f"{self.origin}: {self.name} must return a vibench.VI, not {kind}")
        return problem


E = TypeVar("E", bound=Entry)


class Registry(Generic[E]):
    """The built-in entries are imported when they are first wanted, which keeps start-up short."""

    def __init__(self, kind: str, package: str) -> None:
        self.kind, self._package = kind, package
        self._entries: dict[str, E] = {}
        self._is_full = False

    def fill(self, name: object = None) -> None:
        """Import the file that is called as the entry is, or else all of them."""
        if self._is_full or (name is not None and canonical(name) in self._entries):
            return
        root = Path(__file__).parents[1]
        files = sorted((root / self._package).glob("*/[!_]*.py"))
        for file in sorted(files, key=lambda file: file.stem != canonical(name)):
            import_module(".".join(["vibench", *file.relative_to(root).with_suffix("").parts]))
            if name is not None and canonical(name) in self._entries:
                return
        self._is_full = True

    def add(self, entry: E) -> None:
        if not entry.built_in:
            self.fill()
        names = [canonical(name) for name in (entry.name, *entry.aliases)]
        for name in names:
            if not (old := self._entries.get(name)):
                continue
            if old.built_in and name in FIRST_NAMES[self.kind]:
                raise InputError(f"the {self.kind} name '{entry.name}' is taken by vibench")
            if old.built_in:
                logging.getLogger("vibench").warning(
                    f"{entry.origin}: its {self.kind} '{entry.name}' hides vibench's '{old.name}'"
                )
            # A file may define its own names again, as a notebook cell does when it is rerun.
            elif old.function.__module__ != entry.function.__module__:
                logging.getLogger("vibench").warning(
                    f"{entry.origin} replaces the {self.kind} '{old.name}' of {old.origin}"
                )
        self._entries.update(dict.fromkeys(names, entry))

    def __getitem__(self, name: object) -> E:
        self.fill(name)
        if entry := self._entries.get(canonical(name)):
            return entry
        names = [spelling for entry in self for spelling in (entry.name, *entry.aliases)]
        raise InputError(unknown(self.kind, name, names))

    def added(self) -> list[E]:
        """Those that are not built in."""
        return [entry for entry in self._entries.values() if not entry.built_in]

    def __contains__(self, name: object) -> bool:
        self.fill(name)
        return canonical(name) in self._entries

    def __iter__(self) -> Iterator[E]:
        self.fill()
        return iter(sorted({e.name: e for e in self._entries.values()}.values(), key=_by_name))


def _by_name(entry: Entry) -> str:
    return entry.name.casefold()


METHODS: Registry[Method] = Registry("method", "methods")
FAMILIES: Registry[Family] = Registry("problem family", "problems")


def as_method(function: Callable[..., Any]) -> Method:
    """A function's own entry if it is registered, and else one under the function's name."""
    known = (entry for entry in METHODS.added() if entry.function is function)
    return next(known, None) or Method(
        _name_of(function), function, (), "", parameters_of(function, 1)
    )


def as_family(problem: VI | Callable[..., VI], name: str = "") -> Family:
    """An instance, or a function that makes one, as a family that is in no registry."""
    if isinstance(problem, VI):
        return Family(name or "problem", partial(_given, problem))
    known = next((entry for entry in FAMILIES.added() if entry.function is problem), None)
    entry = known or Family(_name_of(problem), problem, (), "", _family_parameters(problem))
    return replace(entry, name=name or entry.name)


def _given(problem: VI) -> VI:
    return problem


def _name_of(function: Any) -> str:
    return getattr(getattr(function, "func", function), "__name__", type(function).__name__)


def _family_parameters(function: Callable[..., Any]) -> dict[str, Parameter]:
    return {k: v for k, v in parameters_of(function, 0).items() if k not in _SEEDS}


def _require_name(name: object, decorator: str) -> None:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f'give the {decorator} a name: @vibench.{decorator}("NAME")')


def method(
    name: str,
    *,
    aliases: Sequence[str] = (),
    needs: Sequence[Need] = (),
    source: str = "",
    reference: int = 0,
    latex: str = "",
    counted: bool = True,
    setup: Callable[[], object] | None = None,
) -> Callable[[Function], Function]:
    """Register a generator `function(vi, *, parameter=default, ...)` that yields its iterates.

    source: what to cite. reference: its rank among those that advice may name.
    """
    _require_name(name, "method")

    def register(function: Function) -> Function:
        parameters = parameters_of(function, skip=1)
        METHODS.add(
            Method(
                name, function, aliases, source, parameters, needs, reference, latex, counted, setup
            )
        )
        return function

    return register


def problem(
    name: str,
    *,
    aliases: Sequence[str] = (),
    source: str = "",
    memory: Callable[..., float] | None = None,
    locate: Callable[[dict[str, Path]], dict[str, Path]] | None = None,
    files_replace_draw: bool = False,
    recommends: Callable[..., Recommended] | None = None,
    members: Callable[[Path], list[Path] | None] | None = None,
) -> Callable[[Function], Function]:
    """Register a family: a `function(*, parameter=default, ...)` that returns a VI.

    A random family takes `rng`, a NumPy Generator, or `seed`, a whole number.
    memory: parameters -> the bytes that an instance needs.
    locate: the input files that the user named -> all that the family will read.
    files_replace_draw: an instance with input files is not random, so it needs no seeds.
    recommends: parameters -> what `compare` and `solve` take where the user sets nothing.
    members: a folder -> the files of its problems, or None if it is one problem itself.
    """
    _require_name(name, "problem")

    def register(function: Function) -> Function:
        parameters = _family_parameters(function)
        FAMILIES.add(
            Family(
                name,
                function,
                aliases,
                source,
                parameters,
                memory,
                locate,
                files_replace_draw,
                recommends,
                members,
            )
        )
        return function

    return register
