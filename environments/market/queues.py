"""Who is served in a market with time, for a whole batch at once. `floor.py` is the reference.

No bid can change that, so the batch engine works it out first and treats the rest as absent.
"""

import math
from typing import NamedTuple

import numpy as np

from agents.support.compiled import Flags, Floats, Ints, kernel, step

NO_NEGATIVE_INDICES = True


class Times(NamedTuple):
    """By trial and place in the arrival order. An array has one row if all trials share it."""

    arrival: Floats
    service: Floats
    patience: Floats
    horizon: float


class Queueing(NamedTuple):
    """Shares of all the buyers, and their waits added up and divided likewise."""

    unserved: float
    late: float
    wait: float


class Service(NamedTuple):
    """`served` is by trial and buyer, and `queueing` has a `Queueing` for each trial."""

    served: Flags
    queueing: Floats


@step
def with_grace(joined: float, patience: float) -> float:
    """A hair longer, so that 0.1 + 0.2 is still in time for 0.3."""
    return patience + 1e-12 * (joined + patience)


def serve(times: Times, orders: Ints, comes: Flags, *, sealed: bool) -> Service:
    """`orders` lists every buyer for each trial, and `comes` is by trial and buyer.

    A buyer waits until the seller is free or, with sealed bids, until the seller decides.
    """
    served = np.zeros(orders.shape, np.bool_)
    service = Service(served, np.empty((len(orders), len(Queueing._fields))))
    _serve(times, orders, comes, sealed, service)
    return service


def lowest_heard(times: Times, rising: Ints) -> Ints:
    """Orders that give the places where sealed bids are heard to the first in `rising`."""
    places = np.tile(np.arange(rising.shape[1]), (len(rising), 1))
    heard = serve(times, places, np.ones(rising.shape, np.bool_), sealed=True).served
    return _first_to_the_heard(rising, heard)


@kernel
def _serve(times: Times, orders: Ints, comes: Flags, sealed: bool, found: Service) -> None:
    trials, buyers = orders.shape
    for trial in range(trials):
        order, arrival = orders[trial], times.arrival[min(trial, len(times.arrival) - 1)]
        service = times.service[min(trial, len(times.service) - 1)]
        patience = times.patience[min(trial, len(times.patience) - 1)]
        ready = _decision(arrival, order, comes[trial], times.horizon) if sealed else 0.0
        now, waited, left, late = 0.0, 0.0, 0, 0
        for place in range(buyers):
            now = _advanced(now, arrival[place])
            if not comes[trial, order[place]]:
                continue
            if arrival[place] > times.horizon:
                late += 1
                continue
            turn, gives_up = max(now, ready), now + with_grace(now, patience[place])
            waited += min(min(turn, gives_up) - now, patience[place])
            if turn > gives_up:
                left += 1
                continue
            found.served[trial, order[place]] = True
            if not sealed:
                ready = turn + service[place]
        found.queueing[trial, 0] = (left + late) / buyers
        found.queueing[trial, 1] = late / buyers
        found.queueing[trial, 2] = waited / buyers


@step
def _advanced(now: float, time: float) -> float:
    """SimPy's clock moves by delays, so it can be a rounding error away from `time`."""
    return now + max(0.0, time - now)


@step
def _decision(arrival: Floats, order: Ints, comes: Flags, horizon: float) -> float:
    """When sealed bids are opened: at the horizon, or else at the last arrival."""
    if horizon < math.inf:
        return horizon
    now = last = 0.0
    for place in range(len(order)):
        now = _advanced(now, arrival[place])
        if comes[order[place]]:
            last = now
    return last


@kernel
def _first_to_the_heard(rising: Ints, heard: Flags) -> Ints:
    orders = np.empty(rising.shape, np.int64)
    for trial in range(len(rising)):
        placed = 0
        for wanted in (True, False):
            for place in range(rising.shape[1]):
                if heard[trial, place] == wanted:
                    orders[trial, place] = rising[trial, placed]
                    placed += 1
    return orders
