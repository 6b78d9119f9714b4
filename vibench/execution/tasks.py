"""The units of work. They run the same in this process, in a local worker and on a cluster."""

import statistics
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, redirect_stdout, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import numpy as np

from vibench.config import plugins
from vibench.config.plan import ProblemSpec, RunSpec
from vibench.config.schema import TimingSection
from vibench.core import blas, driver
from vibench.core.errors import describe
from vibench.core.problem import VI
from vibench.core.result import Result
from vibench.execution import environment, fingerprint, perturb
from vibench.files.records import COUNTERS, MEASURES, Record, field
from vibench.files.results import jsonable

# (seconds, or None for no limit) -> a context that is killed when they are over
Watchdog = Callable[[float | None], AbstractContextManager[Any]]
BUILD_SECONDS = 600.0
_UNEQUAL_REPEATS = (
    "a repeat had other counts, as when work is cached between runs, so the first time is kept"
)

_latest: dict[Any, VI] = {}


def unwatched(seconds: float | None) -> AbstractContextManager[Any]:
    return nullcontext()


class FilesChanged(Exception):
    pass


def build(problem: ProblemSpec, seed: int | None, contents: str | None = None) -> VI:
    """The instance. The latest one is kept, since runs come instance by instance.

    contents: the digest of the input files by which the run is keyed.
    """
    family, files = problem.entry, problem.files.values()
    key = (family.function, problem.identity, seed, contents or fingerprint.digest(files))
    if key not in _latest:
        _latest.clear()
        try:
            with blas.threads(1), np.errstate(all="ignore"):
                instance = family.build(problem.params | problem.files, seed)
        finally:
            if files and contents and contents != fingerprint.digest(files):
                raise FilesChanged("an input file changed while the command ran")
        _latest[key] = instance
    return _latest[key]


def hard_limit(spec: RunSpec) -> float | None:
    """A little past the time limit, so that a method that does yield ends with its counts."""
    return spec.stop.time_limit and spec.stop.time_limit * 1.1 + 0.5


def record_of(spec: RunSpec, result: Result) -> Record:
    found = {
        "problem": spec.problem.described,
        "method": spec.method.label,
        "name": spec.method.name,
        "params": spec.method.params,
        "seed": spec.seed,
        "tol": spec.stop.tol,
        "rule": spec.stop.rule,
        "perturbation": spec.perturbation,
        "status": result.status,
        "message": result.message,
        **{name: getattr(result, name, 0) for name in MEASURES},
        "metrics": result.metrics,
        "timed_repeats": 0,
        **environment.hardware(),
    }
    own = {name: n for name, n in result.own_counts.items() if name not in COUNTERS}
    optional = {
        "reduced": spec.reduced,
        "counters": own,
        "form": result.form,
        "warnings": result.warnings,
        "history": result.history,
        "recommended": spec.method.recommended,
    }
    return jsonable(found | {key: value for key, value in optional.items() if value})


def failed(spec: RunSpec, status: Any, message: str) -> Record:
    """The record of a run that left no result. Its counts are unknown, not zero."""
    record = record_of(spec, Result(status, message, np.empty(0)))
    return cast(Record, record | dict.fromkeys((*COUNTERS, "cpu_time", "wall_time")))


def is_short(record: Record, timing: TimingSection) -> bool:
    """Whether a run is to be repeated for its time. Its first run is then the warm-up."""
    is_timed = record["status"] == "converged" and not record["perturbation"] and timing.repeats
    return bool(is_timed and 0 < (record["wall_time"] or 0) < timing.shorter_than)


@dataclass(frozen=True)
class Task:
    """One run; or, with `finished`, repeats of those runs on one instance, to time them."""

    specs: tuple[RunSpec, ...]
    plugins: tuple[Path, ...]
    timing: TimingSection
    finished: tuple[Record, ...] = ()
    alone: bool = False  # no other run shares the instance, so the repeats need not wait
    contents: str | None = None  # the digest of the instance's files

    def __call__(
        self, watchdog: Watchdog = unwatched, observe: driver.Observer | None = None
    ) -> list[Record]:
        spec = self.specs[0]
        try:
            # What a plug-in prints must not get into the results.
            with redirect_stdout(sys.stderr):
                with watchdog(spec.stop.time_limit and max(BUILD_SECONDS, spec.stop.time_limit)):
                    plugins.load_once(self.plugins)
                    if broken := spec.problem.broken or spec.method.broken:
                        return [failed(spec, "error", broken)]
                    instance = build(spec.problem, spec.seed, self.contents)
                    posed = [
                        s.method.entry.posed(instance, s.method.params, s.reduced)
                        for s in self.specs
                    ]
                with blas.threads(self.timing.blas_threads):
                    if self.finished:
                        return self._time(posed, self.finished, watchdog)
                    with watchdog(hard_limit(spec)):
                        record = _solve(spec, posed[0], observe)
                    if self.alone and is_short(record, self.timing):
                        with suppress(Exception):
                            record |= self._time(posed, (record,), watchdog)[0]
                    return [record]
        except FilesChanged as change:
            return self.lost("error", str(change), interrupted=True)
        except (Exception, SystemExit) as error:
            if is_memory := isinstance(error, MemoryError):
                _latest.clear()
            return self.lost("error", describe(error), interrupted=is_memory)

    def lost(self, status: str, message: str, interrupted: bool = False) -> list[Record]:
        """What to record if the task cannot finish. Lost repeats leave the first timing.

        interrupted: the cause may lie outside the run, so that `--resume` makes it again.
        """
        mark: Record = {"interrupted": True} if interrupted else {}
        return [] if self.finished else [failed(self.specs[0], status, message) | mark]

    def _time(self, posed: list[VI], runs: tuple[Record, ...], watchdog: Watchdog) -> list[Record]:
        def replay(spec: RunSpec, problem: VI, run: Record) -> driver.Repeat:
            with watchdog(hard_limit(spec)):
                method = spec.method.entry
                return driver.replay(problem, method, spec.method.params, run["iterations"] or 0)

        # Round by round, so that a slow moment of the machine falls on all methods alike.
        rounds = [list(map(replay, self.specs, posed, runs)) for _ in range(self.timing.repeats)]
        return list(map(_timing, runs, zip(*rounds)))


def _timing(run: Record, repeats: tuple[driver.Repeat, ...]) -> Record:
    work = [name for name in COUNTERS if not name.endswith("iterations")]
    if any(repeat.counts[name] != field(run, name) for repeat in repeats for name in work):
        return {"warnings": [*run.get("warnings", []), _UNEQUAL_REPEATS]}
    return {
        "cpu_time": statistics.median(repeat.cpu_time for repeat in repeats),
        "wall_time": statistics.median(repeat.wall_time for repeat in repeats),
        "timed_repeats": len(repeats),
        "host": environment.hardware()["host"],
        "cpu": environment.cpu(),
    }


def _solve(spec: RunSpec, problem: VI, observe: driver.Observer | None) -> Record:
    x0 = disturb = None
    if spec.perturbation:
        size = perturb.ROUNDING_SIZE if spec.rounding else perturb.START_SIZE
        x0 = perturb.moved_start(problem, spec.perturbation, size)
        disturb = perturb.rounding_errors(spec.perturbation) if spec.rounding else None
    children = _children_time()
    result = driver.run(
        problem, spec.method.entry, spec.method.params, spec.stop,
        x0=x0, disturb=disturb, reraise=MemoryError, history=spec.history, observe=observe,
    )  # fmt: skip
    processes = sys.modules.get("multiprocessing")
    if _children_time() > children or (processes and processes.active_children()):
        result.warnings.append("cpu_time leaves out the work of its child processes; see wall_time")
    record = record_of(spec, result) | {"dimension": problem.x0.size}
    if spec.keep and result.w is not None and result.status not in ("unsupported", "error"):
        with np.errstate(all="ignore"):
            if spec.keep == "solution":
                record["solution"] = jsonable(problem.details(result.w))
            else:
                record["signature"] = jsonable(_sketch(problem.signature(result.w)))
    return record


def _children_time() -> float:
    if sys.platform == "win32":
        return 0.0
    import resource

    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def _sketch(signature: Any, length: int = 4) -> Any:
    """A few fixed random projections, which any change to a long vector moves."""
    if signature.size <= length:
        return signature
    # RandomState's stream is frozen across NumPy versions, so saved baselines stay valid.
    signs = np.random.RandomState(0).randint(0, 2, (length, signature.size)) * 2.0 - 1
    return signs @ signature / np.sqrt(signature.size)
