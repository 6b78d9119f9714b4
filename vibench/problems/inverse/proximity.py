"""Half the weighted sum of squared distances to many balls or boxes, and its gradient."""

from typing import Any

import numpy as np
from scipy import sparse

from vibench.core.arrays import Array, norm


class Balls:
    """The gradient costs two matrix-vector products, and makes no temporary of the data's size."""

    def __init__(self, centers: Array, radii: Array, weight: float) -> None:
        # Measured from their mean, the centres' squared norms cancel less.
        self.middle = centers.mean(axis=0)
        offsets = centers - self.middle
        squares = np.einsum("ij,ij->i", offsets, offsets)
        # A ball holds every point within its clearance of the middle, so only a prefix can miss x.
        clearances = radii - np.sqrt(squares)
        order = np.argsort(clearances)
        self.centers = np.asfortranarray(offsets[order])  # both products run faster by columns
        self.radii, self.squares = radii[order], squares[order]
        self.clearances, self.weight = clearances[order], weight

    def _distances(self, x: Array) -> tuple[Array, Array, Array, Array]:
        """x from the middle; and the centres, radii and distances of balls that may miss it."""
        z = x - self.middle
        length = norm(z)
        prefix = slice(self.clearances.searchsorted(length))
        centers = self.centers[prefix]
        squared = centers @ (-2 * z)
        squared += self.squares[prefix]
        squared += length**2
        # Near a centre the expansion cancels, so subtract first there.
        if squared.min(initial=np.inf) <= 1e-4 * length**2:
            near = squared <= 1e-4 * length**2
            squared[near] = np.maximum(((z - centers[near]) ** 2).sum(axis=1), 1e-200)
        return z, centers, self.radii[prefix], np.sqrt(squared, out=squared)

    def value(self, x: Array) -> float:
        _, _, radii, distances = self._distances(x)
        return self.weight / 2 * norm(np.maximum(distances - radii, 0.0)) ** 2

    def gradient(self, x: Array) -> Array:
        z, centers, radii, distances = self._distances(x)
        pull = np.maximum(1 - radii / distances, 0.0)
        return self.weight * (pull.sum() * z - pull @ centers)

    def hessian(self, x: Array) -> Array:
        z, centers, radii, distances = self._distances(x)
        missed = distances > radii
        ratio = radii[missed] / distances[missed]
        rays = (z - centers[missed]) * (np.sqrt(ratio) / distances[missed])[:, None]
        return self.weight * ((1 - ratio).sum() * np.eye(z.size) + rays.T @ rays)


class _Excess:
    """For each coordinate, the sum of max(y - bound, 0) over its bounds, in O(log t)."""

    def __init__(self, bounds: Array) -> None:
        t, n = bounds.shape
        self.rows, self.starts = np.arange(n), np.arange(n) * t
        # Complex numbers sort by real part first, so one search serves all the coordinates.
        self.keys = np.empty((n, t), dtype=complex)
        self.keys.real, self.keys.imag = self.rows[:, None], bounds.T
        self.sorted = self.keys.imag
        self.sorted.sort(axis=1)
        # Sums start from the least bound, so a small excess is not a difference of large sums.
        self.least = np.where(np.isfinite(self.sorted[:, 0]), self.sorted[:, 0], 0.0)
        self.sums = np.zeros((n, t + 1))
        np.subtract(self.sorted, self.least[:, None], out=self.sums[:, 1:])
        np.cumsum(self.sums, axis=1, out=self.sums)

    def count(self, y: Array) -> Array:
        """How many bounds lie below y."""
        query = self.rows.astype(complex)
        query.imag = np.fmax(y, -np.inf)  # NaN would sort past every row
        return self.keys.ravel().searchsorted(query) - self.starts

    def __call__(self, y: Array) -> Array:
        count = self.count(y)
        return count * (y - self.least) - self.sums[self.rows, count]

    def squares(self, y: Array) -> float:
        counts = self.count(y)
        return float(sum(((v - row[:k]) ** 2).sum() for v, row, k in zip(y, self.sorted, counts)))


class Boxes:
    """The gradient separates by coordinate: sorted bounds and prefix sums give it in O(n log t)."""

    def __init__(self, lower: Array, upper: Array, weight: float) -> None:
        self.above, self.below, self.weight = _Excess(upper), _Excess(-lower), weight

    def value(self, y: Array) -> float:
        return self.weight / 2 * (self.above.squares(y) + self.below.squares(-y))

    def gradient(self, y: Array) -> Array:
        return self.weight * (self.above(y) - self.below(-y))

    def hessian(self, y: Array) -> Any:
        return sparse.diags_array(self.weight * (self.above.count(y) + self.below.count(-y)))
