"""Write one instance, such as a counterexample, as a study of its own."""

import os
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomli_w

from agents.support.errors import fold
from experiments.study.load import Study


def instance_study(
    study: Study,
    point: int,
    row: str,
    kept: Sequence[int],
    draw: Mapping[str, Any],
    *,
    values: bool,
) -> dict[str, Any]:
    """A study of one mechanism or benchmark on the `kept` bidders, with absolute paths."""
    keys, constraint = study.keys[point], study.points[point].constraint
    spec = {"kind": constraint.kind} | constraint.spec(kept)
    if "python" in spec and isinstance(keys.constraint, Mapping):
        spec = dict(keys.constraint)
    table: dict[str, Any] = {"seed": keys.seed, "benchmarks": [row], "mechanisms": []}
    for given, mechanism in zip(keys.mechanisms, study.points[point].mechanisms, strict=True):
        if mechanism.name == row:
            entry = {key: value for key, value in given if value is not None}
            table |= {"benchmarks": [], "mechanisms": [entry]}
    table |= {"constraint": spec, "draw": dict(draw)} | ({"values": keys.values} if values else {})
    located: dict[str, Any] = _with_paths(
        table, lambda path: (study.inputs.folder / path).resolve()
    )
    return located


def as_toml(table: Mapping[str, Any], comment: str, folder: Path | None = None) -> str:
    """The study's text under a comment, with its paths made relative to `folder`."""

    def relative(path: str) -> str:
        try:
            return path if folder is None else os.path.relpath(path, folder.resolve())
        except ValueError:  # on another drive
            return path

    lines = textwrap.wrap(comment, 78, initial_indent="# ", subsequent_indent="# ")
    return "\n".join(lines + _toml_lines(_with_paths(table, relative))) + "\n"


def _toml_lines(table: Mapping[str, Any]) -> list[str]:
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


def _assignments(table: Mapping[str, Any]) -> list[str]:
    return [
        f"{tomli_w.dumps({key: 0}).rpartition(' = ')[0]} = {_inline(v)}" for key, v in table.items()
    ]


def _inline(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(_assignments(value)) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return tomli_w.dumps({"v": value}).removeprefix("v = ").strip()


def _with_paths(value: Any, change: Any, key: str = "") -> Any:
    if isinstance(value, Mapping):
        return {name: _with_paths(each, change, fold(str(name))) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_with_paths(each, change) for each in value]
    if key == "file" and isinstance(value, str | os.PathLike):
        return Path(change(value)).as_posix()
    if key == "python" and isinstance(value, str) and ":" in value:
        path, _, name = value.rpartition(":")
        return f"{Path(change(path)).as_posix()}:{name}"
    return value
