"""Loops that Numba compiles, if it is installed."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any


@cache
def _numba() -> Any:
    try:
        import numba
    except ImportError:
        logging.getLogger("vibench").warning(
            "without Numba, road networks are solved many times slower; install the extra 'fast'"
        )
        return None
    return numba


@cache
def compiled(function: Callable[..., Any], signature: str) -> Callable[..., Any] | None:
    """The first call compiles the loop or loads it from Numba's cache. Make it off the clock."""
    if not (numba := _numba()):
        return None
    try:
        return numba.njit(signature, cache=True)(function)
    except Exception:  # the cache has no folder, cannot be written or is damaged
        return numba.njit(signature)(function)
