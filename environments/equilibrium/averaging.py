"""Dual averaging, after Bichler, Fichtl and Oberlechner, with payoffs from playing the mechanism.

1. Cut each kind's values into slices, and its bids into cells.
2. In each round, measure every slice's payoff from every cell against the others' present bids.
   A slice's scores are a moving average of those payoffs.
3. Each slice plays the softmax of its scores. The kind as a whole makes the same bids, but in the
   order of its values.
4. Average the later rounds, move the cells to where the bids crowd, cool the softmax, and repeat.

Left at that, all-pay bids chase each other in waves, and their average is no equilibrium. So a
slice whose payoffs swing from round to round is kept warmer, until they calm down.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from agents.bidding.tabulated import BidTable
from agents.support.compiled import Floats, kernel
from environments.equilibrium.cells import levelled, regridded
from environments.equilibrium.dealing import Dealer, Dealt
from environments.equilibrium.game import Game
from environments.equilibrium.kinds import Kind
from environments.equilibrium.payoffs import Payoffs, try_bids

_TYPES = 128
_OPENING_TRIALS = 4
"""A stage's first round sets the scores by itself, so it has this many times the trials."""
_UNREST_HEAT, _MEMORY = 8, 0.1
_LEAST_HEAT, _COST_OF_LYING = 1e-4, 1e-3
"""As shares of a kind's mean payoff. They only decide among bids that are otherwise as good."""
_NEGLIGIBLE = 12
"""A cell that falls short of the best by this many temperatures is not played."""


class Stage(NamedTuple):
    """Scores move by a rate that falls from `first_rate` to `last_rate`. `heat` is the softmax's
    least temperature, as a share of a slice's best payoff."""

    cells: int
    rounds: int
    first_rate: float
    last_rate: float
    heat: float


def ascend(
    game: Game,
    tables: list[BidTable],
    stages: Sequence[Stage],
    dealer: Dealer,
    on_round: Callable[[], None],
) -> list[BidTable]:
    players = [_Player(game, kind, table) for kind, table in zip(game.kinds, tables, strict=True)]
    trials = game.trials
    for stage in stages:
        for player in players:
            player.regrid(stage.cells)
        rates = np.geomspace(stage.first_rate, stage.last_rate, stage.rounds)
        early = stage.rounds // 4
        weights = np.r_[np.zeros(early), np.hanning(stage.rounds - early + 2)[1:-1]]
        for turn, (rate, weight) in enumerate(zip(rates, weights / weights.sum(), strict=True)):
            dealt = dealer.deal(trials if turn else _OPENING_TRIALS * trials)
            profile = game.profile([player.table for player in players])
            bids = profile.of_everyone(dealt.numbers("values"), dealt.value_ties)
            for player in players:
                player.respond(player.measure(dealt, bids), rate, stage.heat, weight)
            on_round()
        for player in players:
            player.table = levelled(player.table._replace(below=player.average))
    return [player.table for player in players]


class _Player:
    """One kind of bidder. `_habit` is each slice's recent play, and `_unrest` its recent swings."""

    def __init__(self, game: Game, kind: Kind, table: BidTable) -> None:
        self._game, self._kind, self.table = game, kind, table
        self._types = game.types(kind, _TYPES)
        self._unrest = np.zeros(len(self._types.values))
        self._scores: Payoffs | None = None

    def regrid(self, cells: int) -> None:
        shares = (
            np.zeros(len(self.table.nodes) - 1) if self._scores is None else self._scores.shares
        )
        self.table = regridded(self.table, shares, cells, self._kind.reserve)
        nodes, values = self.table.nodes, self._types.values[:, None]
        middles = (nodes[:-1] + nodes[1:]) / 2
        self._lies = np.abs(middles - values) / (middles + values)
        self._scores, self._habit = None, np.zeros(self._lies.shape)
        self.average = np.zeros(len(nodes))

    def measure(self, dealt: Dealt, bids: Floats) -> Payoffs:
        nodes = self.table.nodes
        tried = nodes[:-1] + dealt.spare[:, None] * np.diff(nodes)
        return try_bids(self._game.mechanism, self._kind, self._types, dealt, bids, tried)

    def respond(self, new: Payoffs, rate: float, heat: float, weight: float) -> None:
        old, memory = self._scores or new, _MEMORY if self._scores else 1.0
        if self._scores:
            self._unrest += memory * (_swings(old, new, self._habit) - self._unrest)
        self._scores = old.towards(new, rate)
        # Responding to where the scores will be next damps cycles.
        scores, masses = old.towards(new, 2 * rate).means, self._types.masses
        stakes = np.abs(scores.max(axis=1))
        # Where little is paid, a sliver of a payoff would still be much of the revenue.
        paid = abs((np.diff(self.table.below) * self._scores.payments).sum())
        exponent = 1 - self._game.mechanism.conditions.risk_aversion
        stakes = np.minimum(stakes, (20 * paid) ** exponent + stakes / 100)
        usual = max((masses * stakes).sum(), (masses * np.ptp(scores, axis=1)).sum() / 1e3, 1e-300)
        scores -= _COST_OF_LYING * usual * self._lies
        temperatures = heat * stakes + _LEAST_HEAT * usual + _UNREST_HEAT * rate * self._unrest
        chances = _softmax(scores, temperatures, _prior(self._scores))
        self._habit += memory * (chances - self._habit)
        below = np.r_[0, np.cumsum(np.einsum("t,tc->c", masses, chances))]
        self.table = self.table._replace(below=below)
        self.average += weight * below


def _prior(scores: Payoffs) -> Floats:
    """Cells past which neither share nor payment changes are all one bid, and count as little."""
    left = [np.abs(each[-1] - each) / (np.ptp(each) + 1e-300) for each in scores[2:]]
    prior: Floats = np.clip(30 * np.maximum.accumulate(np.maximum(*left)[::-1])[::-1], 1e-3, 1)
    return prior


@kernel
def _swings(old: Payoffs, new: Payoffs, habit: Floats) -> Floats:
    """For each slice, how unequally the new payoffs surprise the cells that it plays."""
    swings, surprise = np.zeros(len(habit)), np.empty(habit.shape[1])
    for own in range(len(habit)):
        if old.weight[own] > 0:
            mean, scale = 0.0, new.weight[own] / old.weight[own]
            for cell in range(len(surprise)):
                surprise[cell] = new.utility[own, cell] - scale * old.utility[own, cell]
                mean += habit[own, cell] * surprise[cell]
            for cell in range(len(surprise)):
                swings[own] += habit[own, cell] * abs(surprise[cell] - mean)
            swings[own] /= max(old.weight[own], new.weight[own])
    return swings


@kernel
def _softmax(scores: Floats, temperatures: Floats, prior: Floats) -> Floats:
    chances = np.zeros(scores.shape)
    for own in range(len(scores)):
        best, cold, whole = scores[own].max(), 1 / temperatures[own], 0.0
        for cell in range(len(prior)):
            loss = (best - scores[own, cell]) * cold
            if loss < _NEGLIGIBLE:
                chances[own, cell] = prior[cell] * math.exp(-loss)
                whole += chances[own, cell]
        for cell in range(len(prior)):
            chances[own, cell] /= whole
    return chances
