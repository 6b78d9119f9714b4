"""The sections of a config. Their fields are checked as a method's parameters are."""

from dataclasses import dataclass, field
from functools import cache
from typing import Annotated, Any, Literal, TypeVar

from vibench.core.errors import InputError, located
from vibench.core.parameters import Param, Parameter, parameters_of
from vibench.core.rules import Stop
from vibench.files.tree import known_keys, place_of, plain

Section = TypeVar("Section")
Rule = Literal["residual", "step", "max-block-step", "tao-yuan", "relative-gap"]


@dataclass(frozen=True)
class StopSection:
    rule: Rule = "residual"
    tol: Annotated[list[float], Param(gt=0)] = field(default_factory=lambda: [1e-6])
    max_iter: Annotated[int, Param(ge=0)] = 100_000
    time_limit: Annotated[float | None, Param(gt=0, le=1e8)] = None

    def stops(self) -> list[Stop]:
        if not self.tol:
            raise InputError("tol is an empty list")
        return [Stop(self.rule, t, self.max_iter, self.time_limit) for t in dict.fromkeys(self.tol)]


@dataclass(frozen=True)
class TableSection:
    rows: list[str] | None = None
    columns: list[str] | None = None
    across: list[str] | None = None
    baseline: str | None = None
    ranking: bool = False


@dataclass(frozen=True)
class TimingSection:
    repeats: Annotated[int, Param(ge=0, le=1000)] = 3
    shorter_than: Annotated[float, Param(ge=0)] = 0.1
    blas_threads: Annotated[int, Param(ge=1, le=1024)] = 1


@dataclass(frozen=True)
class Options:
    """The top-level keys that hold one value."""

    title: str | None = None
    history: bool = True
    reduced: bool = False
    recommended: bool = False
    sensitivity: Annotated[int, Param(ge=0, le=1000)] = 0


@cache
def fields(kind: Any) -> dict[str, Parameter]:
    return parameters_of(kind, skip=0)


def section(kind: type[Section], node: Any, what: str, place: str = "") -> Section:
    parameters = fields(kind)  # type: ignore[arg-type]
    values = {}
    for key, value in known_keys({} if node is None else node, parameters, what, place).items():
        with located(place_of(value, key)):
            values[str(key)] = parameters[key].check(plain(value))
    return kind(**values)
