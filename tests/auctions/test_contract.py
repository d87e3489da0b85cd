"""What every rule in the catalogue must satisfy, on every constraint that it fits."""

import math
import typing

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from instances import EVERY_KIND, RESERVE_KEYS, SEEDS, VALUES, auction_of, point_of, serve
from oracles import feasible

import auctions.constraints
from auctions.catalogue import RULES
from auctions.sealed.base import SealedRule
from environments.market.conditions import ORDERS
from environments.mechanisms.auction import EngineMismatchError
from environments.pricing import listed
from experiments import run

SAMPLES = [
    {"kind": "single-item", "bidders": 2},
    {"kind": "uniform", "bidders": 3, "rank": 2},
    {"kind": "partition", "sizes": [2], "capacities": [1]},
    {"kind": "truncated-partition", "sizes": [2], "capacities": [1], "total": 1},
    {"kind": "laminar", "bidders": 2, "sets": []},
    {"kind": "transversal", "neighbors": [[0]]},
    {"kind": "linear", "matrix": [[1]]},
    {"kind": "positions", "bidders": 2, "clicks": [1]},
    {"kind": "matroid", "bidders": 1, "python": lambda bidders: True},
    *(
        {"kind": kind, "edges": [[0, 1]]}
        for kind in ("graphic", "cographic", "matching", "unit-demand")
    ),
]
_BUILT = {spec["kind"]: point_of(spec, mechanisms=[]).constraint for spec in SAMPLES}
PAIRS = [
    (name, kind)
    for name, rule in RULES.items()
    for kind in _BUILT
    if rule.entry.scope.holds(_BUILT[kind])
]
TRIALS = 4
BY_TYPE = {
    int: st.integers(1, 4),
    float: st.sampled_from([0.0, 0.4, 1.0, 2.0]),
    bool: st.booleans(),
    type(None): st.none(),
}


def values_of(annotation):
    """So a rule's parameters are tried from their annotations alone."""
    members = typing.get_args(annotation)
    if typing.get_origin(annotation) is typing.Literal:
        return st.sampled_from(members)
    if type(annotation).__name__ in ("UnionType", "_UnionGenericAlias"):
        return st.one_of(*map(values_of, members))
    return BY_TYPE.get(annotation, st.nothing())


def parameters_of(rule):
    """One with a default is left out if its type says too little."""
    strategies = {key: values_of(each.annotation) for key, each in rule.study_keys().items()}
    optional = {key for key, each in rule.study_keys().items() if each.default is not each.empty}
    return st.fixed_dictionaries(
        {key: each | st.none() if key in optional else each for key, each in strategies.items()}
    )


def test_the_suite_covers_every_rule_and_constraint():
    assert {name for name, _ in PAIRS} == set(RULES)
    assert set(_BUILT) == set(EVERY_KIND) == set(auctions.constraints.CONSTRAINTS)


@pytest.mark.parametrize(("policy", "kind"), PAIRS)
@given(data=st.data(), values=VALUES, order=st.sampled_from(list(ORDERS)), seed=SEEDS)
def test_contract(policy, kind, data, values, order, seed):
    rule, spec = RULES[policy], data.draw(EVERY_KIND[kind])
    assume(rule.entry.scope.holds(point_of(spec, mechanisms=[]).constraint))
    sealed = issubclass(rule, SealedRule)
    keys = data.draw(parameters_of(rule)) | data.draw(RESERVE_KEYS)
    point = point_of(
        spec,
        values=values,
        mechanisms=[{"policy": policy} | keys],
        arrivals={"order": order},
        bidders={"shading": 1},
        seed=seed,
    )
    auction = auction_of(point, TRIALS)
    in_simpy = auction.play_in_simpy().sales
    reserves = np.broadcast_to(
        point.rows[0].reserve.levels(auction.draws), auction.draws.values.shape
    )
    for trial in range(TRIALS):
        payments = in_simpy.of_trial(trial)
        assert feasible(spec, payments)
        for bidder, (share, payment) in in_simpy.deals(trial).items():
            most = auction.draws.values[trial, bidder] * (share or 1)
            assert reserves[trial, bidder] * share <= payment <= most
        if rule.entry.truthful and kind != "positions":  # test_positions.py has their prices
            (check_sealed_bids if sealed else check_posted_bids)(auction, trial, payments)
    if point.rows[0].engine == "batch":
        in_batch = auction.play_in_batch().sales
        for trial in range(TRIALS):
            assert in_batch.deals(trial) == in_simpy.deals(trial)


def check_posted_bids(auction, trial, payments):
    """A winner pays the least bid with which it would win."""
    [held] = auction.hold(range(trial, trial + 1))
    order = [stay.buyer for stay in held.stays]
    for winner, payment in payments.items():
        menu = next(m for m in map(auction.constraint.menu, order) if winner in m)
        alone = dict.fromkeys(menu, -1.0)
        above, below = math.nextafter(payment, math.inf), math.nextafter(payment, -math.inf)
        for bid in (above, 10 * above):
            assert serve(auction, trial, order, alone | {winner: bid})[winner] == payment
        assert winner not in serve(auction, trial, order, alone | {winner: below})


def check_sealed_bids(auction, trial, payments):
    """Likewise, up to the rounding of sums of bids."""
    values, menus = (
        auction.draws.values,
        map(auction.constraint.menu, range(auction.constraint.buyers)),
    )
    rounding = 1e-9 * (values.max() or 1)
    for menu in menus:
        for winner in set(menu) & set(payments):
            paid = {}
            for step in (-1, 1, 1e10):
                bids = values.copy()
                bids[trial, list(menu)], bids[trial, winner] = (
                    -1,
                    payments[winner] + step * rounding,
                )
                paid[step] = auction.sell(bids).of_trial(trial).get(winner)
            assert paid == pytest.approx(
                {-1: None, 1: payments[winner], 1e10: payments[winner]}, abs=rounding
            )


def test_a_run_stops_if_the_engines_disagree(monkeypatch):
    def overcharge(*arguments):
        sales = sell(*arguments)
        return sales._replace(payments=sales.payments + 1e-9)

    sell = listed.sell
    monkeypatch.setattr(listed, "sell", overcharge)
    with pytest.raises(EngineMismatchError, match="engines disagree"):
        run(constraint={"kind": "uniform", "bidders": 20, "rank": 20}, values="uniform", trials=50)
