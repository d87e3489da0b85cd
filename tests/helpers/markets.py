"""Small repeated markets, and what happened in each of their rounds."""

from types import SimpleNamespace

import numpy as np

from experiments.study.load import load_study

LEARNERS = {
    "hedge": {"rule": "hedge", "grid": 6, "bins": 3},
    "q-learning": {"rule": "q-learning", "grid": 6, "bins": 3},
    "shading": {"rule": "shading", "epoch": 2},
    "pacing": {"rule": "pacing", "budget": 0.05},
    "pacing to a target": {"rule": "pacing", "target": 2, "rate": 0.1},
}


class Follower:
    """A user's learner with a memory and coins: it shades more after a win."""

    def __init__(self, runs, rng, step=0.1):
        self.factor, self.rng, self.step = np.ones(runs), rng, step

    def bid(self, values):
        return values * self.factor * self.rng.uniform(0.9, 1, len(values))

    def learn(self, shares, payments):
        self.factor = np.clip(self.factor + self.step * (0.5 - (shares > 0)), 0.1, 1)


def market(bidding=None, policy="first-price", bidders=2, rounds=40, samples_from="values", **keys):
    study = {
        "constraint": {"kind": "single-item", "bidders": bidders},
        "values": "uniform",
        "market": {"rounds": rounds, "samples_from": samples_from},
        "bidders": {"bidding": bidding, "participation": keys.pop("participation", None)},
        "mechanisms": [{"policy": policy} if isinstance(policy, str) else policy],
        "trials": 4,
    }
    return study | keys


def history(study, row=0):
    """Arrays by round, run and bidder, of the first chunk."""
    point = load_study(study).points[0]
    mechanism, rounds = point.rows[row], point.plan.calendar.rounds
    runs, seen = point.plan.runs(0, mechanism), []
    play = runs.bidders.play

    def watched(draws, bids):
        played = play(draws, bids)
        present = np.ones(bids.shape, bool) if draws.present is None else draws.present
        outcome = played.sales.by_bidder(draws.bidders)
        seen.append((draws.values, bids.copy(), *outcome, present, draws.samples))
        return played

    runs.bidders.play = watched
    runs.play(until=rounds)
    names = ("values", "bids", "shares", "payments", "present", "samples")
    arrays = dict(zip(names, map(np.array, zip(*seen, strict=True)), strict=True))
    return SimpleNamespace(**arrays, learners=runs.bidders.learners)
