"""Progress on a terminal, and silence in a pipe."""

import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from vibench.config.plan import RunSpec
from vibench.execution.sweep import Progress, Resources


class _Bar(Progress):
    """Redrawn by the sweep itself, off the clock: a drawing thread would add to the CPU times."""

    def __init__(self) -> None:
        from rich import progress
        from rich.console import Console

        self.bar = progress.Progress(
            progress.BarColumn(24),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description} {task.fields[state]}", markup=False),
            console=Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self.task = self.bar.add_task("", state="")
        self.due = time.monotonic() + 0.3

    def begin(self, runs: int) -> None:
        self.bar.update(self.task, total=runs, completed=0)

    def started(self, spec: RunSpec) -> None:
        text = f"{spec.method.label} on {spec.problem.family}"
        self.bar.update(self.task, description=text, state="")

    def iterated(self, iteration: int, measure: float) -> None:
        if time.monotonic() > self.due:
            self.bar.update(self.task, state=f"(iteration {iteration:,}: {measure:.1e})")
            self.advance(0)

    def advance(self, runs: int) -> None:
        self.bar.advance(self.task, runs)
        if time.monotonic() > self.due:
            self.bar.start()
            self.bar.refresh()
            self.due = time.monotonic() + 0.2


@contextmanager
def resources(flags: Mapping[str, Any]) -> Iterator[Resources]:
    """Where the flags say to run, with progress shown if someone is watching."""
    bar = _Bar() if sys.stderr.isatty() else None
    try:
        yield Resources(flags.get("jobs"), flags.get("scheduler"), bar or Progress())
    finally:
        if bar and bar.bar.live.is_started:
            bar.bar.stop()
