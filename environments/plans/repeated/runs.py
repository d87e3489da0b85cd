"""The runs of one chunk under one mechanism, which all advance one round at a time.

A round is one batch call of the mechanism, with a row for each run. So no rule is written twice.
"""

import time
from collections.abc import Mapping

from agents.bidding.learner import State
from agents.support.compiled import Floats
from agents.support.errors import InputError
from auctions.batch.draws import stream
from environments.mechanisms.base import Kind, Mechanism
from environments.plans.base import Measured
from environments.plans.repeated.bidders import Bidders, budgets_of
from environments.plans.repeated.books import Books, Calendar
from environments.plans.repeated.draws import Block, RoundDraws
from environments.plans.repeated.past_bids import PastBids
from environments.plans.repeated.states import part_of, under


def rounds_in(state: State | None) -> int:
    """How many rounds had been played when `Runs.state` gave this."""
    return 0 if state is None else int(state["books.round"])


class Runs:
    def __init__(
        self, mechanism: Mechanism, calendar: Calendar, seed: int, chunk: int, runs: int
    ) -> None:
        assert mechanism.source is not None
        self._mechanism, self._rounds = mechanism, calendar.rounds
        self._place = (mechanism.source, seed, chunk, runs)
        self._block = Block(*self._place, 0)
        self.books = Books(calendar, runs, budgets_of(mechanism))
        self.bidders, self._past = None, None
        if mechanism.conditions.strategy.learners:
            self.bidders = Bidders(mechanism, seed, chunk, runs, calendar.rounds)
        if mechanism.learns_from_bids:
            self._past = PastBids(mechanism, runs, stream(seed, "first samples", chunk))

    @property
    def round(self) -> int:
        """How many have been played."""
        return self.books.round

    @property
    def finished(self) -> bool:
        return self.round == self._rounds

    def play(self, until: int, deadline: float = float("inf")) -> None:
        """Up to round `until`, or to the first pause after `deadline` on the monotonic clock."""
        in_bulk = self._mechanism.kind is Kind.BENCHMARK
        try:
            while self.round < until:
                if in_bulk:
                    self._play_in_bulk()
                else:
                    self.play_round()
                if time.monotonic() >= deadline:
                    return
        except InputError as error:
            error.args = (f"{self._mechanism.name}, round {self.round}: {error}",)
            raise

    def play_round(self) -> None:
        mechanism, draws, left = self._mechanism, self.draws(self.round), None
        if self.bidders is None:
            bids, played = mechanism.planned_bids(draws), mechanism.play(draws)
        else:
            bids = self.bidders.bid(draws)
            played = self.bidders.play(draws, bids)
            left = None if self.bidders.wallets is None else self.bidders.wallets.left
        if self._past is not None:
            self._past.hear(bids, draws.present)
        if mechanism.conditions.strategy.respond is None:  # or else these are not its bids
            self.books.enter_bids(bids, draws.present)
        self.books.enter(Measured.of_played(played, draws), left)

    def draws(self, round: int, fixed: Mapping[str, Floats] | None = None) -> RoundDraws:
        """Its samples are right only for the next round."""
        past = None if self._past is None else self._past.in_round(round)
        return RoundDraws(self._block_of(round), round, past, fixed=fixed)

    def shown(self, run: int, round: int, fixed: Mapping[str, Floats]) -> RoundDraws:
        """One run's draws in that round, with the bids that its learners have come to."""
        if self.bidders is not None or self._past is not None:
            self.play(until=round)
        draws = self.draws(round, fixed)
        if self.bidders is not None:
            draws.fixed = {"bids": self.bidders.bid(draws)[run], **fixed}
        return draws.with_rows(range(run, run + 1))

    def state(self) -> State:
        """Once they are finished, only the books matter."""
        state = under("books", self.books.state())
        if self.bidders is not None and not self.finished:
            state |= under("bidders", self.bidders.state())
        if self._past is not None and not self.finished:
            state["past bids"] = self._past.bids
        return state

    def restore(self, state: State) -> None:
        self.books.restore(part_of(state, "books"))
        if self.bidders is not None:
            self.bidders.restore(part_of(state, "bidders"))
        if self._past is not None:
            self._past.bids[...] = state["past bids"]

    def _play_in_bulk(self) -> None:
        """A benchmark has no memory, so one call plays a whole block of rounds."""
        block = self._block_of(self.round)
        totals, shares = Measured.of(self._mechanism, block)
        while self.round < min(block.stop, self._rounds):
            rows = block.rows_of(self.round, min(block.stop, self.books.next_mark))
            self.books.enter(Measured(totals[:, rows].copy(), shares))

    def _block_of(self, round: int) -> Block:
        if not self._block.start <= round < self._block.stop:
            self._block = Block(*self._place, round)
        return self._block
