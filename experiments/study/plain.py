"""Study values, which may be Python objects, as plain data for records and caches."""

import contextlib
import datetime
import functools
import hashlib
import inspect
import math
import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from agents.distributions.base import Distribution
from agents.distributions.coerce import as_distribution
from agents.distributions.from_scipy import is_frozen, is_scipy
from agents.distributions.vectors import is_vector
from agents.support.errors import name_of
from auctions.constraints.base import Constraint
from experiments.files.tables.typed import frame_digest, is_frame

_SETTINGS = (int, float, str, tuple, np.ndarray)
_SCALARS = frozenset((int, float, str, bool))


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
    if isinstance(value, datetime.date | datetime.time):  # as `where` may hold
        return value.isoformat()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return f"<{_describe(value)}>"


def _describe(value: Any) -> str:
    if is_frozen(value) and is_vector(value):
        return f"{value.dist.name} with vector parameters"
    if isinstance(value, Distribution) or is_scipy(value):
        return as_distribution(value).name
    if isinstance(value, pd.DataFrame):
        try:
            hashes = pd.util.hash_pandas_object(value, index=False)
        except TypeError:  # a column of lists
            hashes = pd.util.hash_pandas_object(value.astype(str), index=False)
        cells = hashes.to_numpy().tobytes()
        return f"table {_digest(repr(list(value.columns)) + hashlib.sha256(cells).hexdigest())}"
    if is_frame(value):
        return f"table {frame_digest(value)[:12]}"
    if hasattr(value, "rvs"):  # a joint distribution, whose text would be its address
        drawn = value.rvs(size=8, random_state=np.random.default_rng(0))
        return f"{type(value).__name__} {_digest(repr(np.asarray(drawn).tolist()))}"
    if hasattr(value, "edges"):
        return f"graph {_digest(repr(list(value.edges())))}"
    if hasattr(value, "tolist"):
        return f"array {_digest(repr(value.tolist()))}"
    if not callable(value):
        return str(value)
    return f"{name_of(value)} {_digest(_code_and_settings(value))}"


def _code_and_settings(code: Any) -> str:
    """Its source, and the plain numbers and text that it was made with or refers to."""
    settings: list[Any] = []
    if isinstance(code, functools.partial):
        code, settings = code.func, [*code.args, *code.keywords.values()]
    members = list(getattr(code, "__dict__", {}).values())
    for function in filter(inspect.isfunction, [code, *members]):
        with contextlib.suppress(ValueError):  # a closure cell that is still empty
            used = inspect.getclosurevars(function)
            settings += [*used.nonlocals.values(), *used.globals.values(), function.__defaults__]
    plain_data = [each for each in settings + members if isinstance(each, _SETTINGS)]
    try:
        source = inspect.getsource(code)
    except (OSError, TypeError):
        source = ""
    return source + re.sub(r" at 0x\w+", "", repr(plain_data))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def is_flat(value: object) -> bool:
    """Whether it is a list of plain numbers and text, found without running Python for each."""
    return isinstance(value, list | tuple) and _SCALARS.issuperset(map(type, value))


def identity(value: Any) -> str:
    """Equal for equal data, and for objects only if they are the same object."""
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key!r}:{identity(each)}" for key, each in value.items()) + "}"
    if is_flat(value):
        return repr(list(value))
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(identity, value)) + "]"
    return (
        repr(value)
        if value is None or isinstance(value, str | int | float | datetime.date)
        else f"@{id(value)}"
    )
