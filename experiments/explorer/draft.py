"""A study as the page has it. A move makes a new draft, and never changes an old one."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from agents.support.errors import InputError, fold
from agents.support.parameters import is_number
from experiments.explorer.controls import Span
from experiments.explorer.dropped import Dropped
from experiments.explorer.starting import DEFAULT_STUDY
from experiments.study.load import load_study
from experiments.study.paths import numbers_in, value_at, with_value
from experiments.study.plain import plain
from experiments.study.sweep import expand


@dataclass(frozen=True)
class Draft:
    """`table` is one sweep point. The curves run `along` one of its numbers.

    `baseline` is the place of a mechanism, whose name changes as its numbers move. `given` is the
    table as it was opened, and `swept` the numbers that its sweep listed. `before` is the draft
    on which a file was dropped. From `spans` on, the fields come from the last sound draft.
    """

    table: dict[str, Any]
    given: dict[str, Any]
    folder: Path
    along: str = ""
    baseline: int | None = None
    swept: Mapping[str, list[float]] = field(default_factory=dict)
    dropped: Dropped | None = None
    before: "Draft | None" = None
    spans: Mapping[str, Span] = field(default_factory=dict)
    """So that a slider keeps its reach while it is dragged."""
    usual_bid: float = 0.5
    high_bid: float = 1.0
    fitting: tuple[str, ...] = ()
    rules: tuple[str, ...] = ()
    usual_reserves: tuple[str, ...] = ()


def opened(file: str | os.PathLike[str] | None) -> Draft:
    """At the study's own numbers, or else at those of its first sweep point."""
    study = load_study(DEFAULT_STUDY if file is None else file)
    if study.points[0].source is None:
        raise InputError(f"{file}: there is nothing to explore without [values] or a [log].")
    _, table = next(expand(study.table))
    table = {"title": study.title, "mechanisms": plain(study.keys[0].mechanisms), **table}
    for key in ("values", "samples"):
        if isinstance(table.get(key), str):
            table[key] = {"distribution": table[key]}
    swept = {}
    for path in study.points[0].swept:
        listed = list(dict.fromkeys(point.swept[path] for point in study.points))
        if all(map(is_number, listed)) and (own := _own_path(table, path)):
            swept[own] = sorted(listed)
            if is_number(stated := value_at(study.table, own)):
                table = with_value(table, own, stated)
            elif own.startswith("mechanisms"):
                table = with_value(table, own, listed[len(listed) // 2])
    baseline = study.points[0].baseline
    if baseline is not None and baseline < len(table["mechanisms"]):
        table = with_value(table, "baseline", None)
    else:
        baseline = None
    folder = Path(study.file).parent.resolve()
    return Draft(table, table, folder, next(iter(swept), ""), baseline, swept)


def _own_path(table: Mapping[str, object], swept: str) -> str | None:
    """A sweep may name a key of every mechanism, and the page moves one at a time."""
    for key, node in table.items():
        for path in numbers_in(node, key):
            if fold(swept) in (fold(path), fold(re.sub(r"\.\d+\.", ".", path, count=1))):
                return path
    return None
