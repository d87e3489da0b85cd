"""Play many chunks of a short log in one call, each with the random numbers that it has alone.

There a chunk is a single auction, and setting up the engine costs far more than running it.
"""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from agents.support.compiled import Floats
from auctions.batch.draws import Draws
from auctions.rules.reserves import NO_RESERVE, Fixed, Given
from environments.mechanisms.base import Mechanism
from environments.plans.base import SHARES, Measured
from environments.plans.replay import seats
from environments.plans.replay.batches import Chunk
from environments.plans.replay.goods import Goods
from environments.plans.replay.sitting import Sitting

_MOST_IN_A_LAYER, _MOST_LAYERS = 1 << 12, 256
"""An auction with more bids than that, over all its passes, gains nothing from a stack."""

Stacked = dict[int, dict[Mechanism, Measured]]
"""By chunk and row."""


def measure_in_stacks(chunks: Iterable[Chunk], mechanisms: Sequence[Mechanism]) -> Stacked:
    """Those rows and chunks that allow it. Each chunk must be one auction of a plain log."""
    small = [each for each in chunks if 0 < each.bids * each.passes <= _MOST_IN_A_LAYER]
    found: Stacked = {chunk.number: {} for chunk in small}
    stackable = list(filter(_stacks, mechanisms))
    for alike in small[0].alike(stackable) if small else ():
        rows = [stackable[row] for row in alike]
        sittings = {chunk.number: chunk.only_sitting(rows[0]) for chunk in small}
        for numbers in _of_one_shape(sittings):
            stack = _Stack([sittings[number] for number in numbers], small[0].book.lots.goods)
            for row in rows:
                for number, measured in zip(numbers, stack.measure(row), strict=True):
                    found[number][row] = measured
    return found


def _stacks(mechanism: Mechanism) -> bool:
    """Whether its rule is the same for every history, and reads only what `_Layers` holds."""
    conditions, knows = mechanism.conditions, mechanism.rule.knows
    if mechanism.holds_the_gil or conditions.strategy.in_equilibrium:
        return False
    return conditions.timing is None and not knows.distributions and knows.samples <= 1


def _of_one_shape(sittings: dict[int, Sitting]) -> Iterator[list[int]]:
    shapes: dict[tuple[int, int], list[int]] = {}
    for number, sitting in sittings.items():
        shapes.setdefault((sitting.draws.bidders, sitting.seats.bidders), []).append(number)
    for numbers in shapes.values():
        for start in range(0, len(numbers), _MOST_LAYERS):
            yield numbers[start : start + _MOST_LAYERS]


class _Layers(Draws):
    """The trials of several batches, one batch after another."""

    def __init__(self, layers: list[Draws]) -> None:
        first = layers[0]
        trials = first.trials * len(layers)
        super().__init__(first.source, first.bidders, first.seed, first.chunk, trials)
        self._layers = layers

    def numbers(self, purpose: str) -> Floats:
        return np.concatenate([each.numbers(purpose) for each in self._layers])

    def uniforms(self, purpose: str, columns: int) -> Floats:
        return np.concatenate([each.uniforms(purpose, columns) for each in self._layers])

    def stream(self, purpose: str, *numbers: int) -> np.random.Generator:
        raise AssertionError(f"each layer has its own stream of {purpose}")


class _Stack:
    """Auctions with as many bidders and as many seats as each other."""

    def __init__(self, sittings: list[Sitting], goods: Goods) -> None:
        self._sittings, self._goods = sittings, goods
        self._seats = _Layers([each.seats for each in sittings])
        self._draws: Draws = self._seats
        if isinstance(first := sittings[0].draws, seats.Seated):
            assert first.source is not None
            values = np.concatenate([each.draws.values for each in sittings])
            self._draws = seats.Seated(self._seats, first.source, values)

    def measure(self, mechanism: Mechanism) -> Iterator[Measured]:
        """For each auction, the means over its passes."""
        draws, auctions = self._draws, len(self._sittings)
        sales, exact, _ = self._ready(mechanism).play(draws)
        totals = sales.totals(draws.values).reshape(3, auctions, -1).mean(axis=2)
        shares = np.zeros((auctions, SHARES))
        if exact is not None:
            shares[:, 0] = exact.reshape(auctions, -1).mean(axis=1)
        return map(Measured, totals.T.copy()[:, :, None], shares)

    def _ready(self, mechanism: Mechanism) -> Mechanism:
        draws, goods, source = self._draws, self._goods, self._seats.known("bidders")
        ready = mechanism.for_bidders(goods.among(self._seats.bidders), source)
        if isinstance(draws, seats.Seated):
            ready = seats.for_arrivals(ready, goods.among(draws.bidders), draws)
        if ready.reserve.name in (NO_RESERVE.name, Fixed.name):
            return ready
        levels = np.empty((len(self._sittings), draws.trials // len(self._sittings), draws.bidders))
        for layer, sitting in zip(levels, self._sittings, strict=True):
            layer[:] = sitting.reserves(ready)
        given = Given(levels.reshape(-1, draws.bidders), eager=ready.reserve.eager)
        return dataclasses.replace(ready, reserve=given)
