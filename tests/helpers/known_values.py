"""Small discrete bidders, and shortcuts for checking a rule against known means."""

from fractions import Fraction

import pytest
from hypothesis import strategies as st
from instances import point_of

from experiments import run

LAW = st.dictionaries(
    st.sampled_from([0, 1, 2, 3, 4, 6, 50]), st.integers(1, 4), min_size=1, max_size=3
)
LAWS = st.lists(LAW, min_size=1, max_size=4)
"""For each bidder, its values and their weights."""


def chances(law):
    return [(value, Fraction(weight, sum(law.values()))) for value, weight in law.items()]


def bidders_with(laws):
    return [{"points": list(law), "weights": list(law.values()), "count": 1} for law in laws]


def units(bidders, rank):
    return {"kind": "uniform", "bidders": bidders, "rank": rank}


def rule_of(policy, constraint, values="uniform", order="given", **keys):
    row = {"policy": policy} | keys
    point = point_of(constraint, values=values, mechanisms=[row], arrivals={"order": order})
    return point.rows[0].rule


def assert_means(row, constraint, values="uniform", order="given", **known):
    """Simulated `welfare` and `revenue` are within four standard errors of the known ones."""
    keys = {"values": values, "arrivals": {"order": order}, "benchmarks": [], "trials": 200_000}
    found = run(constraint=constraint, mechanisms=[row], **keys).table.iloc[0]
    for measure, mean in known.items():
        assert found[measure] == pytest.approx(mean, abs=4 * found[f"{measure}_se"] + 1e-12)
