"""Carrying out a list of runs: hand out tasks, keep each result at once, then repeat short runs."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vibench.config.plan import Experiment, RunSpec
from vibench.core.errors import InputError
from vibench.execution.executors import Executor, InProcess, LocalWorkers
from vibench.execution.fingerprint import Fingerprints
from vibench.execution.tasks import Task, is_short
from vibench.files.paths import scrubbed
from vibench.files.records import Record


class Progress:
    """What a sweep tells whoever watches it. This one is quiet."""

    def begin(self, runs: int) -> None: ...

    def started(self, spec: RunSpec) -> None: ...

    def iterated(self, iteration: int, measure: float) -> None: ...

    def advance(self, runs: int) -> None: ...

    def close(self) -> None: ...


@dataclass(frozen=True)
class Resources:
    jobs: int | None = None
    scheduler: str | None = None
    progress: Progress = field(default_factory=Progress)


def keys_of(experiment: Experiment, specs: list[RunSpec]) -> list[str]:
    return list(map(Fingerprints(experiment.plugins, experiment.timing.blas_threads), specs))


def sweep(
    experiment: Experiment,
    specs: list[RunSpec],
    resources: Resources,
    saved: Mapping[str, Record] | None = None,
    keep: Callable[[Record], None] = lambda record: None,
) -> list[Record]:
    """The records of all `specs`, in order. `saved` ones are reused, and new ones go to `keep`."""
    prints = Fingerprints(experiment.plugins, experiment.timing.blas_threads)
    keys = list(map(prints, specs))
    state = _Sweep(experiment, dict(zip(keys, specs)), prints, saved or {}, keep)
    resources.progress.begin(state.unfinished.total())
    if state.waiting:
        with closing(_executor(experiment, specs, resources, prints.texts)) as executor:
            state.carry_out(executor, resources.progress)
    return [state.records[key] for key in keys]


def _executor(
    experiment: Experiment, specs: list[RunSpec], resources: Resources, texts: Mapping[Path, str]
) -> Executor:
    # Only another process can be killed at a time limit, or survive a plug-in's crash.
    is_apart = resources.jobs or experiment.plugins or any(spec.stop.time_limit for spec in specs)
    if not (is_apart or resources.scheduler):
        return InProcess(resources.progress.iterated)
    for live in {part.live for spec in specs for part in (spec.problem, spec.method) if part.live}:
        live.require_sendable()
    if resources.scheduler:
        try:
            from vibench.execution.cluster import Cluster
        except ModuleNotFoundError:
            raise InputError("--scheduler needs Dask: install vibench's extra 'cluster'") from None
        return Cluster(resources.scheduler, specs, texts)
    return LocalWorkers(min(resources.jobs or 1, len(specs)), experiment.timing.blas_threads, texts)


class _Sweep:
    def __init__(
        self,
        experiment: Experiment,
        specs: dict[str, RunSpec],
        prints: Fingerprints,
        saved: Mapping[str, Record],
        keep: Callable[[Record], None],
    ) -> None:
        self.timing, self.plugins = experiment.timing, experiment.plugins
        self.specs, self.keep, self.prints = specs, keep, prints
        self.records = {key: saved[key] for key in specs if key in saved}
        missing = [key for key in specs if key not in saved]
        self.unfinished = Counter(specs[key].instance for key in missing)
        together: dict[Any, list[str]] = defaultdict(list)
        for key in sorted(missing, key=lambda key: specs[key].stop.budgets):
            together[specs[key].lineage if specs[key].stop.budgets else key].append(key)
        place = {key: index for index, key in enumerate(missing)}
        groups = sorted(together.values(), key=lambda keys: place[keys[0]])
        self.waiting = deque((keys, self._task(keys)) for keys in groups)
        self.short: dict[Any, list[str]] = defaultdict(list)

    def _task(self, keys: list[str], finished: tuple[Record, ...] = ()) -> Task:
        specs = tuple(self.specs[key] for key in keys)
        alone = self.unfinished[specs[0].instance] == len(specs)
        contents = self.prints.files(tuple(specs[0].problem.files.values()))
        return Task(specs, self.plugins, self.timing, finished, alone, contents)

    def carry_out(self, executor: Executor, progress: Progress) -> None:
        running: dict[int, list[str]] = {}
        while self.waiting or running:
            while self.waiting and executor.has_room():
                keys, task = self.waiting.popleft()
                running[id(task)] = keys
                progress.started(task.specs[0])
                executor.submit(task)
            if not (finished := executor.next_finished()):
                progress.advance(0)
                continue
            task, records = finished
            for key, record in zip(running.pop(id(task)), records):
                record["key"] = key
                if record.get("message"):
                    files = [*self.plugins, *task.specs[0].problem.files.values()]
                    record["message"] = scrubbed(record["message"], files)
                self.keep(record)
                self.records.setdefault(key, {}).update(record)
                if not task.finished:
                    self._after_run(key, record, task.alone)
                    progress.advance(1)

    def _after_run(self, key: str, record: Record, was_timed: bool) -> None:
        """When an instance is done, its short runs are timed together."""
        instance = self.specs[key].instance
        if is_short(record, self.timing) and not was_timed:
            self.short[instance].append(key)
        self.unfinished[instance] -= 1
        if not self.unfinished[instance] and (keys := self.short.pop(instance, [])):
            finished = tuple(self.records[key] for key in keys)
            self.waiting.appendleft((keys, self._task(keys, finished)))
