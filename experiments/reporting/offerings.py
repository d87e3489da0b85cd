"""What is on offer, read from the registries."""

import tomllib

from auctions.constraints import CONSTRAINTS
from auctions.posted import POLICIES
from auctions.reserves import RESERVES
from auctions.sealed.benchmarks import BENCHMARKS
from auctions.splits import SPLITS
from environments.conditions import ORDERS
from experiments.study.bundled import examples
from experiments.study.constraint import keys_of

_VALUES = {
    "distribution": "Any scipy.stats name, with SciPy's parameters.",
    "points": "Listed values, with optional weights.",
    "mixture": "A list of the other forms, each with a weight.",
    "file": "A column of a CSV or xlsx file.",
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
        "Policies": {
            name: f"{each.summary} For: {each.constraints}. Ratio: {each.bound}."
            + " Not truthful." * (not each.truthful)
            for name, each in POLICIES.items()
        },
        "Splits": {name: f"{each.summary} Factor: {each.bound}." for name, each in SPLITS.items()},
        "Reserves": {name: rule.summary for name, rule in RESERVES.items()},
        "Orders": ORDERS,
        "Benchmarks": BENCHMARKS,
        "Examples": {
            name: tomllib.loads(path.read_text(encoding="utf-8"))["title"]
            for name, path in examples().items()
        },
    }
