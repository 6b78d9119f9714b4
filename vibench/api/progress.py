"""Progress on a terminal or in a notebook, and silence in a pipe."""

import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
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

    def close(self) -> None:
        if self.bar.live.is_started:
            self.bar.stop()


class _Notebook(Progress):
    """One output that is updated in place, and emptied at the end. It needs no widgets."""

    def __init__(self) -> None:
        self.total = self.done = 0
        self.text, self.due = "", time.monotonic() + 0.3
        self.handle: Any = None

    def begin(self, runs: int) -> None:
        self.total, self.done = runs, 0

    def started(self, spec: RunSpec) -> None:
        from html import escape

        self.text = escape(f"{spec.method.label} on {spec.problem.family}")

    def iterated(self, iteration: int, measure: float) -> None:
        self._draw(
            f"(iteration {iteration:,}: {measure:.1e})" if time.monotonic() > self.due else ""
        )

    def advance(self, runs: int) -> None:
        self.done += runs
        self._draw("")

    def _draw(self, state: str) -> None:
        if time.monotonic() < self.due:
            return
        count = f"{self.done}/{self.total}"
        bar = f'<progress value="{self.done}" max="{self.total}"></progress>'
        bundle = {"text/html": f"{bar} {count} {self.text} {state}", "text/plain": count}
        if self.handle:
            self.handle.update(bundle, raw=True)
        else:
            self.handle = sys.modules["IPython.display"].display(bundle, raw=True, display_id=True)
        self.due = time.monotonic() + 0.3

    def close(self) -> None:
        if self.handle:
            self.handle.update({"text/html": "", "text/plain": ""}, raw=True)


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    return hasattr(shell, "kernel")


@contextmanager
def resources(
    jobs: int | None = None, scheduler: str | None = None, shown: bool = True
) -> Iterator[Resources]:
    """Where to run, with progress shown if someone is watching."""
    kind = _Notebook if _in_notebook() else _Bar if sys.stderr.isatty() else Progress
    with closing(kind() if shown else Progress()) as progress:
        yield Resources(jobs, scheduler, progress)
