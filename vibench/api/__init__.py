"""The Python interface. The commands are its clients; docs/python.md says what is public."""

from typing import Any

import vibench


def __getattr__(name: str) -> Any:
    if name in ("solve", "instance"):  # the first release had them here
        return getattr(vibench, name)
    raise AttributeError(f"module 'vibench.api' has no attribute {name!r}")
