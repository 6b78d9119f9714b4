"""The registry, filled with the built-in methods and problem families."""

from vibench.core.registry import FAMILIES, METHODS

__all__ = ["FAMILIES", "METHODS"]

METHODS.fill()
FAMILIES.fill()
