"""Expand `[sweep]` into one table of keys for each point."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from agents.support.errors import InputError, fold, located, match_name
from agents.support.parameters import is_number
from experiments.files.limits import MOST_SWEEP_POINTS, require_at_most
from experiments.study import ranges
from experiments.study.keys import MechanismKeys, StudyKeys
from experiments.study.labels import Swept, short_name
from experiments.study.mechanisms import keys_taken
from experiments.study.paths import value_at

_UNSWEEPABLE = ("sweep", "format", "title")


class _Choice(NamedTuple):
    shown: object
    value: object


def expand(table: Mapping[str, Any]) -> Iterator[tuple[Swept, dict[str, Any]]]:
    """Each point's swept values as the results show them, and its keys."""
    with located("sweep"):
        axes = _axes(table.get("sweep") or {})
    base = {key: value for key, value in table.items() if key != "sweep"}
    # Which entries take a setting depends on their policies and reserves, so those go first.
    paths, untaken = sorted(axes, key=_setting_of), set(filter(_setting_of, axes))
    for choice in itertools.product(*axes.values()):
        keys: Any = base
        chosen = dict(zip(axes, choice, strict=True))
        for path in paths:
            with located(f"sweep: {path}"):
                takers = _takers(keys, path)
                for each in [path] if takers is None else takers:
                    keys = _with(keys, each.split("."), chosen[path].value)
            untaken -= {path} if takers else set()
        yield {path: each.shown for path, each in chosen.items()}, keys
    if untaken:
        path = min(untaken)
        raise InputError(f"sweep: {path}: no entry of [[mechanisms]] takes `{_setting_of(path)}`.")


def swept_numbers(swept: Swept, entry: int) -> set[str]:
    """The keys of one entry of `[[mechanisms]]` that the sweep has set to a number."""
    found = set()
    for path, value in swept.items():
        key = re.fullmatch(rf"mechanisms\.(?:{entry}\.)?(\w+)(.*)", path)
        if key and is_number(value):
            found.add(key[1].casefold() + key[2])
    return found


def _setting_of(path: str) -> str:
    """For a path such as "mechanisms.price", its key, which only some entries take."""
    head, _, rest = path.partition(".")
    key = rest.partition(".")[0]
    if head != "mechanisms" or not key or key.isdecimal():
        return ""
    with located(f"sweep: {path}"):
        key = match_name(key, MechanismKeys.known_keys(), "key")
    return "" if key in ("policy", "python", "reserve", "name") else key


def _takers(keys: Mapping[str, object], path: str) -> list[str] | None:
    """The path in each entry that takes it, or None if it is not for some entries only."""
    if not (setting := _setting_of(path)):
        return None
    entries = StudyKeys.read({"mechanisms": keys.get("mechanisms", [{}])}).mechanisms
    takers = [index for index, entry in enumerate(entries) if setting in keys_taken(entry)]
    if setting == "params":  # those that already list it, if any do
        name = [*path.split("."), ""][2]
        takers = [index for index in takers if name in (entries[index].params or ())] or takers
    return [path.replace(".", f".{index}.", 1) for index in takers]


def _axes(sweep: object) -> dict[str, list[_Choice]]:
    if not isinstance(sweep, Mapping):
        raise InputError('give a table such as "constraint.bidders" = [5, 10].')
    listed = {}
    for path, values in _flattened(sweep, ""):
        if fold(path) in ("bidders", "rank"):
            raise InputError(f'give the key\'s whole path, as in "constraint.{fold(path)}".')
        head, dot, rest = path.partition(".")
        head = match_name(head, [k for k in StudyKeys.model_fields if k not in _UNSWEEPABLE], "key")
        if isinstance(values, Mapping):
            with located(path):
                values = ranges.listed(values, head + dot + rest)
        if isinstance(values, str) or not hasattr(values, "__len__") or not len(values):
            raise InputError(f"{path} needs a list of at least one value, or a range.")
        listed[head + dot + rest] = values
    require_at_most(math.prod(map(len, listed.values())), MOST_SWEEP_POINTS, "sweep points")
    return {path: _labelled(path, list(values)) for path, values in listed.items()}


def _labelled(path: str, values: list[object]) -> list[_Choice]:
    shown = [short_name(value) for value in values]
    if len(set(shown)) < len(shown):
        if all(isinstance(value, str | int | float) for value in values):
            raise InputError(f"{path} lists a value twice.")
        shown = [f"{index}: {name}" for index, name in enumerate(shown, 1)]
    return list(map(_Choice, shown, values))


def _flattened(sweep: Mapping[str, object], prefix: str) -> Iterator[tuple[str, Any]]:
    """A dotted key without quotes arrives from TOML as nested tables."""
    for key, values in sweep.items():
        if isinstance(values, Mapping) and not ranges.is_range(values):
            yield from _flattened(values, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", values


def _with(node: object, path: list[str], value: object) -> object:
    """A copy of `node` with `value` at `path`. In a list, a name applies to every entry."""
    if not path:
        return value
    head, *rest = path
    if isinstance(node, list | tuple):
        if not head.isdecimal():
            return [_with(entry, path, value) for entry in node]
        if int(head) >= len(node):
            raise InputError(f"there is no entry {head}; entries are numbered from 0.")
        return [_with(e, rest, value) if i == int(head) else e for i, e in enumerate(node)]
    if not isinstance(node, Mapping):
        raise InputError(f"{head!r} can be swept only inside a table of keys.")
    if head not in node and head not in ("N", "n"):  # SciPy has parameters that differ by case
        head = next((key for key in node if fold(str(key)) == fold(head)), head)
    return {**node, head: _with(node.get(head, [{}] if head == "mechanisms" else {}), rest, value)}


def overridden(table: Mapping[str, Any], swept: Swept) -> Iterator[str]:
    """A notice for each number in a mechanism that the sweep sets in its place."""
    entries = table.get("mechanisms")
    for index, entry in enumerate(entries if isinstance(entries, list | tuple) else ()):
        for key in sorted(swept_numbers(swept, index)):
            given = value_at(entry, key)
            if is_number(given) or isinstance(given, str):
                yield (
                    f"mechanisms[{index}] gives {key} = {given}, but the sweep sets that key in "
                    f"its place. Remove it, or name the entry to sweep, as in mechanisms.0.{key}."
                )
