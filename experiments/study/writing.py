"""A study's keys as the text of a study file."""

import os
import textwrap
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from agents.support.errors import fold


def as_toml(table: Mapping[str, Any], comment: str, folder: Path | None = None) -> str:
    """The study's text under a comment, with its paths made relative to `folder`."""

    def relative(path: str) -> str:
        try:
            return path if folder is None else os.path.relpath(path, folder.resolve())
        except ValueError:  # on another drive
            return path

    lines = textwrap.wrap(comment, 78, initial_indent="# ", subsequent_indent="# ")
    return "\n".join(lines + _toml_lines(with_paths(table, relative))) + "\n"


def _toml_lines(table: Mapping[str, object]) -> list[str]:
    """Like `tomli_w.dumps`, but with each list on one line, as a person would write it."""
    plain, sections = [], []
    for key, value in table.items():
        if isinstance(value, Mapping):
            sections += ["", f"[{key}]", *_assignments(value)]
        elif isinstance(value, list) and value and isinstance(value[0], Mapping):
            sections += [line for each in value for line in ("", f"[[{key}]]", *_assignments(each))]
        else:
            plain += _assignments({key: value})
    return plain + sections


def _assignments(table: Mapping[str, object]) -> list[str]:
    return [
        f"{tomli_w.dumps({key: 0}).rpartition(' = ')[0]} = {inline(v)}" for key, v in table.items()
    ]


def inline(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(_assignments(value)) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(inline, value)) + "]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return tomli_w.dumps({"v": value}).removeprefix("v = ").strip()


def with_paths(value: Any, change: Callable[[str], str | Path], key: str = "") -> Any:
    """A copy with `change` applied to the path in each `file` and `python` key."""
    if isinstance(value, Mapping):
        return {name: with_paths(each, change, fold(str(name))) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [with_paths(each, change, key) for each in value]
    if key == "file" and isinstance(value, str | os.PathLike):
        return Path(change(os.fspath(value))).as_posix()
    if key == "python" and isinstance(value, str) and ":" in value:
        path, _, name = value.rpartition(":")
        return f"{Path(change(path)).as_posix()}:{name}"
    return value
