"""All the bidders of one mechanism, in the runs of one chunk: who learns, and who has a budget."""

from functools import partial

import numpy as np

from agents.bidding.learner import Lesson, Seats, State, Team
from agents.bidding.strategy import TRUTHFUL
from agents.bidding.tables import top_value
from agents.bidding.wallets import Wallets
from agents.support.compiled import Floats, Ints, routine
from auctions.batch.draws import stream
from auctions.constraints.base import Constraint
from auctions.constraints.positions import Positions
from environments.mechanisms.auction import Played
from environments.mechanisms.base import Mechanism
from environments.plans.repeated.draws import RoundDraws
from environments.plans.repeated.states import part_of, under

NO_NEGATIVE_INDICES = True

_NUMBERS_AT_ONCE = 1 << 16


def budgets_of(mechanism: Mechanism) -> Floats:
    """Each bidder's for one round, and infinite if it has none."""
    budgets = np.full(mechanism.constraint.bidders, np.inf)
    for team in mechanism.conditions.strategy.learners:
        budgets[team.bidders] = team.budgets
    return budgets


class Bidders:
    """Every mechanism's learners toss the same coins, so that their rows compare closely."""

    def __init__(self, mechanism: Mechanism, seed: int, chunk: int, runs: int, rounds: int) -> None:
        assert mechanism.source is not None
        self._mechanism, self._teams = mechanism, mechanism.conditions.strategy.learners
        truth, most = mechanism.source.truth, _most_shares(mechanism.constraint)
        own = truth.by_bidder
        top = max(map(top_value, truth.distributions))
        self._for_given_bids = mechanism.under(strategy=TRUTHFUL)
        self.learners = []
        for team in self._teams:
            rng = stream(seed, "learners", chunk, int(team.bidders[0]))
            known = ([own[bidder] for bidder in team.bidders], most[team.bidders], top)
            self.learners.append(team.make(Seats(team.bidders, *known, runs, rounds, rng)))
        budgets = budgets_of(mechanism)
        self.wallets = Wallets(budgets * rounds, most, runs) if budgets.min() < np.inf else None
        self._everyone = np.ones((runs, len(own)), np.bool_)

    def bid(self, draws: RoundDraws) -> Floats:
        values = draws.values
        if self._is_one_team:
            bids = self.learners[0].bid(draws.round, values)
        else:
            bids = self._mechanism.planned_bids(draws).copy()
            for team, learner in zip(self._teams, self.learners, strict=True):
                bids[:, team.bidders] = learner.bid(draws.round, values.take(team.bidders, axis=1))
        return bids if self.wallets is None else self.wallets.covered(bids)

    def play(self, draws: RoundDraws, bids: Floats) -> Played:
        """Hold the round, pay, and learn from it."""
        played = self._for_given_bids.play(draws, bids)
        shares, payments = played.sales.by_bidder(draws.bidders)
        if self.wallets is not None:
            self.wallets.pay(payments)
        present = self._everyone if draws.present is None else draws.present
        for team, learner in zip(self._teams, self.learners, strict=True):
            what_if = partial(self._what_if, draws, bids, team)
            lesson = Lesson(draws.values, present, shares, payments, what_if)
            learner.learn(draws.round, lesson if self._is_one_team else lesson.of(team.bidders))
        return played

    def state(self) -> State:
        state = {} if self.wallets is None else {"left": self.wallets.left}
        for number, learner in enumerate(self.learners):
            state |= under(str(number), learner.state())
        return state

    def restore(self, state: State) -> None:
        if self.wallets is not None:
            self.wallets.left[...] = state["left"]
        for number, learner in enumerate(self.learners):
            learner.restore(part_of(state, str(number)))

    @property
    def _is_one_team(self) -> bool:
        return len(self._teams[0].bidders) == self._everyone.shape[1]

    def _what_if(
        self, draws: RoundDraws, bids: Floats, team: Team, cells: Ints, tried: Floats
    ) -> tuple[Floats, Floats]:
        """The mechanism itself plays the round again for each, with all else as it was."""
        shares, payments = np.empty((2, len(cells)))
        at_once = max(1, _NUMBERS_AT_ONCE // draws.bidders)
        for start in range(0, len(cells), at_once):
            some = slice(start, start + at_once)
            runs, who = np.empty((2, len(cells[some])), np.int64)
            changed = np.empty((len(runs), draws.bidders))
            _change(bids, team.bidders, cells[some], tried[some], runs, who, changed)
            settled = self._for_given_bids.settle(draws.with_rows(runs), changed)
            _own(*settled, who, shares[some], payments[some])
        return shares, payments


def _most_shares(constraint: Constraint) -> Floats:
    if isinstance(constraint, Positions):
        return np.asarray(constraint.quality * constraint.clicks[0])
    return np.ones(constraint.bidders)


@routine
def _change(
    bids: Floats, team: Ints, cells: Ints, tried: Floats, runs: Ints, who: Ints, changed: Floats
) -> None:
    for row in range(len(cells)):
        run = cells[row] // len(team)
        runs[row], who[row] = run, team[cells[row] - run * len(team)]
        for bidder in range(bids.shape[1]):
            changed[row, bidder] = bids[run, bidder]
        changed[row, who[row]] = tried[row]


@routine
def _own(shares: Floats, payments: Floats, who: Ints, share: Floats, payment: Floats) -> None:
    for row in range(len(who)):
        share[row], payment[row] = shares[row, who[row]], payments[row, who[row]]
