"""When buyers arrive, how long they wait, and how long serving them takes."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agents.distributions.base import Distribution
from agents.support.compiled import Floats
from auctions.batch.draws import Draws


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


class Timetables:
    """The timetables of a batch of trials. Every mechanism gets the same ones."""

    def __init__(self, timing: Timing | None, draws: Draws, buyers: int) -> None:
        timing = timing or Timing()
        shape = (draws.size, buyers)

        def durations(purpose: str, given: float | Distribution) -> Floats:
            if isinstance(given, Distribution):
                return given.draw(draws.stream(purpose), shape)[draws.kept]
            return np.broadcast_to(float(given), shape)

        if timing.rate is not None:
            gaps = draws.stream("arrivals").exponential(1 / timing.rate, shape)[draws.kept]
            self._arrival = np.cumsum(gaps, axis=1)
        else:
            self._arrival = np.broadcast_to(np.array(timing.times or range(buyers), float), shape)
        self._service = durations("service", timing.service_time)
        self._patience = durations("patience", timing.patience)
        self._horizon = timing.horizon

    def __getitem__(self, trial: int) -> Timetable:
        arrival, service, patience = self._arrival, self._service, self._patience
        return Timetable(
            arrival[trial].tolist(),
            service[trial].tolist(),
            patience[trial].tolist(),
            self._horizon,
        )
