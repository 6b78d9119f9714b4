"""The same tasks on Dask distributed, with the plug-ins and input files sent along."""

import logging
import multiprocessing
import queue
import re
import shutil
import threading
import uuid
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

from distributed import Client, WorkerPlugin, get_worker

from vibench.config.plan import RunSpec
from vibench.core.errors import InputError
from vibench.execution import fingerprint
from vibench.execution.executors import POLL_SECONDS, Executor, Finished
from vibench.execution.tasks import Task
from vibench.execution.worker import Worker
from vibench.files.records import Record

# Enough to keep a large cluster busy, and few enough that the scheduler stays quick.
_IN_FLIGHT = 2000


class Cluster(Executor):
    def __init__(self, address: str, specs: list[RunSpec], texts: Mapping[Path, str]) -> None:
        try:
            self._client = Client(address, timeout=15, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler: cannot reach {address}: {error}") from None
        files: set[Path] = set()
        for path in {path for spec in specs for path in spec.problem.files.values()}:
            files.update(filter(Path.is_file, path.rglob("*")) if path.is_dir() else [path])
        self._name = f"vibench-{uuid.uuid4().hex}"
        self._client.register_plugin(_Shipment(self._name, files, texts), name=self._name)
        if not self._client.nthreads():
            logging.getLogger("vibench").warning(f"waiting for workers to join {address}")
        self._running: set[Any] = set()
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def has_room(self) -> bool:
        return len(self._running) < _IN_FLIGHT

    def submit(self, task: Task) -> None:
        future = self._client.submit(_perform, self._name, _moved(task, shipped_name), pure=False)
        self._running.add(future)
        future.add_done_callback(lambda _: self._done.put((task, future)))

    def next_finished(self) -> Finished | None:
        try:
            task, future = self._done.get(timeout=POLL_SECONDS)
            self._running.remove(future)
            return task, future.result()
        except queue.Empty:
            if self._client.status in ("closing", "closed"):
                raise ConnectionError("lost the connection to the Dask scheduler") from None
            return None
        except CancelledError:
            raise ConnectionError("lost the connection to the Dask scheduler") from None
        except InputError:
            raise
        except Exception as error:
            return task, task.lost(
                "error", f"the cluster lost the run: {type(error).__name__}", interrupted=True
            )

    def close(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            if self._client.status == "running":
                self._client.cancel(list(self._running))
                self._client.unregister_worker_plugin(self._name)
        self._client.close()


def shipped_name(path: PurePath) -> str:
    """Plain text, since a Linux worker cannot unpickle the paths of a Windows client."""
    return "/".join(filter(None, [re.sub(r"\W", "", path.drive), *path.parts[1:]]))


def _moved(task: Task, move: Callable[[Any], Any]) -> Task:
    problem = task.specs[0].problem
    params = {k: str(v) if isinstance(v, PurePath) else v for k, v in problem.params.items()}
    files = {key: move(path) for key, path in problem.files.items()}
    problem = replace(problem, params=params, files=files)
    specs = tuple(replace(spec, problem=problem) for spec in task.specs)
    return replace(task, specs=specs, plugins=tuple(map(move, task.plugins)))


class _Shipment(WorkerPlugin):
    """Lays the files out on every Dask worker, also on one that joins later."""

    def __init__(self, name: str, files: Iterable[Path], texts: Mapping[Path, str]) -> None:
        self.name, self.code = name, fingerprint.own_code()
        self.contents = {shipped_name(path): path.read_bytes() for path in files}
        self.texts = {shipped_name(path): text for path, text in texts.items()}

    def setup(self, worker: Any) -> None:
        self.root = Path(worker.local_directory, self.name).resolve()
        self.workers: dict[int, Worker] = {}
        sources = {name: text.encode() for name, text in self.texts.items()}
        for name, content in (self.contents | sources).items():
            (self.root / name).parent.mkdir(parents=True, exist_ok=True)
            (self.root / name).write_bytes(content)

    def teardown(self, worker: Any) -> None:
        for process in self.workers.values():
            process.close()
        shutil.rmtree(self.root, ignore_errors=True)


def _perform(name: str, task: Task) -> list[Record]:
    """Each Dask thread drives a child process, so a hard time limit never kills Dask's worker."""
    shipment = get_worker().plugins[name]
    if shipment.code != fingerprint.own_code():
        raise InputError("--scheduler: a worker has another version of vibench; install the same")
    multiprocessing.current_process().daemon = False  # or it could not have a child
    thread = threading.get_ident()
    if thread not in shipment.workers:
        shipment.workers[thread] = Worker(
            task.timing.blas_threads,
            {shipment.root / name: text for name, text in shipment.texts.items()},
        )
    worker, task = shipment.workers[thread], _moved(task, shipment.root.joinpath)
    records = worker.outcome(task, worker.submit(task))
    for record in records:
        if "message" in record:  # name the user's file, not its copy
            record["message"] = record["message"].replace(str(shipment.root), "")
    return records
