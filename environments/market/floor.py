"""The SimPy market. Each buyer is a process that arrives, waits, and leaves with an outcome."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Sequence, Set
from typing import NamedTuple

import simpy
from simpy.events import NORMAL, EventPriority

from auctions.constraints.base import Constraint
from auctions.offers.seller import Answer, Seller
from auctions.offers.visits import Outcome, Visit, unserved
from environments.market.queues import with_grace
from environments.market.timing import Timetable

Process = Generator[simpy.Event, object, None]
Inside = Generator[simpy.Event, object, tuple[float, list[Visit]]]
NextBuyer = Callable[[Sequence[Visit]], int]
"""From the visits so far to the buyer who arrives next."""

_LEAVING, _ARRIVING, _DECIDING, _GIVING_UP = 1, 2, 3, 4
"""The order of what happens at one moment."""


class Stay(NamedTuple):
    """One buyer's time in the market, with a visit for each bidder on its menu."""

    buyer: int
    arrived: float
    waited: float
    left: float
    visits: list[Visit]


class _Alarm(simpy.Event):
    """Rings after all else at its moment, so a seller who frees up just then is still in time."""

    def __init__(self, env: simpy.Environment, delay: float, rank: int) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, EventPriority(NORMAL + rank), delay)


class Market(ABC):
    """The horizon closes the door: whoever has arrived by then, or exactly then, is let in."""

    def __init__(self, constraint: Constraint, timetable: Timetable, absent: Set[int]) -> None:
        self._constraint, self._timetable, self._absent = constraint, timetable, absent
        self._env = simpy.Environment()
        self._history: list[Visit] = []
        self._stays: dict[int, Stay] = {}

    def run(self, next_buyer: NextBuyer) -> list[Stay]:
        """Hold the auction, and return the stays in order of arrival."""
        self._env.process(self._arrivals(next_buyer))
        self._env.run()
        return [self._stays[place] for place in range(len(self._stays))]

    @abstractmethod
    def _inside(self, place: int, menu: Sequence[int]) -> Inside:
        """A buyer's time past the door, which ends in its wait and its visits."""

    def _arrivals(self, next_buyer: NextBuyer) -> Process:
        for place, time in enumerate(self._timetable.arrival):
            yield _Alarm(self._env, max(0.0, time - self._env.now), _ARRIVING)
            self._env.process(self._buyer(place, next_buyer(self._history), time))

    def _buyer(self, place: int, buyer: int, arrived: float) -> Process:
        menu, waited = self._constraint.menu(buyer), 0.0
        if self._is_absent(buyer):
            visits = self._unserved(menu, Outcome.ABSENT)
        elif arrived > self._timetable.horizon:
            visits = self._unserved(menu, Outcome.TOO_LATE)
        else:
            waited, visits = yield from self._inside(place, menu)
        self._stays[place] = Stay(buyer, arrived, waited, self._env.now, visits)

    def _is_absent(self, buyer: int) -> bool:
        return bool(self._absent) and not self._absent.isdisjoint(self._constraint.menu(buyer))

    def _wait(
        self, place: int, event: simpy.Event, rank: int
    ) -> Generator[simpy.Event, object, float]:
        """Wait for `event` while patience lasts, and return how long that was."""
        patience, joined = self._timetable.patience[place], self._env.now
        limit = with_grace(joined, patience)
        yield event if patience == math.inf else event | _Alarm(self._env, limit, rank)
        return min(self._env.now - joined, patience)

    def _unserved(self, menu: Sequence[int], outcome: Outcome) -> list[Visit]:
        visits = [unserved(bidder, outcome) for bidder in menu]
        self._history += visits
        return visits


class PostedMarket(Market):
    """The seller serves one buyer at a time, first come first served, and quotes on serving."""

    def __init__(
        self,
        constraint: Constraint,
        timetable: Timetable,
        absent: Set[int],
        seller: Seller,
        answer: Answer,
    ) -> None:
        super().__init__(constraint, timetable, absent)
        self._seller, self._answer = seller, answer
        self._counter = simpy.Resource(self._env, capacity=1)

    def _inside(self, place: int, menu: Sequence[int]) -> Inside:
        with self._counter.request() as turn:
            waited = 0.0 if turn.triggered else (yield from self._wait(place, turn, _LEAVING))
            if not turn.triggered:
                return waited, self._unserved(menu, Outcome.LEFT)
            visits = self._seller.serve(menu, self._answer)
            self._history += visits
            if self._timetable.service[place]:
                yield self._env.timeout(self._timetable.service[place])
        return waited, visits


class SealedMarket(Market):
    """Buyers wait for the seller to decide, at the horizon or else after the last arrival.

    A buyer who is still there then has no visits yet: the rule settles those.
    """

    def __init__(self, constraint: Constraint, timetable: Timetable, absent: Set[int]) -> None:
        super().__init__(constraint, timetable, absent)
        self._decided, self._closing = self._env.event(), False
        self._to_come = sum(not self._is_absent(buyer) for buyer in range(constraint.buyers))

    def _arrivals(self, next_buyer: NextBuyer) -> Process:
        def counted(history: Sequence[Visit]) -> int:
            buyer = next_buyer(history)
            self._to_come -= not self._is_absent(buyer)
            if not self._to_come and not self._closing:
                self._close(after=0.0)
            return buyer

        if self._timetable.horizon < math.inf:
            self._close(after=self._timetable.horizon)
        yield from super()._arrivals(counted)

    def _close(self, after: float) -> None:
        def decide() -> Process:
            yield _Alarm(self._env, after, _DECIDING)
            self._decided.succeed()

        self._closing = True
        self._env.process(decide())

    def _inside(self, place: int, menu: Sequence[int]) -> Inside:
        waited = yield from self._wait(place, self._decided, _GIVING_UP)
        return waited, [] if self._decided.triggered else self._unserved(menu, Outcome.LEFT)
