"""The exact ratio of a policy on fixed pairs of numbers."""

import itertools
import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
import pandas as pd

from agents.support.compiled import Floats
from agents.support.errors import InputError
from auctions.rules.guarantees import bound_on_pairs
from experiments.checks.enumeration import Enumeration, Wins, optimum_wins
from experiments.study.load import load_study
from experiments.study.point import SweepPoint
from experiments.study.reading import StudySource
from experiments.study.study import Study

Cells = dict[str, object]


def certify(study: StudySource | Study = None, **keys: object) -> pd.DataFrame:
    """Each policy's exact ratio, without reserves, on the pairs (draw.values, draw.samples).

    It averages over which of each pair is the value, and over the policy's coins and the
    tie-breakers, each case under its worst order or under `draw.order`.

    Parameters
    ----------
    study : path or dict, optional
    **keys
        Keys of the study, which override those of `study`.

    Returns
    -------
    pandas.DataFrame
        A row for each mechanism. One that cannot be enumerated has no numbers, and `skipped`
        says why. If none can be, that is an error.

    Examples
    --------
    >>> from experiments import certify
    >>> item, draw = {"kind": "single-item", "bidders": 2}, {"values": [4, 3], "samples": [2, 1]}
    >>> certify(constraint=item, draw=draw).fraction[0]
    '13/7'
    """
    loaded = load_study(study, keys)
    point = loaded.points[0]
    with loaded.at(point):
        draws, mechanisms = point.single_trial(point.draw.trial, point.mechanisms)

        def certified(index: int) -> Cells:
            enumeration = Enumeration(mechanisms[index], point.draw.order)
            row = exact_row(enumeration, np.vstack([draws.values, draws.samples]))
            return row | {"order": enumeration.conditions.order_name}

        return each_that_can(point, certified, "certify")


def each_that_can(point: SweepPoint, check: Callable[[int], Cells], verb: str) -> pd.DataFrame:
    """A mechanism that `check` refuses is named, and does not stop the others."""
    if not point.mechanisms:
        raise InputError(f"there is no mechanism to {verb}.")
    rows, refusals = [], []
    for index, mechanism in enumerate(point.mechanisms):
        try:
            rows.append(check(index) | {"skipped": ""})
        except InputError as error:
            refusals.append(error)
            rule: Cells = {"policy": mechanism.rule.name, "truthful": mechanism.rule.truthful}
            rows.append({"mechanism": mechanism.name, "skipped": str(error), **rule})
    if len(refusals) == len(rows):
        raise type(refusals[0])(" ".join(f"{row['mechanism']}: {row['skipped']}" for row in rows))
    return pd.DataFrame(rows, columns=list(next(row for row in rows if not row["skipped"])))


def exact_row(enumeration: Enumeration, pairs: Floats) -> Cells:
    policy = enumeration.policy
    if policy.mixes_at is not None and policy.mixes_at in pairs:
        raise InputError(
            f"{policy.name} sells at its price {policy.mixes_at:g} only with some probability, "
            "which is not enumerated. Move the equal numbers a little above or below it."
        )
    ties = _tie_orders(pairs, enumeration.most_cases // enumeration.cases)
    instances = np.broadcast_to(pairs, ties.shape)
    welfare = _expected(enumeration.policy_wins(instances, ties), pairs)
    if policy.runs_user_code and welfare != _expected(
        enumeration.policy_wins(instances, ties), pairs
    ):
        raise InputError(f"{policy.name} gave two answers; it must draw only from its `rng`.")
    optimum = _expected(optimum_wins(policy.constraint, instances[:1], ties[:1]), pairs)
    ratio = optimum / welfare if welfare else math.inf if optimum else math.nan
    return {
        "mechanism": enumeration.name,
        "welfare": float(welfare),
        "optimum": float(optimum),
        "ratio": float(ratio),
        "guarantee": bound_on_pairs(policy, enumeration.conditions.order_traits) or math.nan,
        "fraction": str(ratio) if isinstance(ratio, Fraction) else "",
        "policy": policy.name,
        "truthful": policy.truthful,
    }


def _expected(wins: Wins, pairs: Floats) -> Fraction | float:
    """Numbers count as the decimals that they print as, so that 0.1 is one tenth."""
    numbers = [Fraction(repr(number)) for number in pairs.ravel().tolist()]
    total: Fraction | float = Fraction(0)
    for chance, counts in wins.items():
        summed = counts.sum(axis=0).ravel().tolist()
        weight = sum(
            (number * count for number, count in zip(numbers, summed, strict=True)), Fraction(0)
        )
        total += chance * weight / (len(counts) << pairs.shape[1])
    return total


def _tie_orders(pairs: Floats, most: int) -> Floats:
    """Tie-breakers for every order of the equal numbers, up to swaps within a pair."""
    flat, bidders = pairs.ravel(), pairs.shape[1]
    groups = [np.flatnonzero(flat == number) for number in np.unique(flat)]
    groups = [group for group in groups if len(set(group % bidders)) > 1]
    if math.prod(math.factorial(len(group)) for group in groups) > min(most, 1 << 18):
        raise InputError(
            "too many of the numbers are equal to enumerate their tie-breakers. "
            "Make them distinct, such as 1.001 and 1.002, to fix one ranking."
        )
    orders = list(itertools.product(*(itertools.permutations(group) for group in groups)))
    ties = np.tile((np.arange(flat.size) + 0.5) / flat.size, (len(orders), 1))
    for index, group in enumerate(groups):
        ties[:, group] = (np.array([order[index] for order in orders]) + 0.5) / flat.size
    return ties.reshape(-1, *pairs.shape)
