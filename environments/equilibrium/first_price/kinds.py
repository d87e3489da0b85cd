"""Bidders who share a distribution and a reserve, and so bid alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agents.distributions.curve import SurvivalCurve
from agents.sources.population import Population
from agents.support.compiled import Floats, Ints, kernel
from environments.equilibrium.first_price.quantiles import knots_from


class Kind(NamedTuple):
    curve: SurvivalCurve
    reserve: float
    members: Ints


class Field(NamedTuple):
    """All kinds, for kernels: their knots end to end, where each starts, its size and reserve."""

    values: Floats
    above: Floats
    starts: Ints
    counts: Ints
    reserves: Floats


def kinds_of(population: Population, reserves: Floats) -> list[Kind]:
    alike: dict[str, tuple[SurvivalCurve, list[Ints]]] = {}
    for distribution, start, stop in population.groups:
        _, runs = alike.setdefault(distribution.fingerprint, (distribution.curve, []))
        runs.append(np.arange(start, stop))
    kinds = []
    for curve, runs in alike.values():
        members = np.concatenate(runs)
        members = members[np.argsort(reserves[members], kind="stable")]
        for each in np.split(members, np.flatnonzero(np.diff(reserves[members])) + 1):
            kinds.append(Kind(curve, float(reserves[each[0]]), each))
    return kinds


def field_of(kinds: Sequence[Kind]) -> Field:
    knots = [knots_from(kind.curve, kind.reserve) for kind in kinds]
    return Field(
        np.concatenate([each.values for each in knots]),
        np.concatenate([each.above for each in knots]),
        np.cumsum([0, *(len(each.values) for each in knots)]),
        np.array([len(kind.members) for kind in kinds]),
        np.array([kind.reserve for kind in kinds]),
    )


@kernel
def knots_of(field: Field, kind: int) -> tuple[Floats, Floats]:
    """A kind's values, of which the first is its reserve, and the chance of exceeding each."""
    start, stop = field.starts[kind], field.starts[kind + 1]
    return field.values[start:stop], field.above[start:stop]
