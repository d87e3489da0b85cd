"""A file that was dropped on the page, and the study that it starts."""

import re
import tempfile
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from agents.support.errors import InputError, located
from experiments.files.tables.glimpse import as_key, glimpse
from experiments.files.tables.keys import TableKeys
from experiments.study.inputs import Inputs
from experiments.study.logs.guessing import guessed_study

MOST_BYTES = 100 << 20
_LONGEST_NAME = 200


class Dropped(NamedTuple):
    """`as_log` is the study guessed for it, if it looks like a log. `reasons` go by its keys."""

    path: Path
    columns: list[str]
    bid: str | int
    as_log: dict[str, Any] | None
    reasons: Mapping[str, str]

    @property
    def name(self) -> str:
        return self.path.name


def place_for(name: str, store: Path) -> Path:
    """It keeps its own name, so that the downloaded study runs beside the original."""
    is_plain = name.isprintable() and not re.search(r"[/\\:]|^[. ]*$", name)
    if not is_plain or len(name.encode()) > _LONGEST_NAME:
        raise InputError(f"rename the file: {name[:60]!r} is too long, or is not a plain name.")
    return Path(tempfile.mkdtemp(dir=store)) / name


def looked_at(path: Path) -> Dropped:
    with located(path.name):
        seen = glimpse(Inputs(path.parent).files(path.name), TableKeys())
        if not seen.amounts:
            raise InputError(f"none of its columns ({', '.join(seen.texts)}) holds only numbers.")
    try:
        text = guessed_study(path, path.name)
    except InputError:  # no column says which bids met
        named = [name for name in seen.amounts if re.search("bid|value|price", name, re.I)]
        return Dropped(path, list(seen.texts), as_key([*seen.amounts, *named][-1]), None, {})
    reasons = dict(re.findall(r"^(?:# )?(\w+) = .* # (.*)$", text.split("\n[[")[0], re.MULTILINE))
    study = tomllib.loads(text)
    return Dropped(path, list(seen.texts), study["log"]["bid"], study, reasons)


def guessed_reserve(dropped: Dropped, *, lowest_wins: bool) -> object:
    study = tomllib.loads(guessed_study(dropped.path, dropped.name, lowest_wins))
    return study["log"].get("reserve")
