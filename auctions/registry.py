"""Find the classes of a folder, so that a new policy, split or constraint is just a new file."""

import importlib
import pkgutil
import sys
from typing import Any


def discover(package: str, base: type, attribute: str) -> dict[str, Any]:
    """The subclasses of `base` in `package` that set `attribute` themselves, sorted by it."""
    found = {}
    for module in pkgutil.iter_modules(sys.modules[package].__path__, f"{package}."):
        for member in vars(importlib.import_module(module.name)).values():
            if isinstance(member, type) and issubclass(member, base) and attribute in vars(member):
                found[getattr(member, attribute)] = member
    return dict(sorted(found.items()))
