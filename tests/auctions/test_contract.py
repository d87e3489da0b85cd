"""What every policy must satisfy, on every constraint that it fits."""

import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from instances import CONSTRAINTS, RESERVES, SEEDS, VALUES, auction_of, point_of, serve
from oracles import feasible

import auctions.constraints
from auctions.posted import POLICIES
from environments import batch
from environments.auction import EngineMismatchError
from environments.conditions import ORDERS
from experiments import run

SAMPLES = [
    {"kind": "single-item", "bidders": 2},
    {"kind": "uniform", "bidders": 3, "rank": 2},
    {"kind": "partition", "sizes": [2], "capacities": [1]},
    {"kind": "truncated-partition", "sizes": [2], "capacities": [1], "total": 1},
    {"kind": "laminar", "bidders": 2, "sets": []},
    {"kind": "transversal", "neighbors": [[0]]},
    {"kind": "linear", "matrix": [[1]]},
    {"kind": "matroid", "bidders": 1, "python": lambda bidders: True},
    *(
        {"kind": kind, "edges": [[0, 1]]}
        for kind in ("graphic", "cographic", "matching", "unit-demand")
    ),
]
_BUILT = {spec["kind"]: point_of(spec, mechanisms=[]).constraint for spec in SAMPLES}
PAIRS = [(name, kind) for name, p in POLICIES.items() for kind in _BUILT if p.fits(_BUILT[kind])]
TRIALS = 4


def test_the_suite_covers_every_policy_and_constraint():
    assert {name for name, _ in PAIRS} == set(POLICIES)
    assert set(_BUILT) == set(CONSTRAINTS) == set(auctions.constraints.CONSTRAINTS)


@pytest.mark.parametrize(("policy", "kind"), PAIRS)
@given(
    data=st.data(), values=VALUES, reserve=RESERVES, order=st.sampled_from(list(ORDERS)), seed=SEEDS
)
def test_contract(policy, kind, data, values, reserve, order, seed):
    spec = data.draw(CONSTRAINTS[kind])
    assume(POLICIES[policy].fits(point_of(spec, mechanisms=[]).constraint))
    mechanisms = [{"policy": policy, "reserve": reserve}]
    point = point_of(
        spec, values=values, mechanisms=mechanisms, arrivals={"order": order}, seed=seed
    )
    auction = auction_of(point, TRIALS)
    in_simpy = auction.play("simpy").sales
    for trial in range(TRIALS):
        payments = in_simpy.of_trial(trial)
        assert feasible(spec, payments)
        for winner, payment in payments.items():
            assert 0 <= payment <= auction.draws.values[trial, winner]
        if auction.policy.truthful:
            _check_critical_bids(auction, trial, payments)
    if auction.policy.has_price_list:
        in_batch = auction.play("batch").sales
        for trial in range(TRIALS):
            assert in_batch.of_trial(trial) == in_simpy.of_trial(trial)


def _check_critical_bids(auction, trial, payments):
    order = [stay.buyer for stay in auction.hold(trial)[0]]
    for winner, payment in payments.items():
        menu = next(m for m in map(auction.constraint.menu, order) if winner in m)
        alone = dict.fromkeys(menu, -1.0)
        above, below = math.nextafter(payment, math.inf), math.nextafter(payment, -math.inf)
        for bid in (above, 10 * above):
            assert serve(auction, trial, order, alone | {winner: bid})[winner] == payment
        assert winner not in serve(auction, trial, order, alone | {winner: below})


def test_a_run_stops_if_the_engines_disagree(monkeypatch):
    def overcharge(*arguments):
        sales = sell(*arguments)
        return sales._replace(payments=sales.payments + 1e-9)

    sell = batch.sell
    monkeypatch.setattr(batch, "sell", overcharge)
    with pytest.raises(EngineMismatchError, match="engines disagree"):
        run(constraint={"kind": "uniform", "bidders": 20, "rank": 20}, values="uniform", trials=50)
