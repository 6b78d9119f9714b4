"""One worker process that can be killed, and is replaced when it dies."""

import faulthandler
import logging
import multiprocessing
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from loky import ProcessPoolExecutor

from vibench.config import plugins
from vibench.core.errors import is_library
from vibench.execution import guardian
from vibench.execution.tasks import Task
from vibench.files.records import Record

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS",
)  # fmt: skip
_last_words: IO[str]  # in the worker: where it notes why it died


class Worker:
    """A pool of one, since a death breaks a whole pool and must cost only the task at hand."""

    def __init__(self, blas_threads: int, texts: Mapping[Path, str]) -> None:
        self._texts = texts
        self._environment = dict.fromkeys(_THREAD_VARIABLES, str(blas_threads))
        # loky would take a large instance for a leak, and replace the worker behind our back.
        self._environment["LOKY_MAX_MEMORY_LEAK_SIZE"] = "1e18"
        self._pool: Any = None
        self._folder = Path(tempfile.mkdtemp(prefix="vibench-worker-"))
        self._note = self._folder / "note"
        self._guardian = subprocess.Popen(
            [sys.executable, "-I", "-S", guardian.__file__, self._folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def submit(self, task: Task) -> Future[list[Record]]:
        if self._pool is None:
            self._note.write_bytes(b"")
            start = self._folder, self._texts, task.plugins
            self._pool = ProcessPoolExecutor(
                1, initializer=_start, initargs=start, env=self._environment
            )
        try:
            return self._pool.submit(_perform, task)
        except BrokenExecutor:  # it died while idle
            self._stop()
            return self.submit(task)

    def outcome(self, task: Task, future: Future[list[Record]]) -> list[Record]:
        """The task's records; or, if the worker died of it, a record that says so."""
        try:
            records = future.result()
        except Exception as error:
            self._stop()
            note = self._note.read_text(encoding="utf-8", errors="replace")
            frames = re.findall(r'File "(.+)", line (\d+)', note)
            own = [f" at {file}, line {line}" for file, line in frames if not is_library(file)]
            place = own[0] if own else ""
            if note.startswith("Timeout"):
                limit = task.specs[0].stop.time_limit
                return task.lost("timeout", f"killed{place}, over the time limit of {limit:g} s")
            code = re.search(r"\{(.+?)\}", str(error))
            cause = code[1] if code else type(error).__name__
            return task.lost("error", f"the worker process died{place}: {cause}", interrupted=True)
        if not records or records[0].get("interrupted"):
            self._stop()  # after a MemoryError a process cannot be trusted
        return records

    def _stop(self) -> None:
        if self._pool is not None:
            guardian.end_worker(self._folder)
            self._pool.shutdown(wait=True, kill_workers=True)
            self._pool = None

    def close(self) -> None:
        self._stop()
        shutil.rmtree(self._folder, ignore_errors=True)
        self._guardian.communicate()


def _start(folder: Path, texts: Mapping[Path, str], plugin_files: tuple[Path, ...]) -> None:
    global _last_words
    if hasattr(os, "setsid"):
        os.setsid()
    (folder / guardian.PID).write_text(str(os.getpid()), encoding="utf-8")
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    os.dup2(2, 1)  # standard output is for results
    logging.getLogger("vibench").disabled = True  # the parent has given these warnings
    _last_words = (folder / "note").open("w", encoding="utf-8")
    multiprocessing.set_start_method(None, force=True)  # a plug-in's children know no 'loky'
    plugins.freeze(texts, plugin_files, folder)


@contextmanager
def _watchdog(seconds: float | None) -> Iterator[None]:
    """faulthandler's timer is a C thread, so it fires even inside a call that holds the GIL."""
    if seconds:
        faulthandler.dump_traceback_later(seconds, exit=True, file=_last_words)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()


def _perform(task: Task) -> list[Record]:
    faulthandler.enable(_last_words)  # loky points it at standard error after the initializer
    return task(_watchdog)
