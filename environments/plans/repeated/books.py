"""What is kept of a market's rounds. Its size does not depend on how many there are.

Each run has running sums. Means over any stretch of rounds are differences of those sums, which
are noted at the end of the burn-in, halfway from there, and at the end of each window of the plots.
"""

import bisect
from typing import NamedTuple

import numpy as np

from agents.bidding.learner import State
from agents.support.compiled import Flags, Floats, Ints, routine
from environments.plans.base import SHARES, Measured
from environments.plans.repeated.states import part_of, under

NO_NEGATIVE_INDICES = True

_MOST_WINDOWS, _MOST_SPENDERS = 100, 64
_REVENUE, _BIDS, _BIDDERS = 1, 3, 4
"""Rows of the sums. The first three are those of `Sales.totals`."""


class Calendar(NamedTuple):
    """The first `unmeasured` rounds are left out of the means."""

    rounds: int
    unmeasured: int

    @property
    def measured(self) -> int:
        return self.rounds - self.unmeasured

    @property
    def halfway(self) -> int:
        return (self.unmeasured + self.rounds) // 2

    @property
    def windows(self) -> list[int]:
        """After how many rounds each ends."""
        count = min(self.rounds, _MOST_WINDOWS)
        return [self.rounds * (window + 1) // count for window in range(count)]


class Course(NamedTuple):
    """How one row's market went, as sums over runs, which add up across chunks.

    `revenue` and `bids` are by window, and like `drift` they hold a count of runs, a sum and a sum
    of squares. `spent` has what each of the `spenders` has paid so far, by window.
    """

    revenue: Floats
    bids: Floats
    spent: Floats
    drift: Floats

    def plus(self, other: "Course") -> "Course":
        return Course(*map(np.add, self, other))


def spenders(budgets: Floats) -> Ints:
    """The bidders whose spending is plotted."""
    return np.flatnonzero((budgets > 0) & (budgets < np.inf))[:_MOST_SPENDERS]


class Books:
    _KEPT = ("_sums", "_at_window", "_at_start", "_at_halfway", "_shares")

    def __init__(self, calendar: Calendar, runs: int, budgets: Floats) -> None:
        self._calendar, self._windows = calendar, calendar.windows
        self._marks = sorted({*self._windows, calendar.unmeasured, calendar.halfway})
        self._spenders = spenders(budgets)
        self._budgets = budgets[self._spenders] * calendar.rounds
        self._sums, self._at_window, self._at_start, self._at_halfway = np.zeros((4, 5, runs))
        self._shares = np.zeros(SHARES)
        count = len(self._windows)
        spent = np.zeros((count, len(self._spenders)))
        self.course = Course(np.zeros((count, 3)), np.zeros((count, 3)), spent, np.zeros(3))
        self.round = 0

    @property
    def next_mark(self) -> int:
        """One entry may hold several rounds, but may not pass this."""
        return self._marks[bisect.bisect_right(self._marks, self.round)]

    def enter_bids(self, bids: Floats, present: Flags | None) -> None:
        if present is None:
            _add_bids(bids, bids.shape[1], self._sums)
        else:
            _add_bids(bids * present, 0, self._sums)
            self._sums[_BIDDERS] += present.sum(axis=1)

    def enter(self, measured: Measured, left: Floats | None = None) -> None:
        """The next rounds, one after another. `left` is of the budgets, by run and bidder."""
        mark, rounds = self.next_mark, measured.totals.shape[1] // self._sums.shape[1]
        _add_totals(measured.totals, self._sums)
        if self.round >= self._calendar.unmeasured:
            self._shares += measured.shares * rounds
        self.round += rounds
        if self.round == mark:
            self._note(left)

    def measured(self) -> Measured:
        rounds = self._calendar.measured
        return Measured((self._sums - self._at_start)[:3] / rounds, self._shares / rounds)

    def state(self) -> State:
        kept = {name.lstrip("_"): getattr(self, name) for name in self._KEPT}
        return kept | under("course", self.course._asdict()) | {"round": np.array(self.round)}

    def restore(self, state: State) -> None:
        for name in self._KEPT:
            getattr(self, name)[...] = state[name.lstrip("_")]
        for name, sums in self.course._asdict().items():
            sums[...] = part_of(state, "course")[name]
        self.round = int(state["round"])

    def _note(self, left: Floats | None) -> None:
        calendar = self._calendar
        if self.round == calendar.unmeasured:
            self._at_start[...] = self._sums
        if self.round == calendar.halfway:
            self._at_halfway[...] = self._sums
        if self.round in self._windows:
            self._close_window(self._windows.index(self.round), left)
        if self.round == calendar.rounds and calendar.halfway > calendar.unmeasured:
            early = (self._at_halfway - self._at_start) / (calendar.halfway - calendar.unmeasured)
            late = (self._sums - self._at_halfway) / (calendar.rounds - calendar.halfway)
            self.course.drift[...] = _moments((late - early)[_REVENUE])

    def _close_window(self, window: int, left: Floats | None) -> None:
        within = self._sums - self._at_window
        rounds = self.round - (self._windows[window - 1] if window else 0)
        bidding = within[_BIDDERS] > 0
        self.course.revenue[window] = _moments(within[_REVENUE] / rounds)
        self.course.bids[window] = _moments(within[_BIDS, bidding] / within[_BIDDERS, bidding])
        if left is not None:
            self.course.spent[window] = (self._budgets - left[:, self._spenders]).sum(axis=0)
        self._at_window[...] = self._sums


def _moments(by_run: Floats) -> tuple[float, float, float]:
    return len(by_run), float(by_run.sum()), float(np.square(by_run).sum())


@routine
def _add_totals(totals: Floats, sums: Floats) -> None:
    """Round by round, so that the sums are the same however many rounds come at once."""
    runs = sums.shape[1]
    for row in range(len(totals)):
        for round in range(totals.shape[1] // runs):
            for run in range(runs):
                sums[row, run] += totals[row, round * runs + run]


@routine
def _add_bids(bids: Floats, bidders: int, sums: Floats) -> None:
    for run in range(len(bids)):
        total = 0.0
        for bidder in range(bids.shape[1]):
            total += bids[run, bidder]
        sums[_BIDS, run] += total
        sums[_BIDDERS, run] += bidders
