"""Play some auctions of a log. Those of one size go together, each on several rows: its passes.

An auction's random numbers depend on no later auction, and a posted price's on no later arrival.
"""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from agents.inference.recovery.base import Values
from agents.inference.recovery.rivals import UNCONTESTED, members_of
from agents.sources.logged import History, Logged
from agents.sources.population import Population
from agents.support.compiled import Floats, Ints, routine
from agents.support.errors import counted, located
from auctions.batch.draws import Draws, stream
from auctions.posted.base import Policy
from environments.mechanisms.base import Mechanism
from environments.plans.base import SHARES, Measured
from environments.plans.replay import rows, seats
from environments.plans.replay.book import Book
from environments.plans.replay.calendar import Step
from environments.plans.replay.lots import Lots
from environments.plans.replay.sitting import Sitting

NO_NEGATIVE_INDICES = True

_NUMBERS = 1 << 19


class Batch(NamedTuple):
    """Its trials are the passes over `auctions`, one auction after another."""

    auctions: Ints
    sitting: Sitting
    mechanisms: list[Mechanism]


class _Group(NamedTuple):
    """The auctions of one step that the seller prepares for alike: for `size` bidders."""

    auctions: Ints
    size: int
    step: int
    history: History
    seated: bool
    ready: list[Mechanism]


@dataclasses.dataclass(eq=False)
class Chunk:
    """The auctions of some `steps`. `at_once` is how many of them a batch allows for."""

    book: Book
    best: Floats
    number: int
    steps: list[Step]
    passes: int
    at_once: int
    turnout_known: bool

    def __post_init__(self) -> None:
        self.auctions = np.concatenate([step.auctions for step in self.steps])
        self._lots, self._sizes = self.book.lots, self.book.lots.log.sizes
        self._drawn: dict[int, tuple[Ints, Values]] = {}

    def measure(self, mechanisms: Sequence[Mechanism]) -> list[Measured]:
        auctions, lots = self.auctions, self._lots
        totals = np.zeros((len(mechanisms), 3, len(auctions)))
        shares = np.zeros((len(mechanisms), SHARES))
        empty = self._sizes[auctions] == 0
        shares[:, 0] = np.count_nonzero(empty) * self.passes  # with nobody, any order is worst
        for alike in self.alike(mechanisms):
            for batch in self.batches([mechanisms[row] for row in alike]):
                places = np.searchsorted(auctions, batch.auctions)
                trials = batch.sitting.draws.trials
                with located(self._name(batch.auctions)):
                    measured = map(batch.sitting.measure, batch.mechanisms)
                    for row, found in zip(alike, measured, strict=True):
                        sums = found.totals
                        if trials > len(places):
                            sums = sums.reshape(3, len(places), -1).sum(2)
                        _add_at(places, sums, totals[row])
                        shares[row, 0] += round(found.shares[0] * trials)
                        shares[row, 1:] += found.shares[1:] * trials
        totals /= self.passes
        if lots.unsold is not None:
            unsold = auctions[empty]
            totals[:, 1, empty] = lots.kept[unsold] * lots.scales[unsold] * max(lots.goods.layers)
        return list(map(Measured, totals, shares / (len(auctions) * self.passes)))

    def single(self, mechanisms: Sequence[Mechanism], auction: int) -> Batch:
        """One auction's first pass."""
        return next(self.batches(mechanisms, auction))

    def batches(self, mechanisms: Sequence[Mechanism], only: int | None = None) -> Iterator[Batch]:
        """For mechanisms that are played alike."""
        learns, seated = self._way(mechanisms[0]) if mechanisms else (False, False)
        return self._batches(mechanisms, only, learns=learns, seated=seated)

    def only_sitting(self, mechanism: Mechanism) -> Sitting:
        """Where this mechanism would play, in a chunk that makes a single batch."""
        learns, seated = self._way(mechanism)
        [batch] = self._batches([], None, learns=learns, seated=seated)
        return batch.sitting

    @property
    def bids(self) -> int:
        return int(self._sizes[self.auctions].sum())

    def _batches(
        self, mechanisms: Sequence[Mechanism], only: int | None, *, learns: bool, seated: bool
    ) -> Iterator[Batch]:
        steps = self.steps if learns else [self.steps[0]._replace(auctions=self.auctions)]
        for place, step in enumerate(steps):
            if only is not None and only not in step.auctions:
                continue
            history, planned = self.book.history(step), self._sizes[step.auctions]
            if seated and planned.any():
                planned = self._seats(step, place, history)
            prepared: dict[Mechanism, Mechanism] = {}
            for members in members_of(np.where(planned > 0, planned, UNCONTESTED)):
                auctions, size = step.auctions[members], int(planned[members[0]])
                if only is not None and only not in auctions:
                    continue
                with located(self._name(auctions) if mechanisms else ""):
                    ready = [self._ready(m, size, history, seated, prepared) for m in mechanisms]
                yield from self._passes(_Group(auctions, size, place, history, seated, ready), only)

    def _seats(self, step: Step, place: int, history: History) -> Ints:
        """For each auction with bids, the turnout of a random earlier one."""
        held = self._sizes[step.auctions] > 0
        picks = stream(self.book.seed, "turnout", self.number, place).random(len(held))
        with located(self._name(step.auctions[held][:1])):
            earlier = history.sizes[(picks * len(history.sizes)).astype(np.int64)]
        return np.where(held, earlier, 0)

    def _passes(self, group: _Group, only: int | None) -> Iterator[Batch]:
        at_once = max(1, _NUMBERS // (group.size * self.at_once))
        for done in range(0, self.passes, at_once):
            passes = np.arange(done, min(done + at_once, self.passes))
            if only is not None:
                yield self._batch(group, np.flatnonzero(group.auctions == only), passes, 1)
                return
            everyone = [np.arange(len(group.auctions))]
            for part in self._by_size(group.auctions, len(passes)) if group.seated else everyone:
                yield self._batch(group, part, passes, len(passes))

    def _batch(self, group: _Group, part: Ints, passes: Ints, played: int) -> Batch:
        """The whole group is drawn for all these `passes`, and `part` of it plays the first few."""
        auctions = group.auctions[part]
        by_trial, drawn = np.repeat(auctions, played), self._values(auctions, passes[:played])
        values = drawn.values
        if self._lots.lowest_wins:
            values = values + self._lots.origins[by_trial, None]
        source = self._source(values, group.history)
        planned = self._source(np.empty((0, group.size)), group.history) if group.seated else source
        kept = (part[:, None] * len(passes) + np.arange(played)).ravel()
        trials = range(kept[0], kept[-1] + 1) if kept[-1] - kept[0] < len(kept) else kept.tolist()
        # The first step has no number in its streams, as in a chunk that has only one.
        streams = (group.size, int(passes[0]), *([group.step] if group.step else []))
        place = (self.book.seed, self.number, len(group.auctions) * len(passes))
        draws, mechanisms = Draws(planned, group.size, *place, trials, part=streams), group.ready
        if group.seated:
            draws = seats.Seated(draws, source, values)
            constraint = self._lots.goods.among(draws.bidders)
            mechanisms = [seats.for_arrivals(each, constraint, draws) for each in group.ready]
        return Batch(auctions, Sitting(self.book, self.best, by_trial, drawn, draws), mechanisms)

    def _by_size(self, group: Ints, passes: int) -> Iterator[Ints]:
        for members in members_of(self._sizes[group]):
            numbers = len(members) * passes * int(self._sizes[group[members[0]]])
            parts = min(1 + numbers // (8 * _NUMBERS), len(members))
            yield from np.array_split(members, parts) if parts > 1 else [members]

    def alike(self, mechanisms: Sequence[Mechanism]) -> list[list[int]]:
        ways: dict[tuple[bool, bool], list[int]] = {}
        for row, mechanism in enumerate(mechanisms):
            ways.setdefault(self._way(mechanism), []).append(row)
        return list(ways.values())

    def _way(self, mechanism: Mechanism) -> tuple[bool, bool]:
        """Whether it needs each step's history, and whether it needs seats."""
        learns = rows.needs_history(mechanism)
        seated = learns and seats.needs_seats(mechanism) and not self.turnout_known
        return learns and len(self.steps) > 1, seated

    def _ready(
        self,
        mechanism: Mechanism,
        size: int,
        history: History,
        seated: bool,
        prepared: dict[Mechanism, Mechanism],
    ) -> Mechanism:
        rule, goods = mechanism.rule, self._lots.goods
        if not (seated and isinstance(rule, Policy) and rule.allows_for_turnouts):
            return mechanism.for_bidders(
                goods.among(size), self._source(np.empty((0, size)), history)
            )
        if mechanism not in prepared:
            prepared[mechanism] = for_every_turnout(mechanism, history, self._lots)
        return prepared[mechanism]

    def _values(self, auctions: Ints, passes: Ints) -> Values:
        """Every row sees the same. With very many passes, the draws come round again."""
        size, reading = int(self._sizes[auctions[0]]), self.book.reading
        if not reading.estimated:
            return reading.values(np.repeat(auctions, len(passes)), _UNUSED)
        if size not in self._drawn:
            alike = self.auctions[self._sizes[self.auctions] == size]
            count = min(self.passes, max(1, 4 * _NUMBERS // (size * len(alike))))
            rng = stream(self.book.seed, "recovered values", self.number, size)
            self._drawn[size] = alike, reading.values(np.repeat(alike, count), rng)
        alike, drawn = self._drawn[size]
        count = len(drawn.values) // len(alike)
        kept = (np.searchsorted(alike, auctions)[:, None] * count + passes % count).ravel()
        return Values(*(each[kept] for each in drawn))

    def _source(self, values: Floats, history: History) -> Logged:
        return Logged(values, history, is_read=not self._lots.are_plain)

    def _name(self, group: Ints) -> str:
        name = f"auction {self._lots.log.labels[group[0]]}"
        if len(group) == 1:
            return name
        return f"{name} or a later one of {counted(int(self._sizes[group[0]]), 'bid')}"


_UNUSED = np.random.default_rng(0)


@routine
def _add_at(places: Ints, amounts: Floats, totals: Floats) -> None:
    for measure in range(len(totals)):
        for index in range(len(places)):
            totals[measure, places[index]] += amounts[measure, index]


def for_every_turnout(mechanism: Mechanism, history: History, lots: Lots) -> Mechanism:
    """A policy that prices for how turnout has varied in this history."""
    most = max(*history.turnouts, *lots.goods.layers)
    crowd = {"constraint": lots.goods.among(most), "population": Population([(history, most)])}
    setting = mechanism.rule.setting._replace(turnouts=history.turnouts, **crowd)  # type: ignore[arg-type]
    return dataclasses.replace(mechanism, rule=mechanism.prepare(setting))
