"""An axis: its range, its scale and its ticks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from agents.support.compiled import Floats


class Tick(NamedTuple):
    """`aside` stands in the opposite margin."""

    at: float
    text: str
    owner: str = ""
    aside: str = ""
    heading: bool = False


class Axis(NamedTuple):
    """It runs from `start` to `end`. One that is `named` has names for ticks, and no grid."""

    label: str
    start: float
    end: float
    log: bool = False
    whole: bool = False
    percent: bool = False
    named: Sequence[Tick] = ()

    def share(self, values: ArrayLike) -> Floats:
        """How far along the axis each value lies."""
        numbers = np.r_[self.start, self.end, np.asarray(values, float)]
        if self.log:
            numbers = np.log(np.maximum(numbers, 1e-300))
        shares: Floats = (numbers[2:] - numbers[0]) / (numbers[1] - numbers[0])
        return shares

    def ticks(self, most: int) -> Sequence[Tick]:
        if self.named:
            return self.named
        places = self._within(self._round_numbers(most)) if self.log else []
        for bins in range(most, most + 6):
            if len(places) < 3:
                locator = MaxNLocator(bins, steps=[1, 2, 5, 10], integer=self.whole, min_n_ticks=1)
                places = self._within(list(locator.tick_values(self.start, self.end)))
        return [Tick(at, self.text(at)) for at in places]

    def text(self, value: float) -> str:
        value = 0.0 if not self.log and abs(value) < 1e-9 * abs(self.end - self.start) else value
        if self.percent:
            text = f"{100 * value:+,.8g}%" if value else "0%"
        elif value and 1e7 <= (top := max(abs(self.start), abs(self.end))) < 1e15 and not self.log:
            unit, name = (1e6, "M") if top < 1e9 else (1e9, "B") if top < 1e12 else (1e12, "T")
            text = f"{value / unit:,.6g}{name}"
        else:
            text = f"{value:,.8g}" if abs(value) < 1e7 else f"{value:.6g}"
        return text.replace("-", "−")

    def _round_numbers(self, most: int) -> list[float]:
        low, high = math.log10(self.start), math.log10(self.end)
        leading = (1, 2, 5) if 3 * (high - low) <= most + 2 else (1,)
        powers = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / most))
        return [digit * 10.0**power for power in powers for digit in leading]

    def _within(self, places: list[float]) -> list[float]:
        shares = self.share(places)
        return [float(at) for at, s in zip(places, shares, strict=True) if -1e-9 <= s <= 1 + 1e-9]


def spanning(
    label: str, *values: ArrayLike, floor: float | None = None, log: bool = False, pad: float = 0.04
) -> Axis:
    """An axis that holds the finite `values`. It starts at `floor`, unless some lie below."""
    numbers = np.concatenate([np.asarray(each, float).ravel() for each in values])
    numbers = numbers[np.isfinite(numbers) & ((numbers > 0) | (not log))]
    numbers = np.r_[numbers, [] if floor is None else floor] if len(numbers) else np.array([1.0])
    low, high = (math.log(end) if log else float(end) for end in (numbers.min(), numbers.max()))
    flat = high - low <= 1e-9 * abs(high)
    margin = (abs(high) or 1.0) * 0.5 if flat else pad * (high - low)
    start, end = (math.exp(end) if log else end for end in (low - margin, high + margin))
    return Axis(label, floor if floor is not None and numbers.min() >= floor else start, end, log)
