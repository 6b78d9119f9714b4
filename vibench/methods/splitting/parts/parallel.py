"""Work on the blocks, one after another or in threads. NumPy and LAPACK release the GIL."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np

BlockMap = Callable[..., list[Any]]


def in_turn(function: Callable[..., Any], *arguments: Iterable[Any]) -> list[Any]:
    return list(map(function, *arguments))


@contextmanager
def block_map(threads: int) -> Iterator[BlockMap]:
    """A `map` that returns a list."""
    if threads == 1:
        yield in_turn
        return
    # NumPy's error state is per thread.
    with ThreadPoolExecutor(threads, initializer=np.seterr, initargs=("ignore",)) as pool:
        yield lambda function, *arguments: list(pool.map(function, *arguments))
