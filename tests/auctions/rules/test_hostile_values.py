"""Every bound that a row can show, tried against values and orders that are meant to break it.

The rules come from the catalogue, so a new one is tried unasked.
"""

import math

import pytest
from instances import item

from auctions.catalogue import RULES
from auctions.rules.proofs import Standing
from auctions.rules.rule import Rule
from experiments import describe, run
from experiments.study.load import load_study

BIDDERS = 24
STAR = [[0, leaf] for leaf in range(1, BIDDERS + 1)]
GRID = [[left, 4 + right] for left in range(4) for right in range(6)]
CROWDS = [
    item(BIDDERS),
    {"kind": "uniform", "bidders": BIDDERS, "rank": 3},
    {"kind": "truncated-partition", "sizes": [12, 12], "capacities": [1, 2], "total": 2},
    {"kind": "transversal", "neighbors": [[0], [0, 1]] * 12},
    {"kind": "graphic", "edges": [[0, 1], [1, 2], [0, 2]] * 8},
    {"kind": "matching", "edges": STAR},
    {"kind": "unit-demand", "edges": GRID},
]


def near(level, count=1):
    return {"distribution": "uniform", "low": level, "high": level * 1.001, "count": count}


VALUES = {
    "nearly equal": {"distribution": "uniform", "low": 90, "high": 110},
    "heavy": {"distribution": "pareto", "shape": 2.5},
    "unequal": [near(0.6, BIDDERS - 1), near(1)],
    "one wide": [near(1, BIDDERS - 1), {"distribution": "expon", "scale": 2}],
    "rare": [near(1, BIDDERS - 1), {"points": [0, 20], "weights": [19, 1]}],
}
ORDERS = [
    {"order": "given"},
    {"order": "increasing"},
    {"order": "almighty", "sees_reserves": False, "search_budget": 50},
    {"order": "almighty", "sees_reserves": False, "search_budget": 50, "objective": "revenue"},
]


def proved_settings():
    """Each rule with each reserve that one of its proofs covers, on the first crowds it fits."""
    for name, rule in RULES.items():
        found = []
        for crowd in CROWDS:
            study = {"constraint": crowd, "values": "uniform", "arrivals": ORDERS[0]}
            if len(found) == 2 or not rule.entry.scope.holds(constraint_of(crowd)):
                continue
            if rule.proofs is Rule.proofs:
                continue
            mechanism = load_study(study | {"mechanisms": [{"policy": name}]}).points[0].rows[0]
            if entries := list(entries_of(name, mechanism.rule.proofs())):
                found.append(pytest.param(crowd, entries, id=f"{name}-{crowd['kind']}"))
        yield from found


def constraint_of(crowd):
    return load_study({"constraint": crowd, "mechanisms": []}).points[0].constraint


def entries_of(name, proofs):
    for proof in proofs:
        timing = {} if proof.eager is None else {"eager": proof.eager}
        yield {"policy": name, "reserve": proof.reserve} | timing
        if proof.lazy is not None:
            yield {"policy": name, "reserve": "lazy"}


@pytest.mark.parametrize(("crowd", "mechanisms"), list(proved_settings()))
def test_no_bound_breaks(crowd, mechanisms):
    tried = 0
    for label, values in VALUES.items():
        for arrivals in ORDERS:
            keys = {"constraint": crowd, "values": values, "mechanisms": mechanisms}
            if RULES[mechanisms[0]["policy"]].entry.knows.order and arrivals != ORDERS[0]:
                continue
            study = load_study(keys | {"arrivals": arrivals, "trials": 600})
            claims = [each.guarantee for each in study.points[0].mechanisms]
            if not any(claim.standing for claim in claims):
                continue
            table = run(study, workers=1).table
            for claim, row in zip(claims, table.itertuples(), strict=False):
                for measure in ("welfare", "revenue"):
                    if bound := getattr(claim, measure):
                        tried += 1
                        assert least_ratio(row, measure) <= bound, (label, arrivals, row.mechanism)
    assert tried


def least_ratio(row, measure):
    """Four standard errors below the estimate, since some bounds are tight."""
    ratio, low = getattr(row, f"{measure}_ratio"), getattr(row, f"{measure}_ratio_low")
    return ratio if math.isnan(low) else low * low / ratio * (1 - 1e-9)


def test_every_rule_that_claims_a_bound_is_tried():
    tried = {case.values[1][0]["policy"] for case in proved_settings()}
    unproved = ("none proved", "tends to 1", "the benchmark")
    assert tried == {n for n, rule in RULES.items() if not rule.entry.bound.startswith(unproved)}


CLOSE = {"constraint": item(20), "values": VALUES["nearly equal"], "trials": 4000}


@pytest.mark.parametrize(
    "arrivals",
    [{}, {"sees_reserves": False}, {"order": "increasing"}, {"python": lambda view: range(20)}],
)
def test_half_the_largest_value_has_no_lazy_bound_where_the_order_sees_values(arrivals):
    study = CLOSE | {"mechanisms": [{"policy": "half-max-price"}], "arrivals": arrivals}
    assert "no guarantee" in describe(study).guarantees[0]
    results = run(study, trials=200)
    assert results.table.filter(like="guarantee").isna().all(axis=None)
    assert "Guaranteed" not in repr(results)


def test_it_keeps_its_bound_under_a_blind_order():
    mechanisms = [{"policy": "half-max-price"}]
    row = run(CLOSE, mechanisms=mechanisms, arrivals={"order": "random"}).table.iloc[0]
    assert (row.welfare_guarantee, row.standing) == (4, Standing.PROVED)


def test_the_median_price_keeps_its_lazy_bound_by_our_argument():
    mechanisms = [{"policy": "median-price"}]
    row = run(CLOSE, mechanisms=mechanisms, arrivals={"order": "increasing"}).table.iloc[0]
    assert (row.welfare_guarantee, row.standing) == (4, Standing.ARGUED)


@pytest.mark.parametrize(("scale", "standing"), [(1, "proved"), ([1, 2], "unproved")])
def test_a_policy_that_is_not_monotone_needs_identical_bidders(scale, standing):
    results = run(
        constraint={"kind": "transversal", "neighbors": [[0], [0, 1]]},
        values={"distribution": "expon", "scale": scale},
        mechanisms=[{"policy": "transversal"}],
        arrivals={"order": "random"},
        trials=200,
    )
    assert results.table.standing[0] == standing


def test_a_run_withdraws_a_bound_that_it_contradicts():
    def one_part(constraint, peek, rng):
        return [range(constraint.bidders)]

    results = run(
        constraint={"kind": "uniform", "bidders": 10, "rank": 10},
        values="uniform",
        mechanisms=[{"split": {"python": one_part, "factor": 1}, "reserve": "none"}],
        trials=2000,
    )
    row = results.table.iloc[0]
    assert row.welfare_ratio_low > 2
    assert math.isnan(row.welfare_guarantee)
    assert row.standing == "withdrawn"
    assert any("withdrawn" in notice for notice in results.notices)
    assert "Guaranteed" not in repr(results)
