"""One mechanism on one batch of draws, which either engine can play."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from agents.support.compiled import Flags, Floats, Ints
from agents.support.lazy import lazy
from auctions.batch.draws import Draws
from auctions.batch.sales import Deal, Deals, Shares, no_sales
from auctions.constraints.base import Constraint
from auctions.offers.visits import Outcome, Visit
from environments.market.conditions import Conditions
from environments.market.floor import Stay
from environments.market.queues import Queueing, Service, Times, serve
from environments.market.timing import Timetable, Timing

_REPLAYED_TRIALS, _REPLAYED_BIDDERS = 3, 300


class EngineMismatchError(RuntimeError):
    """The batch engine and SimPy disagreed on a trial, so neither can be trusted."""


class Played(NamedTuple):
    """`exact` marks the provably worst orders. `queueing` has a `Queueing` for each trial."""

    sales: Deals
    exact: Flags | None = None
    queueing: Floats | None = None


class Held(NamedTuple):
    """One trial in the market, and whether its order was provably the worst.

    `shares` has the deals of a rule that gives shares or charges losers.
    """

    stays: list[Stay]
    exact: bool = False
    shares: dict[int, Deal] | None = None

    @property
    def visits(self) -> list[Visit]:
        return [visit for stay in self.stays for visit in stay.visits]

    @property
    def payments(self) -> dict[int, float]:
        return {visit.bidder: visit.payment for visit in self.visits if visit.won}

    @property
    def deals(self) -> dict[int, Deal]:
        if self.shares is not None:
            return self.shares
        return {winner: Deal(1.0, payment) for winner, payment in self.payments.items()}


class Auction(ABC):
    def __init__(
        self, name: str, constraint: Constraint, conditions: Conditions, draws: Draws
    ) -> None:
        self.name, self.constraint = name, constraint
        self.conditions, self.draws = conditions, draws

    @abstractmethod
    def play_in_batch(self) -> Played: ...

    @abstractmethod
    def hold(self, trials: range) -> Iterator[Held]:
        """These trials, one by one, in the SimPy market."""

    @abstractmethod
    def settle(self) -> Deals:
        """The sales alone, by the quickest way and with no check of the engines."""

    def sold_out(self, visit: Visit) -> bool:
        """Whether, in the first trial, only earlier sales kept this bidder from an offer."""
        return False

    def play_in_simpy(self) -> Played:
        trials = self.draws.trials
        sales, exact = self._no_deals(), np.zeros(trials, np.bool_)
        timed = self.conditions.timing is not None
        queueing = np.zeros((trials, len(Queueing._fields))) if timed else None
        for trial, held in enumerate(self.hold(range(trials))):
            self._inspect(trial, held)
            _enter(held, sales, trial)
            exact[trial] = held.exact
            if queueing is not None:
                queueing[trial] = _queueing(held.stays)
        return Played(sales, exact, queueing)

    def play_checked(self) -> Played:
        """Play in batch, and stop if SimPy disagrees on the first trials of a run."""
        played = self.play_in_batch()
        replayed = range(self._replayed_trials if self.draws.opens_the_run else 0)
        for trial, held in enumerate(self.hold(replayed) if replayed else ()):
            if held.deals != (charged := played.sales.deals(trial)):
                raise self._mismatch(trial, f"charged {charged} and SimPy {held.deals}")
            if played.queueing is not None:
                found, expected = Queueing(*played.queueing[trial].tolist()), _queueing(held.stays)
                if not all(map(math.isclose, found, expected)):
                    raise self._mismatch(trial, f"found {found} and SimPy {expected}")
        return played

    def _mismatch(self, trial: int, difference: str) -> EngineMismatchError:
        return EngineMismatchError(
            f"The engines disagree on trial {trial} of {self.name} with seed {self.draws.seed}: "
            f"the batch engine {difference}. This is a bug in prophet-auctions; please report it."
        )

    @property
    def _replayed_trials(self) -> int:
        affordable = max(1, _REPLAYED_BIDDERS // self.constraint.bidders)
        return min(self.draws.trials, _REPLAYED_TRIALS, affordable)

    def _no_deals(self) -> Deals:
        return no_sales(self.draws.trials, self.constraint.most_winners)

    def _inspect(self, trial: int, held: Held) -> None:  # noqa: B027
        """Refuse a trial in which the user's code broke the rules."""

    def _absent(self, trial: int) -> set[int]:
        present = self.draws.present
        return set() if present is None else set(np.flatnonzero(~present[trial]).tolist())

    def _service(self, orders: Ints, *, sealed: bool) -> Service:
        """What time does to these orders, with `served` by trial and bidder."""
        comes, buyer_of = np.ones(orders.shape, np.bool_), self.constraint.buyer_of
        if self.draws.present is not None:
            trials, absent = np.nonzero(~self.draws.present)
            comes[trials, buyer_of[absent]] = False
        served, queueing = serve(self._times, orders, comes, sealed=sealed)
        return Service(served.take(buyer_of, axis=1), queueing)

    def _timetable(self, trial: int) -> Timetable:
        return Timetable.of_trial(self._times, trial)

    @lazy
    def _times(self) -> Times:
        return (self.conditions.timing or Timing()).draw(self.draws, self.constraint.buyers)


def _enter(held: Held, sales: Deals, trial: int) -> None:
    if isinstance(sales, Shares):
        for bidder, deal in held.deals.items():
            sales.shares[trial, bidder], sales.payments[trial, bidder] = deal
    else:
        payments = held.payments
        sales.winners[trial, : len(payments)] = list(payments)
        sales.payments[trial, : len(payments)] = list(payments.values())


def _queueing(stays: Sequence[Stay]) -> Queueing:
    outcomes = [stay.visits[0].outcome for stay in stays]
    left, late = outcomes.count(Outcome.LEFT), outcomes.count(Outcome.TOO_LATE)
    counts = (left + late, late, math.fsum(stay.waited for stay in stays))
    return Queueing(*(count / len(stays) for count in counts))
