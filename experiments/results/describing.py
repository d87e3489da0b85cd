"""Describe a study's distributions."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from agents.distributions.base import Distribution
from agents.support.errors import InputError, located
from environments.mechanisms.base import Mechanism
from environments.plans.replay.plan import Replay
from experiments.files.folders import MOST_PORTRAITS
from experiments.results.curves import curves
from experiments.study.load import load_study
from experiments.study.point import SweepPoint
from experiments.study.reading import StudySource
from experiments.study.study import Study

Cells = dict[str, object]


class _Use(NamedTuple):
    """A distribution, the first sweep point that has it, and whose it is there."""

    distribution: Distribution
    point: SweepPoint
    bidders: str


def describe(study: StudySource | Study = None, **keys: object) -> pd.DataFrame:
    """Describe each distribution of a study, without running it.

    Parameters
    ----------
    study : path or dict, optional
    **keys
        Keys of the study, which override those of `study`.

    Returns
    -------
    pandas.DataFrame
        A row for each distribution, with its mean, spread, range, monopoly price and shape.
        `guarantees` gives the bounds that the table of a run would show for each mechanism.

    Examples
    --------
    >>> from experiments import describe
    >>> row = describe(constraint={"kind": "single-item", "bidders": 2}, values="uniform").iloc[0]
    >>> float(row.monopoly_price), bool(row.mhr)
    (0.5, True)
    """
    loaded = load_study(study, keys)
    with located(loaded.file):
        return pd.DataFrame(map(_row, _distinct(loaded)))


def statements(study: Study) -> list[Cells]:
    """Each distribution's mean, spread and range, by which a misread parameter shows."""
    return [_stored(_statement(use)) for use in _distinct(study)]


def portraits(study: Study) -> list[Cells]:
    """The first few distributions, each with the curves that its plots need."""
    if _has_costs(study.points[0]):
        return []  # its curves are those of selling
    first = itertools.islice(_distinct(study), MOST_PORTRAITS)
    return [_stored(_row(use)) | curves(use.distribution) for use in first]


def bounds_in_words(mechanism: Mechanism) -> str:
    guarantee = mechanism.guarantee
    bounds = {"welfare": guarantee.welfare, "revenue": guarantee.revenue}
    claims = [f"{name} ratio at most {bound:.4g}" for name, bound in bounds.items() if bound]
    return f"{mechanism.name}: {', '.join(claims) or 'no guarantee'}. {guarantee.note}"


def _has_costs(point: SweepPoint) -> bool:
    return isinstance(point.plan, Replay) and point.plan.lots.lowest_wins


def _distinct(study: Study) -> Iterator[_Use]:
    seen = set()
    for point in study.points:
        if point.source is None:
            raise InputError("there are no distributions to describe: add [values].")
        roles = ("", ", as the seller believes")
        for population, role in zip(point.plan.populations, roles, strict=False):
            for distribution, start, stop in population.groups:
                if distribution.fingerprint not in seen:
                    seen.add(distribution.fingerprint)
                    span = f"{start} to {stop - 1}" if stop > start + 1 else str(start)
                    yield _Use(
                        distribution, point, ("all" if population.identical else span) + role
                    )


def _statement(use: _Use) -> Cells:
    distribution = use.distribution
    return {
        "distribution": distribution.name,
        "bidders": use.bidders,
        "mean": distribution.mean,
        "spread": distribution.spread,
        "low": distribution.support.low,
        "high": distribution.support.high,
    }


def _row(use: _Use) -> Cells:
    distribution, stated = use.distribution, _statement(use)
    return {key: stated[key] for key in ("distribution", "bidders", "mean")} | {
        "monopoly_price": math.nan if _has_costs(use.point) else distribution.monopoly_price,
        "regular": distribution.regular,
        "mhr": distribution.mhr,
        "estimated": distribution.estimated,
        "guarantees": " ".join(map(bounds_in_words, use.point.mechanisms)),
        **stated,
    }


def _stored(cells: Cells) -> Cells:
    """JSON has no infinity."""
    return {key: "inf" if value == math.inf else value for key, value in cells.items()}
