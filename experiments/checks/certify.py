"""The exact ratio of a policy on fixed pairs of numbers."""

import itertools
import math
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from agents.support.compiled import Floats
from agents.support.errors import InputError, located
from auctions.mechanism import Mechanism
from auctions.posted.known_price import MedianPrice
from experiments.checks.enumeration import Enumeration, Wins, optimum_wins
from experiments.study.load import Study, load_study
from experiments.study.source import StudySource


def certify(study: StudySource | Study = None, **keys: Any) -> pd.DataFrame:
    """For each mechanism, without reserves, the ratio on the pairs (draw.values, draw.samples).

    It averages over which of each pair is the value, and over the policy's coins and the
    tie-breakers, each case under its worst order or under `draw.order`.
    """
    loaded = load_study(study, keys)
    point = loaded.points[0]
    with loaded.at(point):
        if not point.mechanisms:
            raise InputError("there is no mechanism to certify.")
        enumerations = []
        for mechanism in point.mechanisms:
            with located(mechanism.name):
                enumerations.append(Enumeration(mechanism, point.draw.order))
        draws = point.single_trial(point.draw.trial)
        pairs = np.vstack([draws.values, draws.samples])
        rows = [
            exact_row(mechanism, enumeration, pairs)
            | {"order": "given" if point.draw.order else "almighty"}
            for mechanism, enumeration in zip(point.mechanisms, enumerations, strict=True)
        ]
    return pd.DataFrame(rows)


def exact_row(mechanism: Mechanism, enumeration: Enumeration, pairs: Floats) -> dict[str, Any]:
    policy = mechanism.policy
    if isinstance(policy, MedianPrice) and policy.price in pairs:
        raise InputError(
            f"{policy.name} sells at its price {policy.price:g} only with some probability, "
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
    # A bound for known distributions says nothing about fixed pairs.
    proved = policy.alpha is not None and not policy.needs_distributions
    return {
        "mechanism": mechanism.name,
        "welfare": float(welfare),
        "optimum": float(optimum),
        "ratio": float(ratio),
        "guarantee": policy.alpha if proved else math.nan,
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
