"""How swept keys and their values are shown."""

from collections.abc import Mapping
from typing import Any

from agents.distributions.base import Distribution
from agents.distributions.coerce import as_distribution
from agents.distributions.from_scipy import is_scipy
from agents.support.errors import name_of
from auctions.constraints.base import Constraint
from experiments.study.plain import plain


def key_name(path: str) -> str:
    """A swept key as a reader would say it."""
    return path.removeprefix("constraint.").removeprefix("arrivals.").removeprefix("mechanisms.")


def place(row: Mapping[Any, Any], swept: list[str]) -> str:
    return ", ".join(f"{key_name(key)} = {row[key]}" for key in swept)


def short_name(value: Any) -> Any:
    """How a swept value appears in the table: a number as it is, and anything else as text."""
    if isinstance(value, Mapping):
        if "name" in value:
            return str(value["name"])
        return ", ".join(f"{key}={short_name(each)}" for key, each in value.items())
    if isinstance(value, list | tuple):
        if value and isinstance(value[0], Mapping) and "name" in value[0]:
            return short_name(value[0])
        return "[" + ", ".join(str(short_name(each)) for each in value) + "]"
    if isinstance(value, Distribution) or is_scipy(value):
        return as_distribution(value).name
    if isinstance(value, Constraint):
        return repr(value).strip("<>")
    return name_of(value) if callable(value) else plain(value)
