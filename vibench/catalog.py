"""The registry, filled with the built-in methods and problem families."""

import pkgutil
from importlib import import_module

from vibench import methods, problems
from vibench.core.registry import FAMILIES, METHODS

__all__ = ["FAMILIES", "METHODS"]

for _package in (methods, problems):
    for _module in pkgutil.walk_packages(_package.__path__, f"{_package.__name__}."):
        import_module(_module.name)
