"""One instance, such as a counterexample, as a study of its own."""

from collections.abc import Mapping, Sequence
from typing import Any

from auctions.batch.draws import Draws
from auctions.constraints.base import Constraint
from environments.mechanisms.base import Kind, Mechanism
from experiments.study.study import Study
from experiments.study.writing import with_paths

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
        entry.pop("bidding", None)  # an instance is played with the bids that it lists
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
    located: StudyTable = with_paths(table, lambda path: (study.inputs.folder / path).resolve())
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
