"""Write one instance, such as a counterexample, as a study of its own."""

import os
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomli_w

from agents.support.errors import fold
from auctions.constraints.base import Constraint
from auctions.draws import Draws
from environments.mechanisms.base import Kind, Mechanism
from experiments.study.study import Study

StudyTable = dict[str, Any]
"""A study as a dict, which any call accepts."""


def instance_study(
    study: Study, point: int, row: int, draws: Draws | None, draw: Mapping[str, object]
) -> StudyTable:
    """A study of one row of a point's table on these numbers, with absolute paths."""
    keys, mechanism = study.keys[point], study.points[point].rows[row]
    table: StudyTable = {"seed": keys.seed, "benchmarks": [], "mechanisms": []}
    if row < len(keys.mechanisms):
        entry = {key: value for key, value in keys.mechanisms[row] if value is not None}
        table["mechanisms"] = [entry | {"reserve": entry.get("reserve", mechanism.reserve.name)}]
    else:
        table["benchmarks"] = [mechanism.name]
    constraint = mechanism.constraint
    spec = constraint_keys(constraint, range(constraint.bidders))
    if "python" in spec and isinstance(keys.constraint, Mapping):
        spec = dict(keys.constraint)
    table |= {"constraint": spec, "draw": dict(draw)}
    if draws is not None and _needs_values(mechanism):
        laws = {
            "values": _history(draws) if keys.values is None else keys.values,
            "samples": keys.samples,
        }
        table |= {key: law for key, law in laws.items() if law is not None}
        if keys.bidders.correlation is not None:
            table["bidders"] = {"correlation": keys.bidders.correlation}
    if mechanism.knows.order and keys.arrivals.order is not None:
        table["arrivals"] = {"order": keys.arrivals.order}
    if mechanism.kind is Kind.SEALED and not mechanism.rule.truthful:
        table.setdefault("bidders", {})["shading"] = 1
    located: StudyTable = _with_paths(table, lambda path: (study.inputs.folder / path).resolve())
    return located


def _history(draws: Draws) -> dict[str, list[float]]:
    """For an auction of a log, the earlier bids as a table of `[values]`."""
    pieces = draws.known("bids").belief.distributions[0].curve.pieces
    return {"points": pieces.low.tolist(), "weights": pieces.mass.tolist()}


def _needs_values(mechanism: Mechanism) -> bool:
    """Whether it uses more than the numbers that `[draw]` can list."""
    parts = (mechanism.rule.knows, mechanism.reserve.knows)
    return any(each.distributions or each.samples > 1 or each.pooled for each in parts)


def constraint_keys(constraint: Constraint, kept: Sequence[int]) -> dict[str, object]:
    return {"kind": constraint.kind} | constraint.spec(kept)


def as_toml(table: Mapping[str, Any], comment: str, folder: Path | None = None) -> str:
    """The study's text under a comment, with its paths made relative to `folder`."""

    def relative(path: str) -> str:
        try:
            return path if folder is None else os.path.relpath(path, folder.resolve())
        except ValueError:  # on another drive
            return path

    lines = textwrap.wrap(comment, 78, initial_indent="# ", subsequent_indent="# ")
    return "\n".join(lines + _toml_lines(_with_paths(table, relative))) + "\n"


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
        f"{tomli_w.dumps({key: 0}).rpartition(' = ')[0]} = {_inline(v)}" for key, v in table.items()
    ]


def _inline(value: object) -> str:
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
