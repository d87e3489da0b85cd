"""How rows, swept keys and their values are shown."""

import numbers
from collections.abc import Container, Mapping
from typing import Any

import numpy as np

from agents.distributions.base import Distribution
from agents.distributions.from_scipy import is_scipy
from agents.support.errors import fold, name_of
from auctions.constraints.base import Constraint
from auctions.rules.reserves import Fixed
from environments.mechanisms.base import Mechanism
from environments.mechanisms.benchmarks import BENCHMARKS
from experiments.study.bidding import bidding_keys
from experiments.study.keys import MechanismKeys
from experiments.study.plain import plain

Swept = dict[str, Any]
"""The swept keys of a point, with their values as the table shows them."""


def key_name(path: str) -> str:
    """A swept key as a reader would say it."""
    return path.removeprefix("constraint.").removeprefix("arrivals.").removeprefix("mechanisms.")


def place(row: Mapping[Any, Any], swept: list[str]) -> str:
    return ", ".join(f"{key_name(key)} = {row[key]}" for key in swept)


def short_name(value: object) -> object:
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
        return plain(value)[1:-1]
    if isinstance(value, Constraint):
        return repr(value).strip("<>")
    return name_of(value) if callable(value) else plain(value)


def default_label(
    mechanism: Mechanism, keys: MechanismKeys, swept: Container[str], usual_reserve: str
) -> str:
    """A swept number is left out, so that the row stays one curve."""
    rule, reserve = mechanism.rule, mechanism.reserve
    settings = {key: value for key, value in keys.settings.items() if key not in swept}
    own = {key: value for key, value in settings.items() if key in rule.study_keys()}
    own |= {key: v for key, v in (keys.params or {}).items() if f"params.{key}" not in swept}
    label = rule.name + _in_brackets(own | _bidding(keys, swept))
    if isinstance(reserve, Fixed):
        amount = "" if "reserve" in swept else f" {_setting('', reserve.cell)}"
        return f"{label} + {reserve.timing}reserve{amount}"
    if reserve.name == usual_reserve == "none" and label not in BENCHMARKS:
        return label
    learning = {key: settings[key] for key in reserve.study_keys() if key in settings}
    learning.pop("eager", None)
    return f"{label} + {reserve.timing}{reserve.name}{_in_brackets(learning)}"


def _bidding(keys: MechanismKeys, swept: Container[str]) -> dict[str, object]:
    """A row's own `bidding`, as settings to show."""
    if keys.bidding is None:
        return {}
    if isinstance(keys.bidding, list | tuple):
        return {"bidding": keys.bidding}
    read = bidding_keys(keys.bidding)
    if read.rule is not None:
        held = {key: each for key, each in read.settings.items() if f"bidding.{key}" not in swept}
        return {f"{read.rule} bids": True, **held}
    if read.python is None:
        return {} if "bidding.shading" in swept else {"shading": read.shading}
    name = read.python.rpartition(":")[2] if isinstance(read.python, str) else name_of(read.python)
    return {f"bids by {name}": True}


def _in_brackets(settings: Mapping[str, object]) -> str:
    shown = [text for key, value in settings.items() if (text := _setting(key, value))]
    return f" ({', '.join(shown)})" if shown else ""


def _setting(key: str, value: object) -> str:
    if isinstance(value, bool):
        return key if value else ""
    if isinstance(value, numbers.Real):
        return f"{key}={float(value):.10g}".removeprefix("=")
    if isinstance(value, str):
        return fold(value) if key else value
    return f"{key} listed" if isinstance(value, list | tuple | np.ndarray) else ""
