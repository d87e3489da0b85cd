"""Posted prices for a seller who does not know how many will come.

A policy that needs a sample of each bidder is prepared for an earlier auction's turnout: its seats.
Arrivals take the seats in turn, and go round them again. So no quote depends on who comes later.
"""

import copy
import dataclasses
import math
from collections.abc import Callable

import numpy as np

from agents.sources.base import Source
from agents.support.compiled import Floats, Ints
from agents.support.lazy import lazy
from auctions.batch.draws import Draws
from auctions.constraints.base import Constraint
from auctions.offers.price_list import PriceList
from auctions.offers.pricers import Pricer, Pricers
from auctions.posted.base import (
    Arrivals,
    FixedPolicy,
    ListPolicy,
    MovingPolicy,
    MovingPrices,
    Policy,
    Prices,
    PythonPolicy,
)
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import NOTHING
from environments.mechanisms.base import Kind, Mechanism

_GOLDEN = (math.sqrt(5) - 1) / 2


def needs_seats(mechanism: Mechanism) -> bool:
    return mechanism.kind is Kind.POSTED and mechanism.knows != NOTHING


class Seated(Draws):
    """The bidders who came, with their own `values`, and all else from their `seats`."""

    def __init__(self, seats: Draws, source: Source, values: Floats) -> None:
        place = (seats.seed, seats.chunk, seats.size, seats.rows, seats.fixed, seats.part)
        super().__init__(source, values.shape[1], *place)
        self.seats, self._values = seats, values

    @lazy
    def value_ties(self) -> Floats:
        rounds = np.arange(self.bidders) // self.seats.bidders
        ties: Floats = self.by_arrival(self.seats.value_ties) + rounds * _GOLDEN
        return ties % 1

    def numbers(self, purpose: str) -> Floats:
        if purpose == "values" and purpose not in self.fixed:
            return self._values
        if purpose in self.fixed:
            return super().numbers(purpose)
        return self.by_arrival(self.seats.numbers(purpose))

    def stream(self, purpose: str, *numbers: int) -> np.random.Generator:
        return self.seats.stream(purpose, *numbers)

    def uniforms(self, purpose: str, columns: int) -> Floats:
        return self.seats.uniforms(purpose, columns)

    def by_arrival(self, by_seat: Floats) -> Floats:
        return np.take(by_seat, np.arange(self.bidders) % self.seats.bidders, axis=1)


def for_arrivals(mechanism: Mechanism, constraint: Constraint, draws: Seated) -> Mechanism:
    """`mechanism` is ready for the seats, or for every turnout. `constraint` is the real one."""
    policy = mechanism.rule
    assert isinstance(policy, Policy)
    if policy.allows_for_turnouts:
        seated = copy.copy(policy)
        seated.constraint = constraint
    else:
        form = next(each for each in _FORMS if isinstance(policy, each.__bases__[1]))
        seated = form(policy, constraint, Evidence(draws.seats, policy))
    return dataclasses.replace(mechanism, rule=seated, source=draws.source)


class _InSeats(Policy):
    """It answers from the evidence of the seats, and ignores that of the arrivals."""

    def __init__(self, policy: Policy, constraint: Constraint, evidence: Evidence) -> None:
        for each in ("name", "truthful", "knows", "runs_user_code", "equals_come_by_number"):
            setattr(self, each, getattr(policy, each))
        self.setting, self.constraint = policy.setting, constraint
        self._policy, self._evidence, self._seats = policy, evidence, policy.constraint.bidders
        self._seat = np.arange(constraint.bidders) % self._seats
        self._rounds = -(-constraint.bidders // self._seats)


class _FixedInSeats(_InSeats, FixedPolicy):
    _policy: FixedPolicy

    def prices(self, evidence: Evidence) -> Prices:
        prices = self._policy.prices(self._evidence)
        if prices.price.shape[1] == 1:
            return prices
        return Prices(*(np.take(each, self._seat, axis=1) for each in prices))


class _ListInSeats(_InSeats, ListPolicy):
    _policy: ListPolicy

    def price_list(self, evidence: Evidence) -> PriceList:
        listed = self._policy.price_list(self._evidence)
        first = np.take(listed.first, self._seat, axis=1)
        return listed._replace(first=first, number=listed.number[self._seat])


class _MovingInSeats(_InSeats, MovingPolicy):
    _policy: MovingPolicy

    def start(self, evidence: Evidence, trials: Ints) -> MovingPrices:
        rounds = [self._policy.start(self._evidence, trials) for _ in range(self._rounds)]
        return _MovingRounds(
            rounds, self._seats, np.full(len(trials), self.constraint.most_winners)
        )


class _PythonInSeats(_InSeats, PythonPolicy):
    _policy: PythonPolicy

    def pricers(self, evidence: Evidence) -> Pricers:
        start, units = self._policy.pricers(self._evidence), self.constraint.most_winners
        return lambda trial: _PricerRounds(lambda: start(trial), self._seats, units)


_FORMS = (_FixedInSeats, _ListInSeats, _MovingInSeats, _PythonInSeats)


class _MovingRounds(MovingPrices):
    """Prices that remember who came start afresh on each round of the seats, while units last."""

    def __init__(self, rounds: list[MovingPrices], seats: int, units: Ints) -> None:
        self._rounds, self._seats, self._left = rounds, seats, units

    def quote(self, bidder: Ints) -> Prices:
        quoted = Prices(np.full(len(bidder), np.inf), np.zeros(len(bidder)))
        for turn in np.unique(bidder // self._seats).tolist():
            own = (bidder // self._seats == turn) & (self._left > 0)
            prices = self._rounds[turn].quote(bidder % self._seats)
            quoted.price[own], quoted.tie[own] = prices.price[own], prices.tie[own]
        return quoted

    def hear(self, arrivals: Arrivals) -> None:
        turns = arrivals.bidder // self._seats
        for turn in np.unique(turns[turns >= 0]).tolist():
            own = turns == turn
            seat = np.where(own, arrivals.bidder % self._seats, -1)
            bid = np.where(own, arrivals.bid, -1.0)
            self._rounds[turn].hear(Arrivals(seat, bid, arrivals.tie, arrivals.picked & own))
        self._left -= arrivals.picked


class _PricerRounds(Pricer):
    """Likewise, for a policy in Python."""

    def __init__(self, start: Callable[[], Pricer], seats: int, units: int) -> None:
        self._start, self._seats, self._left, self._rounds = start, seats, units, [start()]

    def quote(self, bidder: int) -> float:
        return self._pricer(bidder).quote(bidder % self._seats) if self._left else math.inf

    def commit(self, bidder: int, bid: float, quoted: float) -> float:
        charge = self._pricer(bidder).commit(bidder % self._seats, bid, quoted)
        self._left -= charge < math.inf
        return charge

    def thresholds(self, bidder: int) -> None:
        return None

    def state(self) -> object:
        return [each.state() for each in self._rounds]

    def _pricer(self, bidder: int) -> Pricer:
        while len(self._rounds) <= bidder // self._seats:
            self._rounds.append(self._start())
        return self._rounds[bidder // self._seats]
