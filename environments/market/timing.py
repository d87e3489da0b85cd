"""When buyers arrive, how long they wait, and how long serving them takes."""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from agents.distributions.base import Distribution
from agents.support.compiled import Flags, Floats
from auctions.batch.draws import Draws

Time = TypeVar("Time", float, Floats)


def with_grace(joined: Time, patience: Time) -> Time:
    """A hair longer, so that 0.1 + 0.2 is still in time for 0.3."""
    return patience + 1e-12 * (joined + patience)


class Timetable(NamedTuple):
    """One trial's times, by place in the arrival order."""

    arrival: list[float]
    service: list[float]
    patience: list[float]
    horizon: float


@dataclass(frozen=True, eq=False)
class Timing:
    """With neither `rate` nor `times`, arrivals are one unit of time apart, from 0."""

    rate: float | None = None
    times: tuple[float, ...] | None = None
    service_time: float | Distribution = 0.0
    patience: float | Distribution = math.inf
    horizon: float = math.inf

    def hears_all(self, buyers: int) -> bool:
        """Whether it is certain that everyone is still there when sealed bids are opened."""
        if self.horizon == math.inf and self.patience == math.inf:
            return True
        if self.rate is not None or isinstance(self.patience, Distribution):
            return False
        times = Timetables(
            Timing(None, self.times, 0, self.patience, self.horizon), Draws(None, buyers, 0), buyers
        )
        return bool(times.heard(np.ones((1, buyers), np.bool_)).all())


class Timetables:
    """The timetables of a batch of trials. Every mechanism gets the same ones."""

    def __init__(self, timing: Timing | None, draws: Draws, buyers: int) -> None:
        timing = timing or Timing()
        shape, kept_shape = (draws.size, buyers), (draws.trials, buyers)

        def durations(purpose: str, given: float | Distribution) -> Floats:
            if isinstance(given, Distribution):
                return given.draw(draws.stream(purpose), shape)[draws.kept]
            return np.broadcast_to(float(given), kept_shape)

        if timing.rate is not None:
            gaps = draws.stream("arrivals").exponential(1 / timing.rate, shape)[draws.kept]
            self._arrival = np.cumsum(gaps, axis=1)
        else:
            times = np.array(timing.times or range(buyers), float)
            self._arrival = np.broadcast_to(times, kept_shape)
        self._service = durations("service", timing.service_time)
        self._patience = durations("patience", timing.patience)
        self._horizon = timing.horizon

    def heard(self, comes: Flags) -> Flags:
        """By trial and place, who is still there when sealed bids are opened, as in SimPy."""
        arrival, decided = self._arrival, np.array(self._horizon)
        if self._horizon == math.inf:
            decided = np.where(comes, arrival, 0.0).max(axis=1, keepdims=True)
        leaves = arrival + with_grace(arrival, self._patience)
        return np.asarray(comes & (arrival <= decided) & (leaves >= decided))

    def __getitem__(self, trial: int) -> Timetable:
        arrival, service, patience = self._arrival, self._service, self._patience
        return Timetable(
            arrival[trial].tolist(),
            service[trial].tolist(),
            patience[trial].tolist(),
            self._horizon,
        )
