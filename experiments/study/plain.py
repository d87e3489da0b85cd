"""Study values, which may be Python objects, as plain data for labels, records and caches."""

import hashlib
import inspect
import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from agents.distributions.base import Distribution
from agents.distributions.coerce import as_distribution
from agents.distributions.from_scipy import is_scipy
from agents.errors import name_of
from auctions.constraints.base import Constraint


def plain(value: Any) -> Any:
    """JSON data. An object becomes a description, with a digest that changes when it does."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping | BaseModel):
        return {str(key): plain(each) for key, each in dict(value).items() if each is not None}
    if isinstance(value, list | tuple | range):
        return [plain(each) for each in value]
    if isinstance(value, Constraint):
        return plain({"kind": value.kind} | value.spec(range(value.bidders)))
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return f"<{_describe(value)}>"


def _describe(value: Any) -> str:
    if isinstance(value, Distribution) or is_scipy(value):
        return as_distribution(value).name
    if hasattr(value, "edges"):
        return f"graph {_digest(repr(list(value.edges())))}"
    if hasattr(value, "tolist"):
        return f"array {_digest(repr(value.tolist()))}"
    if not callable(value):
        return str(value)
    try:
        return f"{name_of(value)} {_digest(inspect.getsource(value))}"
    except (OSError, TypeError):
        return name_of(value)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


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


def identity(value: Any) -> str:
    """Equal for equal data, and for objects only if they are the same object."""
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key!r}:{identity(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(identity, value)) + "]"
    return repr(value) if value is None or isinstance(value, str | int | float) else f"@{id(value)}"
