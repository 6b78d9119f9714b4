"""The number of BLAS threads."""

import sys
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController


def _controller() -> Any:
    return _found("scipy.linalg" in sys.modules)  # SciPy has a BLAS of its own


@cache
def _found(with_scipy: bool) -> Any:
    return ThreadpoolController().select(user_api="blas")


def threads(count: int) -> AbstractContextManager[Any]:
    if all(library.num_threads == count for library in _controller().lib_controllers):
        return nullcontext()
    return _controller().limit(limits=count)


def libraries() -> list[dict[str, Any]]:
    wanted = ("internal_api", "version", "architecture", "num_threads")
    return [{key: library.get(key) for key in wanted} for library in _controller().info()]
