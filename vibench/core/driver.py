"""The driver owns the clock, the stopping rule and the status. A method never grades itself."""

import inspect
import math
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from time import perf_counter, process_time
from typing import Any, NamedTuple

import numpy as np

from vibench.core import clock, limits
from vibench.core.advice import Advice, Trend
from vibench.core.arrays import EPS, Array, max_norm, norm
from vibench.core.counting import Counted, Disturbance, counted
from vibench.core.errors import Diverged, InputError, Stalled, Unsupported, describe
from vibench.core.history import History
from vibench.core.problem import VI, SeparableVI
from vibench.core.registry import Method
from vibench.core.result import COUNTERS, Result, Status
from vibench.core.rules import DOUBT_FACTOR, STEP_RULES, Stop, measure_for

# Iterations between looks for a stall. A prime, so that a short cycle is not taken for standstill.
_WINDOW = 47
_RUNAWAY = 1e30

Ending = tuple[Status, str]
Observer = Callable[[int, float], None]
Callback = Callable[[int, Array], object]


def run(
    problem: VI,
    method: Method,
    params: Mapping[str, Any],
    stop: Stop,
    *,
    x0: Array | None = None,
    disturb: Disturbance | None = None,
    history: bool = False,
    observe: Observer | None = None,
    callback: Callback | None = None,
    reraise: Any = (),
) -> Result:
    """Run a method to the end. Whatever goes wrong becomes the result's status and message.

    reraise: the exceptions that the caller handles itself.
    """
    state = _Run(problem, stop, problem.x0 if x0 is None else x0, history, observe)
    state.advice, state.callback = Advice(problem, method, params), callback
    with np.errstate(all="ignore"):
        try:
            method.check(problem, params)
            ending = state.begin() or state.iterate(method, params, disturb)
        except Unsupported as reason:
            ending = "unsupported", f"{reason}{state.advice.other_method()}"
        except Diverged as reason:
            ending = "diverged", str(reason)
        except Stalled as reason:
            ending = state.stalled(str(reason))
        except reraise:
            raise
        except (Exception, SystemExit) as error:
            ending = "error", describe(error)
        return state.finish(*ending)


class Repeat(NamedTuple):
    cpu_time: float
    wall_time: float
    counts: Counter[str]


def replay(problem: VI, method: Method, params: Mapping[str, Any], iterations: int) -> Repeat:
    """A run whose length is already known, made again for its time."""
    with np.errstate(all="ignore"):
        vi = counted(problem, _usable_start(problem, problem.x0)[0])
        cpu, wall = process_time(), perf_counter()
        steps = method.function(vi, **params)
        deque(islice(steps, iterations), maxlen=0)
        cpu, wall = process_time() - cpu, perf_counter() - wall
        return Repeat(clock.cpu_time(cpu, wall), wall, vi.tally())


def _usable_start(problem: VI, x0: Array) -> tuple[Array, bool]:
    """x0, or its projection if F is undefined at x0; and whether F is finite there."""
    if np.isfinite(problem.F(x0)).all():
        return x0, True
    inside = problem.domain.resolvent(x0, 1.0)
    return inside, bool(np.isfinite(problem.F(inside)).all())


class _Run:
    advice: Advice
    callback: Callback | None

    def __init__(
        self, problem: VI, stop: Stop, x0: Array, history: bool, observe: Observer | None
    ) -> None:
        self.problem, self.stop, self.w, self.observe = problem, stop, x0.copy(), observe
        self.history = History() if history else None
        self.vi: Counted | None = None
        self.form, self.warnings = problem.form, list[str]()
        self.iterations = self.inner = 0
        self.cpu_time = self.wall_time = 0.0
        self.value = math.nan  # of the stopping rule's measure, when it was last taken
        self.deadline = perf_counter() + (stop.time_limit or math.inf)
        for guard in problem.guards:
            guard.trouble = ""

    def begin(self) -> Ending | None:
        self.w, finite = _usable_start(self.problem, self.w)
        if not finite:
            if trouble := self._trouble():
                return "error", f"{trouble} at the starting point"
            return "diverged", "F is NaN or infinite at the starting point; try another x0"
        if not (measure := measure_for(self.stop.rule, self.problem, self.w)):
            return "unsupported", f"the rule {self.stop.rule} is not defined on this problem"
        self.measure = measure
        self._scale = max(1.0, max_norm(self.w))
        self._landmark = self.w, math.inf
        self._trend = Trend(self.stop.max_iter, self._scale)
        if self.history:
            self.history.add(0, 0, 0.0, self.problem.residual(self.w))
        if self.stop.rule in STEP_RULES:
            return None
        self.value = self.measure(self.w, self.w, self.w)
        if not self.value <= self.stop.tol:
            return None
        self.warnings.append("the start already meets the tolerance, so no iteration was made")
        return "converged", ""

    def iterate(
        self, method: Method, params: Mapping[str, Any], disturb: Disturbance | None
    ) -> Ending:
        self.vi = counted(self.problem, self.w, disturb)
        steps = method.function(self.vi, **params)
        if not isinstance(steps, Iterator):
            raise InputError(f"{method.name} must yield its iterates, and it returned instead")
        try:
            return self._follow(steps)
        finally:
            if inspect.isgenerator(steps):
                steps.close()

    def _follow(self, steps: Iterator[Any]) -> Ending:
        stop, reserve = self.stop, limits.reserve()
        while self.iterations < stop.max_iter:
            cpu, wall = process_time(), perf_counter()
            try:
                step = next(steps)
            except StopIteration:
                return "stalled", "the method stopped yielding before the stopping rule was met"
            except MemoryError:
                reserve.close()
                raise
            finally:
                now = perf_counter()
                self.cpu_time += process_time() - cpu
                self.wall_time += now - wall
            previous = self.w
            self.w, predictor = self._unpack(step)
            self.iterations += 1
            stopped = self._call_back(self.callback) if self.callback else None
            if ending := self._judge(previous, predictor) or stopped:
                return ending
            if self.observe:
                self.observe(self.iterations, self.value)
            if now > self.deadline:
                return "timeout", f"over the time limit of {stop.time_limit:g} s"
        reached = f"{stop.rule} is {self.value:.1e} after {stop.max_iter:,} iterations"
        return "max_iter", reached + self.advice.at_max_iter(self._trend, max_norm(self.w))

    def _call_back(self, callback: Callback) -> Ending | None:
        began = perf_counter()
        try:
            callback(self.iterations, self.problem.primal(self.w).copy())
        except StopIteration:
            return "stalled", "the callback stopped it"
        finally:
            self.deadline += perf_counter() - began
        return None

    def _judge(self, previous: Array, predictor: Array) -> Ending | None:
        stop, w = self.stop, self.w
        sampled = self.history and self.iterations % self.history.stride == 0
        inspected = self.iterations % _WINDOW == 0 or self.iterations == stop.max_iter
        # While a cheap part of the residual is over tol, there is no need to evaluate F.
        if stop.rule == "residual" and not (sampled or inspected):  # noqa: SIM102
            if stop.tol < self.problem.residual_floor(w) < math.inf:
                return None
        value = self.value = self.measure(previous, predictor, w)
        if sampled:
            self._record(value if stop.rule == "residual" else self.problem.residual(w))
        if value <= stop.tol:
            return self._confirm(value)
        if not math.isfinite(value):
            return self._not_finite()
        return self._inspect(value) if self.iterations % _WINDOW == 0 else None

    def _unpack(self, step: Any) -> tuple[Array, Array]:
        if not isinstance(step, tuple):
            w = self._point(step)
            return w, w
        w = self._point(step[0])
        self.inner += step[2] if len(step) > 2 else 0
        wanted = self.stop.rule in STEP_RULES and len(step) > 1 and step[1] is not None
        return w, self._point(step[1]) if wanted else w

    def _point(self, yielded: Any) -> Array:
        """A private copy, since the method may go on to change its array in place."""
        w, problem = np.asarray(yielded), self.problem
        if w.dtype.kind not in "fiu":
            what = "complex values" if w.dtype.kind == "c" else f"{yielded!r:.40}"
            raise InputError(f"the method yielded {what} in place of its iterate")
        w = w.astype(float)
        if w.shape == self.w.shape:
            return w
        if isinstance(problem, SeparableVI) and problem.reducible:  # noqa: SIM102
            if w.shape == problem.blocks[0].x0.shape:
                self.form = "reduced"
                return problem.complete(w)
        raise InputError(f"the method yielded shape {w.shape}, expected {self.w.shape}")

    def _confirm(self, value: float) -> Ending:
        """The rule is met; make sure that it is not by an accident of floating point."""
        if not (np.isfinite(self.w).all() and np.isfinite(self.problem.F(self.w)).all()):
            return self._not_finite()
        if self.stop.rule in STEP_RULES and value <= EPS * norm(self.w):
            return self.stalled("the step is lost in rounding", DOUBT_FACTOR * self.stop.tol)
        return "converged", ""

    def _inspect(self, value: float) -> Ending | None:
        size = max_norm(self.w)
        if not size < _RUNAWAY * self._scale:
            return "diverged", f"the iterate grew to {size:.0e}{self.advice.shorter_step()}"
        self._trend.note(self.iterations, value, size)
        (then, value_then), self._landmark = self._landmark, (self.w, value)
        if max_norm(self.w - then) <= 4 * EPS * size and value > 0.99 * value_then:
            return self.stalled("the iterate stopped moving")
        return None

    def stalled(self, reason: str, enough: float | None = None) -> Ending:
        residual = self.problem.residual(self.w)
        if not math.isfinite(residual):
            return self._not_finite()
        if residual <= (enough or self.stop.tol) and self.stop.rule in STEP_RULES:
            return "converged", ""
        trouble = f" ({self._trouble()})" if self._trouble() else ""
        return "stalled", f"{reason} at residual {residual:.1e}{trouble}"

    def _not_finite(self) -> Ending:
        if not np.isfinite(self.w).all():
            cause = "the iterate is NaN or infinite: F overflowed, or was called where undefined"
        elif np.isfinite(self.problem.F(self.w)).all():
            cause = "the iterate or its predictor overflowed" + self.advice.shorter_step()
        elif self.problem.domain.is_set and (self.problem.domain.project(self.w) != self.w).any():
            cause = "F is NaN or infinite at the iterate, which lies outside the set"
        else:
            cause = "F is NaN or infinite at the iterate"
        return "diverged", cause + (f" ({self._trouble()})" if self._trouble() else "")

    def _trouble(self) -> str:
        return next((guard.trouble for guard in self.problem.guards if guard.trouble), "")

    def _record(self, residual: float) -> None:
        if self.history and self.vi:
            self.history.add(
                self.iterations,
                self.vi.tally()["f_evals"],
                clock.cpu_time(self.cpu_time, self.wall_time),
                residual,
            )

    def finish(self, status: Status, message: str) -> Result:
        problem, w = self.problem, self.w
        residual, metrics = math.nan, {}
        if status != "unsupported":
            try:
                residual = problem.residual(w)
                if np.isfinite(w).all():
                    metrics = {str(k): float(v) for k, v in problem.metrics(w).items()}
            except Exception as error:
                if status != "error":
                    status, message = "error", describe(error)
            self._record(residual)
        counts: dict[str, Any] = dict(self.vi.tally()) if self.vi else {}
        own = {name: counts.pop(name) for name in list(counts) if name not in COUNTERS}
        return Result(
            status,
            message,
            problem.primal(w),
            problem.multiplier(w),
            residual,
            iterations=self.iterations,
            inner_iterations=self.inner,
            cpu_time=clock.cpu_time(self.cpu_time, self.wall_time),
            wall_time=self.wall_time,
            metrics=metrics,
            history=self.history.columns() or None if self.history else None,
            w=w,
            own_counts=own,
            form=self.form,
            warnings=self.warnings,
            **counts,
        )
