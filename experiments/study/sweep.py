"""Expand `[sweep]` into one table of keys for each point."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

from agents.support.errors import InputError, fold, located, match_name
from experiments.files.limits import MOST_SWEEP_POINTS, require_at_most
from experiments.study.keys import StudyKeys
from experiments.study.labels import short_name

_UNSWEEPABLE = ("sweep", "format", "title")


def expand(table: Mapping[str, Any]) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Each point's swept values as the results show them, and its keys."""
    with located("sweep"):
        axes = _axes(table.get("sweep") or {})
    base = {key: value for key, value in table.items() if key != "sweep"}
    for choice in itertools.product(*axes.values()):
        keys: Any = base
        for path, (_, value) in zip(axes, choice, strict=True):
            with located(f"sweep: {path}"):
                keys = _with(keys, path.split("."), value)
        yield {path: shown for path, (shown, _) in zip(axes, choice, strict=True)}, keys


def _axes(sweep: Any) -> dict[str, list[tuple[Any, Any]]]:
    if not isinstance(sweep, Mapping):
        raise InputError('give a table such as "constraint.bidders" = [5, 10].')
    listed = {}
    for path, values in _flattened(sweep, ""):
        if fold(path) in ("bidders", "rank"):
            raise InputError(f'give the key\'s whole path, as in "constraint.{fold(path)}".')
        head, dot, rest = path.partition(".")
        head = match_name(head, [k for k in StudyKeys.model_fields if k not in _UNSWEEPABLE], "key")
        if isinstance(values, str) or not hasattr(values, "__len__") or not len(values):
            raise InputError(f"{path} needs a list of at least one value.")
        listed[head + dot + rest] = values
    require_at_most(math.prod(map(len, listed.values())), MOST_SWEEP_POINTS, "sweep points")
    return {path: _labelled(path, list(values)) for path, values in listed.items()}


def _labelled(path: str, values: list[Any]) -> list[tuple[Any, Any]]:
    shown = [short_name(value) for value in values]
    if len(set(shown)) < len(shown):
        if all(isinstance(value, str | int | float) for value in values):
            raise InputError(f"{path} lists a value twice.")
        shown = [f"{index}: {name}" for index, name in enumerate(shown, 1)]
    return list(zip(shown, values, strict=True))


def _flattened(sweep: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    """A dotted key without quotes arrives from TOML as nested tables."""
    for key, values in sweep.items():
        if isinstance(values, Mapping):
            yield from _flattened(values, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", values


def _with(node: Any, path: list[str], value: Any) -> Any:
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
