"""Anderson acceleration of a splitting step."""

import numpy as np

from vibench.core.arrays import Array, norm
from vibench.methods.common.linesearch import trials
from vibench.methods.reference.parts.adaptive import Splitting

_FLOATS = 10_000_000  # in each of the three stores of differences
_GROWTH = 3.0  # a mixture that raises the residual by more is dropped, and the memory with it
_OVERSHOOT = 4.0  # a plain step that overshoots by more is shortened
_REACH = 1e3  # the longest extrapolation, in plain steps


class Anderson:
    """Mixes the remembered points so that T's residual is least, and applies T to the mixture.

    The value of f at the mixture is the same mixture of values. So a step costs one evaluation, and
    F is only ever called at points that T has put in the set.
    """

    def __init__(self, splitting: Splitting, w: Array, f: Array, memory: int) -> None:
        self.splitting = splitting
        self.capacity = max(2, min(memory, _FLOATS // w.size))
        self.dw, self.dg = np.empty((2, self.capacity, w.size))
        self.df = np.empty((self.capacity, f.size))
        self.gram = np.empty((self.capacity, self.capacity))
        self.restart(w, f)

    def restart(self, w: Array, f: Array) -> None:
        self.w, self.f, self.g, self.stored = w, f, self.splitting.residual(w, f), 0

    def advance(self) -> None:
        splitting = self.splitting
        for _ in trials():
            w = splitting.T(*self._mixture())
            f = splitting.evaluate(w)
            g = splitting.residual(w, f)
            dw, df = w - self.w, f - self.f
            if self.stored:
                if norm(g) <= _GROWTH * norm(self.g) and np.isfinite(norm(f)):
                    break
            elif (overshoot := splitting.overshoot(dw, df)) <= _OVERSHOOT:
                break
            else:
                splitting.shorten(min(overshoot, 10.0))
            self.restart(self.w, self.f)
        slot = self.stored % self.capacity
        self.dw[slot], self.df[slot], self.dg[slot] = dw, df, g - self.g
        self.w, self.f, self.g, self.stored = w, f, g, self.stored + 1
        m = min(self.stored, self.capacity)
        if splitting.learn(w, dw, df):
            self._recompute(m)
        else:
            self.gram[slot, :m] = self.gram[:m, slot] = self.dg[:m] @ self.dg[slot]

    def _recompute(self, m: int) -> None:
        """T has changed. The values of f still hold, so the memory is kept."""
        w, f = self.w, self.f
        self.g = later = self.splitting.residual(w, f)
        for back in range(1, m + 1):
            slot = (self.stored - back) % self.capacity
            w, f = w - self.dw[slot], f - self.df[slot]
            earlier = self.splitting.residual(w, f)
            self.dg[slot], later = later - earlier, earlier
        self.gram[:m, :m] = self.dg[:m] @ self.dg[:m].T

    def _mixture(self) -> tuple[Array, Array]:
        m, size = min(self.stored, self.capacity), norm(self.g)
        if not m:
            return self.w, self.f
        gram = self.gram[:m, :m]
        ridge = np.diag(1e-10 * gram.diagonal() + 1e-20 * size**2)
        try:
            c = np.linalg.solve(gram + ridge, self.dg[:m] @ self.g)
        except np.linalg.LinAlgError:
            return self.w, self.f
        dw, df = c @ self.dw[:m], c @ self.df[:m]
        reach = norm(dw * self.splitting.weights)
        t = min(1.0, _REACH * size / reach) if reach else 1.0
        # The fit takes T to be linear. Trying the mixture on T itself costs no evaluation.
        for _ in range(6):
            w, f = self.w - t * dw, self.f - t * df
            if norm(self.splitting.residual(w, f)) <= 1.0001 * size:
                return w, f
            t /= 3
        return self.w, self.f
