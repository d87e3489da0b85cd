import re

import numpy as np
import pytest
from markets import Follower, history, market

from experiments import InputError, run
from experiments.study.load import load_study

MENUS = {"kind": "unit-demand", "edges": [[0, 0], [0, 1], [1, 0]]}
RESERVED = {"policy": "first-price", "reserve": "lazy"}


def bidding(returned):
    class Odd:
        def bid(self, values):
            return returned(values) if self.seen == 3 else values

        def learn(self, shares, payments):
            self.seen += 1

        seen = 0

    return {"python": Odd}


class Deaf:
    def bid(self, values):
        return values


REFUSED = [
    (market({"rule": "pacing", "budget": -1}), "budget must be a number of at least 0"),
    (market({"rule": "pacing", "budget": float("nan")}), "budget must be a number"),
    (market({"rule": "pacing", "budget": [1, 2, 3]}), "budget has 3 entries, and needs 2"),
    (market("pacing"), "pacing needs a `budget`"),
    (market({"rule": "pacing", "target": 0}), "target: it should be greater"),
    (market({"rule": "hedge", "grid": []}), "grid: give from 1 to 10,000 bids, but it has 0"),
    (market({"rule": "hedge", "grid": 1}), "grid: a count of bids must be at least 2"),
    (market({"rule": "hedge", "grid": 0.01}), "grid: a count of bids must be a whole number"),
    (market({"rule": "hedge", "grid": [0.1, -1]}), "grid: each bid must be a finite number"),
    (market({"rule": "hedge", "grid": 10_000, "bins": 1000}), "Lower `grid`, `bins` or `trials`"),
    (market({"rule": "hedge", "rate": 0}), "rate: it should be greater than 0"),
    (market({"rule": "hedge", "epoch": 5}), "hedge takes no `epoch`"),
    (market({"rule": "hedge", "rat": 5}), "Did you mean 'rate'"),
    (market({"rule": "truthful", "rate": 5}), "`rate` applies only with the `rule` of a learner"),
    (market({"rule": "q-learning", "discount": 1}), "discount: it should be less than 1"),
    (market({"rule": "shading", "factors": []}), "factors: give from 1"),
    (market({"rule": "shading", "factors": 0.5}), "factors: give a list of factors"),
    (market("hegde"), "Did you mean 'hedge'"),
    (market(["hedge"]), "bidding has 1 entries, and needs 2"),
    (market(["hedge", "equilibrium"]), "bidding[1]: a list takes learners"),
    (market(["hedge", ["hedge"]]), "bidding[1]: give"),
    (market("hedge", market=None), "learn by hedge, which needs a repeated market"),
    (market({"python": Follower}, market=None), "learn by Follower, which needs a repeated"),
    (market(market={}), "`market.rounds` is missing"),
    (market(rounds=0), "market.rounds: it should be greater"),
    (market(market={"rounds": 5, "burn_in": 1}), "market.burn_in: it should be less than 1"),
    (market(samples_from="own"), "Choose from: values, own-bids, other-bids"),
    (market(bidders=1, samples_from="other-bids"), "needs a rival"),
    (market(None, RESERVED, samples_from="own-bids"), "no equilibrium is worked out for that"),
    (market(lambda *_: 1, RESERVED, samples_from="own-bids"), "before any price is seen"),
    (market(None, "second-price", constraint=MENUS), "needs one bid from each buyer"),
    (market(values=None), "give [values]"),
    (market(resamples=5), "Remove `resamples`"),
    (market(draw={"round": 40}), "draw.round is 40, but the market has 40 rounds"),
    (market(draw={"trial": 4}), "draw.trial is 4, but the market has 4 runs"),
    (market(market=None, draw={"round": 1}), "names a round of a [market]"),
    (market(sweep={"market": [None, {"rounds": 2}]}), "cannot add or remove [market]"),
    (market({"python": Deaf}), "the learner Deaf needs `learn(self, shares, payments)`"),
    (market({"python": Follower, "params": {"stp": 1}}), "Did you mean 'step'"),
    (market(bidding(lambda v: v * np.nan)), "round 3: for bidder 0, Odd.bid returned nan"),
    (market(bidding(lambda v: v - 5)), "a bid must be a finite number of at least 0"),
    (market(bidding(lambda v: v + np.inf)), "Odd.bid returned inf"),
    (market(bidding(lambda v: v[:2])), "returned shape (2,)"),
    (market(bidding(lambda v: None)), "returned None; it must return an array of numbers"),
    (market(bidding(lambda v: 1 / 0)), "test_repeated.py, line"),
]


@pytest.mark.parametrize(("study", "message"), REFUSED, ids=[text for _, text in REFUSED])
def test_bad_input_names_its_cause(study, message):
    with pytest.raises(InputError, match=re.escape(message)):
        run(study)


def test_a_market_has_256_runs_unless_told():
    study = market(trials=None)
    del study["trials"]
    assert load_study(study).resolved["trials"] == 256
    assert load_study(study, {"trials": 100_000}).points[0].plan.observations == 100_000


def test_each_bidder_gets_an_instance_with_what_it_asks_for():
    heard = {}

    class Spy:
        def __init__(self, bidder, rounds, rng, runs, amount):
            self.bidder, self.amount = bidder, amount
            heard[bidder] = [(rounds, runs, rng.random())]

        def bid(self, values):
            values[:] = 99  # only a copy
            return self.amount + self.bidder

        def learn(self, shares, payments):
            heard[self.bidder].append((shares.tolist(), payments.tolist()))

    spy = {"python": Spy, "params": {"amount": 2, "runs": "mine"}}
    found = history(market([spy, "truthful", spy], bidders=3, rounds=1, trials=2))
    assert heard[0][0][:2] == heard[2][0][:2] == (1, "mine")
    assert heard[0][0] != heard[2][0]
    assert (heard[0][1], heard[2][1]) == (([0, 0], [0, 0]), ([1, 1], [4, 4]))
    assert found.values.max() < 1


def test_a_list_without_learners_needs_no_market():
    listed, factors = ["truthful", {"shading": 0.5}], {"shading": [1, 0.5]}
    one, other = (run(market(each, market=None, trials=50)).table for each in (listed, factors))
    assert one.revenue[0] == other.revenue[0]


def test_rows_are_named_for_their_learners_and_a_key_can_be_swept():
    policy = {"policy": "first-price", "bidding": {"rule": "hedge", "bins": 2, "rate": 1}}
    table = run(market(None, policy, sweep={"mechanisms.bidding.rate": [0.1, 0.5]})).table
    assert table.mechanism[0] == table.mechanism[3] == "first-price (hedge bids, bins=2)"
    assert table.revenue[0] != table.revenue[3]


def test_notices_of_keys_that_fall_short():
    assert "`samples_from` does nothing" in " ".join(run(market(samples_from="own-bids")).notices)
    averse = run(market() | {"bidders": {"bidding": "shading", "risk_aversion": 0.5}})
    assert "ignore `risk_aversion`" in " ".join(averse.notices)
    estimated = run(market("shading", values=np.arange(1.0, 50)))
    assert "leave out the noise of estimating" in " ".join(estimated.notices)
