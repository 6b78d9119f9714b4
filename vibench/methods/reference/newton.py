import math
from collections import deque
from collections.abc import Iterator
from typing import Any

from vibench.core import needs
from vibench.core.arrays import Array, norm
from vibench.core.counting import Counted
from vibench.core.errors import Stalled
from vibench.core.registry import method
from vibench.methods.reference.parts.complementarity import Complementarity
from vibench.methods.reference.parts.runaway import Runaway

_MEMORY = 5  # a step must improve on the worst of this many merits
_HALVINGS = 10
_REACH = 100  # a move of more times the iterate's length must cut the merit tenfold
_TRUST = 1e-3  # a Jacobian is kept while it predicts the change in F to this relative error
_PATIENCE = 15  # iterations without a new best merit that count as stuck


@method("NEWTON", needs=[needs.BOX], source="deluca1996", reference=2)
def newton(vi: Counted) -> Iterator[Array]:
    """Semismooth Newton method for orthants, boxes and separable problems on them.

    The merit is ||Phi||, with Phi the Fischer-Burmeister function. An iteration takes the first of
    these that lowers it, against the worst of its last five values:

        1. the active-set Newton step, a system in only the variables that are off their bounds;
        2. the Newton step on Phi, with a projected line search.

    Both use J + mu I with a small mu, since J may be singular. If neither helps, or progress ends,
    it takes proximal steps: it solves F(x) + rho (x - c) roughly, moves c there and lowers rho,
    until the merit is below where it stuck. For a monotone F those steps are the proximal point
    method; otherwise they carry the iterate out of a local minimum of the merit.

    F is evaluated only in the box. Without a Jacobian, it takes counted finite differences. A
    Jacobian, and its factors, are kept for as long as they predict F well.
    """
    state = _Iterate(vi)
    stuck_at, runaway = 0.0, Runaway(state.x)
    while True:
        moved = state.step()
        yield state.x
        runaway.watch(state.x, state.merits[-1])
        if not moved or state.waited >= _PATIENCE:
            stuck_at = stuck_at if state.rho else min(state.best, state.true_merit())
            rho = 10 * state.rho or state.true_merit() / (1 + norm(state.x))
            if not 0 < rho < 1e12:
                raise Stalled("no Newton step lowers the merit")
            state.recenter(rho)
        elif state.rho and state.true_merit() < 0.5 * stuck_at:
            state.recenter(0.0)
        elif state.rho and state.merits[-1] < 0.2 * state.first:
            state.recenter(state.rho / 3)


class _Iterate:
    """Newton's method on F(x) + rho (x - center)."""

    def __init__(self, vi: Counted) -> None:
        self.vi, self.box = vi, Complementarity(vi)
        self.x = vi.project(vi.x0)
        self.F = vi.F(self.x)
        self.J: Any = None
        self.rho = 0.0

    def true_merit(self) -> float:
        return self.box.merit(self.x, self.F)

    def recenter(self, rho: float) -> None:
        self.rho, self.center, self.F_center, self.waited = rho, self.x, self.F, 0
        self.first = self.best = self.true_merit()
        self.merits = deque([self.first], _MEMORY)

    def step(self) -> bool:
        box, x, is_fresh = self.box, self.x, self.J is None
        if is_fresh:
            self.J = box.jacobian(x)
            if not self.rho and box.rescale(self.J):
                self.recenter(0.0)
        G, merit, worst = self._perturbed(x, self.F), self.merits[-1], max(self.merits)
        nearness = merit / (1 + norm(x))
        shift = self.rho + (1e-7 if nearness > 1e-3 else 1e-10 if nearness > 1e-7 else 1e-13)
        if self._attempt(box.active_set_step(x, G, self.J, shift), 0.9 * worst):
            return True
        if not is_fresh:
            self.J = None
            return self.step()
        direction = box.fischer_burmeister_step(x, G, self.J, shift)
        lengths = (0.5**k for k in range(_HALVINGS))
        return any(self._attempt(t * direction, worst - 1e-4 * t * merit) for t in lengths)

    def _perturbed(self, x: Array, F: Array) -> Array:
        return F + self.rho * self.box.metric * (x - self.center) if self.rho else F

    def _attempt(self, move: Array, bound: float) -> bool:
        """Make the move if it brings the merit down to the bound."""
        if not norm(move) < math.inf:
            return False
        x = self.vi.project(self.x + move)
        if self.rho and self.F_center.dot(x - self.center) > 0:
            return False  # once rho makes the problem monotone, its solution lies the other way
        if norm(move) > _REACH * (1 + norm(self.x)):
            bound = min(bound, 0.1 * self.merits[-1])
        F = self.vi.F(x)
        if not (merit := self.box.merit(x, self._perturbed(x, F))) <= bound:
            return False
        change = F - self.F
        if not norm(change - self.J @ (x - self.x)) <= _TRUST * norm(change):
            self.J = None
        self.x, self.F = x, F
        self.merits.append(merit)
        self.best, self.waited = (
            (merit, 0) if merit < 0.9 * self.best else (self.best, self.waited + 1)
        )
        return True
