"""A range in `[sweep]`, such as {from = 0, to = 1, step = 0.05}, as the list that it stands for."""

import math
import numbers
from collections.abc import Mapping
from fractions import Fraction

from agents.support.errors import InputError, fold
from agents.support.parameters import checked_flag, whole_number
from auctions import catalogue
from experiments.files.limits import MOST_SWEEP_POINTS, require_at_most
from experiments.files.schema import spelled

_WHOLE_KEYS = {
    "": "trials seed",
    "constraint": "bidders rank buyers items total sizes capacities capacity seed "
    "n m k d h n1 n2 m1 m2 dim",
    "values": "count n closing",
    "samples": "count n closing",
    "arrivals": "search-budget",
    "mechanisms": "samples",
    "log": "warmup window refit",
}
"""By table. Those of a policy are also known from its constructor's annotations."""


def is_range(given: object) -> bool:
    """A table of lists is not one, even if a column of the user's is called "from"."""
    return isinstance(given, Mapping) and any(
        fold(str(key)) in ("from", "to") and not isinstance(value, list | tuple | Mapping)
        for key, value in given.items()
    )


def listed(given: Mapping[str, object], path: str) -> list[float]:
    keys = spelled(given, ("from", "to", "step", "count", "log"))
    start, stop = _exact(keys, "from"), _exact(keys, "to")
    if ("step" in keys) == ("count" in keys):
        raise InputError("a range needs exactly one of `step` and `count`.")
    if checked_flag(keys.get("log", False), "log"):
        points = _by_factors(start, stop, keys)
    elif "count" in keys:
        steps = _count(keys) - 1
        points = [start + (stop - start) * index / steps for index in range(steps + 1)]
    else:
        points = _by_steps(start, stop, abs(_exact(keys, "step")))
    if start.denominator == stop.denominator == 1:
        typed_whole = isinstance(keys["from"], int) and isinstance(keys["to"], int)
        if takes_whole_numbers(path) or (typed_whole and all(p.denominator == 1 for p in points)):
            return list(dict.fromkeys(math.floor(point + Fraction(1, 2)) for point in points))
    return list(dict.fromkeys(map(float, points)))


def _exact(keys: Mapping[str, object], key: str) -> Fraction:
    """A decimal means what was typed, so that steps do not drift."""
    number = keys.get(key)
    if number is None:
        raise InputError(f"a range needs `{key}`.")
    if (
        isinstance(number, bool)
        or not isinstance(number, numbers.Real)
        or not abs(float(number)) < 1e300
    ):
        raise InputError(f"`{key}` must be a number, not {number!r}.")
    return Fraction(str(number))


def _count(keys: Mapping[str, object]) -> int:
    return whole_number(keys["count"], "count", 2, MOST_SWEEP_POINTS)


def _by_steps(start: Fraction, stop: Fraction, step: Fraction) -> list[Fraction]:
    if not step:
        raise InputError("`step` must not be 0.")
    # A step that was itself rounded, such as 1/3, must not leave a last point a hair from the end.
    steps = math.ceil(abs(stop - start) / step * (1 - Fraction(1, 10**12)))
    require_at_most(min(steps, 10**18) + 1, MOST_SWEEP_POINTS, "sweep points")
    signed = step if stop > start else -step
    return [*(start + signed * index for index in range(steps)), stop]


def _by_factors(start: Fraction, stop: Fraction, keys: Mapping[str, object]) -> list[Fraction]:
    if "step" in keys:
        raise InputError("with log = true, give `count` in place of `step`.")
    if min(start, stop) <= 0:
        raise InputError("with log = true, `from` and `to` must be above 0.")
    steps, low, high = _count(keys) - 1, math.log(start), math.log(stop)
    inner = (math.exp(low + (high - low) * index / steps) for index in range(1, steps))
    return [start, *(Fraction(f"{each:.12g}") for each in inner), stop]


def takes_whole_numbers(path: str) -> bool:
    *tables, key = [fold(part) for part in path.split(".") if not part.isdecimal()]
    table = tables[0] if tables else ""
    if "params" in tables:
        return False
    annotated = table == "mechanisms" and any(
        fold(name) == key and parameter.annotation in (int, int | None)
        for rule in catalogue.RULES.values()
        for name, parameter in rule.study_keys().items()
    )
    return annotated or key in _WHOLE_KEYS.get(table, "").split()
