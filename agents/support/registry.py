"""Find the classes of a folder, so that a new rule, split or constraint is just a new file."""

import importlib
import pkgutil
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")


def classes_in(package: str, base: type[T]) -> Iterator[type[T]]:
    """The subclasses of `base` that the modules of `package` define."""
    for module in pkgutil.iter_modules(sys.modules[package].__path__, f"{package}."):
        for member in vars(importlib.import_module(module.name)).values():
            defined_here = isinstance(member, type) and member.__module__ == module.name
            if defined_here and issubclass(member, base):
                yield member


def by_name(
    classes: Iterable[type[T]], names_of: Callable[[type[T]], Iterable[str]]
) -> dict[str, type[T]]:
    found: dict[str, type[T]] = {}
    for each in classes:
        for name in names_of(each):
            if found.setdefault(name, each) is not each:
                both = " and ".join(f"{c.__module__}.{c.__name__}" for c in (found[name], each))
                raise TypeError(f"{both} both claim the name {name!r}.")
    return dict(sorted(found.items()))


def discover(package: str, base: object, attribute: str) -> dict[str, type]:
    """The subclasses of `base` in `package` that set `attribute` themselves, sorted by it."""
    assert isinstance(base, type)
    return by_name(
        classes_in(package, base),
        lambda each: [vars(each)[attribute]] if attribute in vars(each) else [],
    )
