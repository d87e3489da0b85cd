"""Compare the fits to a study's observed values."""

import contextlib
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from agents.distributions.base import Distribution
from agents.distributions.coerce import is_observations
from agents.inference.fit import (
    USUAL_FAMILIES,
    Fit,
    fit_by,
    require_enough,
    zeros_notice,
)
from agents.support.errors import InputError, located
from experiments.study.inputs import Inputs
from experiments.study.observed import Observed
from experiments.study.reading import StudySource, read_source
from experiments.study.sweep import expand
from experiments.study.values import find_observed


class Candidate(NamedTuple):
    """A fit with an infinite mean has no `distribution`."""

    fit: Fit
    distribution: Distribution | None
    chosen: bool


class Comparison(NamedTuple):
    """The candidates for one set of data: the families by AIC, and then the shape."""

    observed: Observed
    candidates: list[Candidate]


def fit(study: StudySource = None, **keys: object) -> pd.DataFrame:
    """Fit the usual families, and the MHR shape, to the observed numbers in a study's `values`.

    Parameters
    ----------
    study
        A path or a dict, of which only `values` is needed; or an array or Series of observations.
    **keys
        Keys that override the study's. `values` is a table with `file` or `points`, or an array.

    Returns
    -------
    DataFrame
        A row for each candidate, the families by AIC and then "mhr". The columns are `family`,
        `parameters` (a dict for `agents.named`), `log_likelihood`, `aic`, `distance` (the largest
        gap to the empirical CDF), `mean`, `monopoly_price`, `regular`, `mhr`, `poor`, `chosen`
        (by the study's `fit`) and `data`. Notices are in `attrs["notices"]`.

    Examples
    --------
    >>> table = fit(values={"points": [1, 2, 3, 6], "censored": [False, False, False, True]})
    >>> round(table.set_index("family").parameters["expon"]["scale"], 6)
    4.0
    """
    return as_table(*compare(study, keys))


def compare(study: StudySource, keys: Mapping[str, object]) -> tuple[list[Comparison], list[str]]:
    """A comparison for each set of data, and the notices."""
    if is_observations(study):
        study, keys = None, {"values": study, **keys}
    file = os.fspath(study) if isinstance(study, str | os.PathLike) else ""
    inputs = Inputs(Path(file).parent)
    with located(file):
        tables = [table.get("values") for _, table in expand(read_source(study, keys))]
        with located("values"):
            found = [each for table in tables for each in find_observed(table, inputs)]
        if not found:
            raise InputError("there is nothing to fit. Give [values] with a `file` or `points`.")
        comparisons = [_compare(*each, inputs.notices) for each in _by_data(found)]
    return comparisons, list(dict.fromkeys(inputs.notices))


def as_table(comparisons: list[Comparison], notices: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(
        _row(candidate) | {"data": observed.name}
        for observed, candidates in comparisons
        for candidate in candidates
    )
    table.attrs["notices"] = notices
    return table


def _by_data(found: list[Observed]) -> Iterator[tuple[Observed, list[str]]]:
    """Each set of data once and under a name of its own, with the fits that are asked of it."""
    groups: dict[bytes, list[Observed]] = {}
    for each in found:
        groups.setdefault(each.data.digest, []).append(each)
    names = [group[0].name for group in groups.values()]
    for index, (name, group) in enumerate(zip(names, groups.values(), strict=True), 1):
        distinct = f"{index}: {name}" if len(set(names)) < len(names) else name
        yield group[0]._replace(name=distinct), [each.method for each in group if each.method]


def _compare(observed: Observed, asked: list[str], notices: list[str]) -> Comparison:
    name, data = observed.name, observed.data
    with located(name):
        require_enough(data)
    fits = []
    for method in dict.fromkeys(
        each for each in (*USUAL_FAMILIES, *asked, "mhr") if each != "auto"
    ):
        try:
            fits.append(fit_by(method, data))
        except InputError as error:
            notices.append(f"{name}: {error}")
    fits.sort(key=lambda each: each.aic if each.parameters else math.inf)
    made = {}
    for each in fits:
        with contextlib.suppress(InputError):
            made[each.family] = each.distribution(name)
    best = [family for family in made if family in USUAL_FAMILIES][:1]
    chosen = {*asked, *(best if "auto" in asked else ())}
    notices += [
        f"{name}, {each.family}: {each.verdict(fits)}"
        for each in fits
        if each.poor and each.family in (chosen or best)
    ]
    if data.lowest_reserve:
        notices += [
            f"{name}, {f.family}: {f.reserve_notice}" for f in fits if f.family in (chosen or best)
        ]
    if data.zero_share:
        notices.append(f"{name}: {zeros_notice(data.zero_share)}")
    candidates = [Candidate(each, made.get(each.family), each.family in chosen) for each in fits]
    return Comparison(observed, candidates)


def _row(candidate: Candidate) -> dict[str, object]:
    fit, made, chosen = candidate
    return {
        "family": fit.family,
        "parameters": fit.parameters,
        "log_likelihood": fit.log_likelihood,
        "aic": fit.aic,
        "distance": fit.distance,
        "mean": made.mean if made else math.inf,
        "monopoly_price": made.monopoly_price if made else math.nan,
        "regular": bool(made and made.regular),
        "mhr": bool(made and made.mhr),
        "poor": fit.poor,
        "chosen": chosen,
    }
