"""The SimPy market. Each buyer is a process that arrives, queues, is quoted prices and answers.

The seller serves one buyer at a time, first come first served, and quotes when service begins.
The horizon closes the door: whoever has arrived by then, or exactly then, can still be served.
"""

import math
from collections.abc import Callable, Generator, Sequence
from typing import Any, NamedTuple

import simpy
from simpy.events import NORMAL, EventPriority

from auctions.constraints.base import Constraint
from auctions.seller import Answer, Seller
from auctions.visits import Outcome, Visit
from environments.timing import Timetable

Process = Generator[simpy.Event, Any, None]

NextBuyer = Callable[[Sequence[Visit]], int]
"""From the visits so far to the buyer who arrives next."""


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


class Market:
    def __init__(
        self, constraint: Constraint, seller: Seller, answer: Answer, timetable: Timetable
    ) -> None:
        self._constraint, self._seller, self._answer = constraint, seller, answer
        self._timetable = timetable
        self._env = simpy.Environment()
        self._counter = simpy.Resource(self._env, capacity=1)
        self._history: list[Visit] = []
        self._stays: dict[int, Stay] = {}

    def run(self, next_buyer: NextBuyer) -> list[Stay]:
        """Hold the auction, and return the stays in order of arrival."""
        self._env.process(self._arrivals(next_buyer))
        self._env.run()
        return [self._stays[place] for place in range(len(self._stays))]

    def _arrivals(self, next_buyer: NextBuyer) -> Process:
        for place, time in enumerate(self._timetable.arrival):
            yield _Alarm(self._env, max(0.0, time - self._env.now), rank=2)
            self._env.process(self._buyer(place, next_buyer(self._history), time))

    def _buyer(self, place: int, buyer: int, arrived: float) -> Process:
        env, timetable = self._env, self._timetable
        menu, waited = self._constraint.menu(buyer), 0.0
        if arrived > timetable.horizon:
            visits = self._unserved(menu, Outcome.TOO_LATE)
        else:
            with self._counter.request() as turn:
                if not turn.triggered:
                    patience, joined = timetable.patience[place], env.now
                    # A hair longer, so that 0.1 + 0.2 is still in time for 0.3.
                    limit = patience + 1e-12 * (joined + patience)
                    yield turn if patience == math.inf else turn | _Alarm(env, limit, rank=1)
                    waited = min(env.now - joined, patience)
                if turn.triggered:
                    visits = self._seller.serve(menu, self._answer)
                    self._history += visits
                    if timetable.service[place]:
                        yield env.timeout(timetable.service[place])
                else:
                    visits = self._unserved(menu, Outcome.LEFT)
        self._stays[place] = Stay(buyer, arrived, waited, env.now, visits)

    def _unserved(self, menu: Sequence[int], outcome: Outcome) -> list[Visit]:
        visits = [Visit(bidder, math.nan, math.inf, math.nan, outcome) for bidder in menu]
        self._history += visits
        return visits
