"""Roots for known solutions, by a method that is none of those under test."""

import numpy as np

from vibench.core.arrays import Array, Operator


def bisect(rising: Operator, low: Array, high: Array) -> Array:
    """Entry by entry, where the function turns positive; it may jump there."""
    for _ in range(64):
        middle = (low + high) / 2
        is_past = rising(middle) > 0
        low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
    return low
