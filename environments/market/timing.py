"""When buyers arrive, how long they wait, and how long serving them takes."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agents.distributions.base import Distribution
from agents.support.compiled import Floats
from auctions.batch.draws import Draws
from environments.market.queues import Times, serve


class Timetable(NamedTuple):
    """One trial's times, by place in the arrival order."""

    arrival: list[float]
    service: list[float]
    patience: list[float]
    horizon: float

    @classmethod
    def of_trial(cls, times: Times, trial: int) -> "Timetable":
        def row(array: Floats) -> list[float]:
            return list(array[min(trial, len(array) - 1)].tolist())

        return cls(row(times.arrival), row(times.service), row(times.patience), times.horizon)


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
        fixed = Timing(None, self.times, 0, self.patience, self.horizon)
        times = fixed.draw(Draws(None, buyers, 0), buyers)
        everyone = np.ones((1, buyers), np.bool_)
        return bool(serve(times, np.arange(buyers)[None, :], everyone, sealed=True).served.all())

    def draw(self, draws: Draws, buyers: int) -> Times:
        """The times of a batch of trials. Every mechanism gets the same ones."""
        shape = (draws.size, buyers)

        def durations(purpose: str, given: float | Distribution) -> Floats:
            if isinstance(given, Distribution):
                return given.draw(draws.stream(purpose), shape)[draws.kept]
            return np.full((1, buyers), float(given))

        if self.rate is not None:
            gaps = draws.stream("arrivals").exponential(1 / self.rate, shape)[draws.kept]
            arrival = np.cumsum(gaps, axis=1)
        else:
            arrival = np.array([self.times or range(buyers)], float)
        service = durations("service", self.service_time)
        return Times(arrival, service, durations("patience", self.patience), float(self.horizon))
