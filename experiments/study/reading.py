"""Read a study file or dict into a plain table."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from agents.support.errors import InputError, fold
from experiments.files.limits import MOST_NESTING, MOST_STUDY_BYTES
from experiments.files.schema import spelled
from experiments.files.text import decode, read_bytes
from experiments.study.bundled import examples
from experiments.study.keys import FORMAT, StudyKeys
from experiments.study.plain import is_flat

StudySource = str | os.PathLike[str] | Mapping[str, Any] | None

_TOP_KEYS = {"title", "trials", "precision", "seed", "engine", "benchmarks", "baseline"}


def read_source(source: StudySource, overrides: Mapping[str, Any]) -> dict[str, Any]:
    if isinstance(source, str | os.PathLike):
        source = _read_toml(Path(source))
    elif not isinstance(source, Mapping | None):
        raise InputError(f"a study is a path or a dict, not {type(source).__name__}.")
    # The format comes first, since a later one may have keys that are unknown here.
    for key, value in (source or {}).items():
        if fold(str(key)) == "format" and value != FORMAT:
            raise InputError(
                f"format: this version reads format {FORMAT}, not {value!r}. "
                "Upgrade prophet-auctions, or correct the number."
            )
    added = {key: value for key, value in overrides.items() if value is not None}
    table = spelled(source or {}, StudyKeys.model_fields) | spelled(added, StudyKeys.model_fields)
    _require_shallow(table, MOST_NESTING)
    if isinstance(table.get("mechanisms"), Mapping):
        table["mechanisms"] = [table["mechanisms"]]
    for name, given in table.items():
        for each in given if isinstance(given, list) else [given]:
            if name != "sweep" and isinstance(each, Mapping) and (strays := _TOP_KEYS & set(each)):
                raise InputError(f"{name}: `{min(strays)}` belongs above the first [table].")
    return table


def _read_toml(path: Path) -> dict[str, Any]:
    if not path.exists() and path.as_posix() in examples():
        raise InputError(f"there is no such file. Copy the example first: auctions new {path}")
    text = decode(read_bytes(path, MOST_STUDY_BYTES), []).replace("\N{NO-BREAK SPACE}", " ")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        hint = ""
        if line := re.search(r"at line (\d+)", str(error)):
            found = text.split("\n")[int(line.group(1)) - 1].strip()
            hint = f" The line is: {found[:100]}"
            if re.search("[“”‘’]", found):  # noqa: RUF001
                hint += " (use straight quotes)"
            elif "\\" in found:
                hint += " (write paths with / or in single quotes)"
        raise InputError(f"it is not valid TOML: {error}.{hint}") from None


def _require_shallow(value: Any, levels: int) -> None:
    if levels < 0:
        raise _too_deep()
    if is_flat(value):
        return
    for each in value.values() if isinstance(value, Mapping) else value:
        if isinstance(each, Mapping | list | tuple):
            _require_shallow(each, levels - 1)


def _too_deep() -> InputError:
    return InputError(f"the limit is {MOST_NESTING} levels of nesting, and this has more.")
