"""Methods and problems that exist only in this process, such as those of a notebook cell."""

import hashlib
import pickle
import sys
import uuid
from functools import cached_property, lru_cache
from typing import Any, Generic

from vibench.core.errors import InputError
from vibench.core.registry import E


class Live(Generic[E]):
    """An entry that a worker cannot look up by name, and so gets by value."""

    def __init__(self, entry: E) -> None:
        self.entry = entry

    @cached_property
    def _pickled(self) -> bytes | Exception:
        import cloudpickle

        module = sys.modules.get(getattr(self.entry.function, "__module__", ""))
        if module and module.__name__.startswith("vibench_plugin_"):
            cloudpickle.register_pickle_by_value(module)
        try:
            return cloudpickle.dumps(self.entry)
        except Exception as error:
            return error

    @cached_property
    def digest(self) -> str:
        """What cannot be pickled cannot be recognised either, so it is never resumed."""
        found = self._pickled
        return hashlib.sha256(found).hexdigest() if isinstance(found, bytes) else uuid.uuid4().hex

    def require_sendable(self) -> None:
        if isinstance(self._pickled, Exception):
            raise InputError(
                f"{self.entry.name} cannot be sent to a worker process, which jobs and time limits "
                f"need: {self._pickled}"
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self._pickled,)


@lru_cache(maxsize=16)
def _received(pickled: bytes) -> Live[Any]:
    live = Live(pickle.loads(pickled))
    live._pickled = pickled
    return live
