"""The inner loops of gradient projection."""

from collections.abc import Callable
from typing import Any

import numpy as np

from vibench.core.arrays import Array
from vibench.roads.compiled import compiled


def _sweeps(
    first_paths: Array,
    pairs: Array,
    first_links: Array,
    links: Array,
    flows: Array,
    v: Array,
    terms: Array,
    enough: float,
    most: int,
) -> tuple[int, int]:
    """Shift flow to each pair's cheapest path, pair after pair, until a sweep finds little excess.

    `flows` and `v` change in place. A row of `terms` is a link's base, gain, capacity and power,
    then the offset and rate of a toll max(0, offset + rate v). Returns the sweeps and the number of
    link costs evaluated.
    """
    t, slope = np.empty(v.size), np.empty(v.size)
    side, apart = np.zeros(v.size), np.empty(v.size, np.int64)

    def update(a: int) -> None:
        load = max(v[a] / terms[a, 2], 1e-12)
        rise = terms[a, 1] * load ** terms[a, 3]
        toll = terms[a, 4] + terms[a, 5] * v[a]
        t[a] = terms[a, 0] + rise + max(toll, 0.0)
        slope[a] = rise * terms[a, 3] / (load * terms[a, 2]) + (terms[a, 5] if toll > 0 else 0.0)

    for a in range(v.size):
        update(a)
    evaluated, sweep, excess = v.size, 0, np.inf
    while sweep < most and excess > enough:
        sweep, excess = sweep + 1, 0.0
        for pair in pairs:
            best, least = -1, np.inf
            for path in range(first_paths[pair], first_paths[pair + 1]):
                cost = 0.0
                for k in range(first_links[path], first_links[path + 1]):
                    cost += t[links[k]]
                if best < 0 or cost < least:
                    best, least = path, cost
            for path in range(first_paths[pair], first_paths[pair + 1]):
                if path == best or flows[path] == 0:
                    continue
                # Only the links that the two paths do not share matter: +1 gains flow, -1 loses it.
                for k in range(first_links[best], first_links[best + 1]):
                    side[links[k]] = 1.0
                count = 0
                for k in range(first_links[path], first_links[path + 1]):
                    side[links[k]] -= 1.0
                    if side[links[k]] != 0:
                        apart[count], count = links[k], count + 1
                for k in range(first_links[best], first_links[best + 1]):
                    if side[links[k]] != 0:
                        apart[count], count = links[k], count + 1
                saving, curvature = 0.0, 0.0
                for i in range(count):
                    saving -= side[apart[i]] * t[apart[i]]
                    curvature += slope[apart[i]]
                if saving > 1e-15 * least:
                    excess += saving * flows[path]
                    shift = saving / curvature if saving < curvature * flows[path] else flows[path]
                    shifted = 0.0
                    for _ in range(60):
                        left = 0.0
                        for i in range(count):
                            v[apart[i]] += side[apart[i]] * (shift - shifted)
                            update(apart[i])
                            left -= side[apart[i]] * t[apart[i]]
                        evaluated, shifted = evaluated + count, shift
                        # Onto an empty link with a steep cost, Newton's step goes much too far.
                        if left >= -0.5 * saving - 1e-14 * least:
                            break
                        shift /= 2
                    flows[path] -= shifted
                    flows[best] += shifted
                for i in range(count):
                    side[apart[i]] = 0.0
    return sweep, evaluated


_SIGNATURE = "(i8[::1], i8[::1], i4[::1], i4[::1], f8[::1], f8[::1], f8[:, ::1], f8, i8)"


def sweeps() -> Callable[..., Any]:
    return compiled(_sweeps, _SIGNATURE) or _sweeps


def _product(first_links: Array, links: Array, given: Array, size: int, loads: bool) -> Array:
    """Path costs from link costs, or link flows from path flows, with no matrix of ones."""
    found = np.zeros(size)
    for path in range(first_links.size - 1):
        first, last = first_links[path], first_links[path + 1]
        if not loads:
            total = 0.0
            for k in range(first, last):
                total += given[links[k]]
            found[path] = total
        elif given[path] != 0:
            flow = given[path]
            for k in range(first, last):
                found[links[k]] += flow
    return found


def product() -> Callable[..., Any] | None:
    return compiled(_product, "(i4[::1], i4[::1], f8[::1], i8, b1)")
