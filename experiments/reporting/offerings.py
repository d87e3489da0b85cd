"""What is on offer, read from the registries."""

import tomllib

from auctions.catalogue import RULES, entry_of
from auctions.constraints import CONSTRAINTS
from auctions.posted.base import Policy
from auctions.rules.reserves import RESERVES
from auctions.sealed.base import SealedRule
from auctions.splits import SPLITS
from environments.market.conditions import ORDERS
from environments.mechanisms.benchmarks import BENCHMARKS
from experiments.study.bundled import examples
from experiments.study.constraint import keys_of
from experiments.study.learners import LEARNERS

_VALUES = {
    "distribution": "A textbook name such as lognormal, or any in scipy.stats, with its keys.",
    "points": "Listed values, with optional weights.",
    "mixture": "A list of the other forms, each with a weight.",
    "file": "A column of bids in a CSV, workbook, Parquet or other table, with optional `fit`.",
    "python": "Your own SciPy object, array, sampler, density, CDF or quantile function.",
}


def offerings() -> dict[str, dict[str, str]]:
    """By heading, each name and what it is."""
    return {
        "Constraints": {
            kind: f"{each.summary} Keys: {', '.join(keys_of(each))}."
            for kind, each in CONSTRAINTS.items()
        },
        "Values": _VALUES,
        "Posted prices": _rules(Policy),
        "Sealed bids": _rules(SealedRule),
        "Splits": {name: f"{each.summary} Factor: {each.bound}." for name, each in SPLITS.items()},
        "Reserves": {name: rule.summary for name, rule in RESERVES.items()}
        | {"a number": "That, or a list by bidder. Eager by default."},
        "Orders": ORDERS,
        "Learners": {
            name: f"{learner.summary} Keys: {', '.join(keys.model_fields)}."
            for name, (learner, keys) in LEARNERS.items()
        },
        "Benchmarks": {name: each.summary for name, each in BENCHMARKS.items()},
        "Examples": {
            name: tomllib.loads(path.read_text(encoding="utf-8"))["title"]
            for name, path in examples().items()
        },
    }


def _rules(kind: type) -> dict[str, str]:
    listed = {}
    for name, rule in RULES.items():
        if issubclass(rule, kind):
            entry, keys = entry_of(rule), ", ".join(rule.study_keys())
            listed[name] = (
                f"{entry.summary} For: {entry.scope.wording}. Knows: {entry.knows}. "
                f"Ratio: {entry.bound}."
            )
            if keys:
                listed[name] += f" Keys: {keys}."
            if not entry.truthful:
                listed[name] += " Not truthful."
    return listed
