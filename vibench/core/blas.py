"""The number of BLAS threads."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_limit: ContextVar[tuple[int, ExitStack] | None] = ContextVar("limit", default=None)


def _controller() -> Any:
    return _found("scipy.linalg" in sys.modules)  # SciPy has a BLAS of its own


@cache
def _found(with_scipy: bool) -> Any:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def threads(count: int) -> Iterator[None]:
    with ExitStack() as undo:
        undo.callback(_limit.reset, _limit.set((count, undo)))
        enforce()
        yield


def enforce() -> None:
    """Put the limit of the enclosing `threads` on every BLAS, also one that was loaded since."""
    if limit := _limit.get():
        count, undo = limit
        if any(library.num_threads != count for library in _controller().lib_controllers):
            undo.enter_context(_controller().limit(limits=count))


def libraries() -> list[dict[str, Any]]:
    wanted = ("internal_api", "version", "architecture", "num_threads")
    return [{key: library.get(key) for key in wanted} for library in _controller().info()]
