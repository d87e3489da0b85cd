"""Find an equilibrium of any mechanism by playing it, and say how far to trust it.

1. Stop at the truth if no lie gains.
2. Ascend from the truth, and once more on a finer grid if the regret is still too large.
3. Ascend from low and from high bids, on coarser grids and other trials. How far their means lie
   from the first's is the solver's error. One that lies far off with little regret is another
   equilibrium.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from agents.bidding.equilibrium import Equilibrium
from agents.bidding.tabulated import BidTable
from agents.support.compiled import Floats, Ints
from environments.equilibrium.averaging import Stage, ascend
from environments.equilibrium.cells import opening
from environments.equilibrium.dealing import Dealer
from environments.equilibrium.game import Game
from environments.equilibrium.regret import means_of, regret_of

_ROUGH = (Stage(24, 30, 0.3, 0.1, 0.03), Stage(32, 40, 0.1, 0.05, 0.01))
_MAIN = (*_ROUGH, Stage(48, 60, 0.05, 0.03, 0.004), Stage(64, 240, 0.03, 0.008, 0.002))
_FINER = (Stage(96, 400, 0.012, 0.003, 0.001),)
_OTHER_STARTS = {
    0.1: (*_ROUGH, Stage(44, 110, 0.05, 0.015, 0.003)),
    1.5: (*_ROUGH, Stage(36, 110, 0.05, 0.015, 0.004)),
}
"""By the share of its value that everyone bids at first."""

ROUNDS = sum(stage.rounds for stages in (_MAIN, *_OTHER_STARTS.values()) for stage in stages)
_NO_GAIN, _GOOD_ENOUGH, _FAR = 1e-7, 1e-3, 0.03
_LEAST_ERROR = 1e-3
"""All the grids lean the same way by about this much, which comparing them cannot show."""


class Found(NamedTuple):
    """`errors` are standard errors, as shares of the welfare and of the revenue. `other` is the
    revenue of another equilibrium, as a multiple of this one's."""

    equilibrium: Equilibrium
    regret: float
    errors: tuple[float, float] = (0.0, 0.0)
    other: float | None = None


class Truth(Equilibrium):
    def _shade(self, bidders: Ints, values: Floats, ties: Floats) -> None:
        pass


def search(game: Game, on_round: Callable[[], None]) -> Found:
    if _truth_holds(game):
        return Found(Truth(), 0.0)

    def ascent(start: list[BidTable], stages: tuple[Stage, ...], name: str) -> list[BidTable]:
        return ascend(game, start, stages, Dealer(game.mechanism, game.seed, name), on_round)

    def regret(tables: list[BidTable], least: float = 0.0) -> float:
        return regret_of(game, game.profile(tables).bids, game.regret_trials, least=least)

    def means(tables: list[BidTable]) -> Floats:
        dealer = Dealer(game.mechanism, game.seed, "solver's error")
        return means_of(game, game.profile(tables).bids, dealer, 2 * game.regret_trials)

    tables = ascent(opening(game, 1.0), _MAIN, "ascent")
    left = regret(tables)
    if left > _GOOD_ENOUGH:
        finer = ascent(tables, _FINER, "finer ascent")
        if (finer_left := regret(finer)) < left:
            tables, left = finer, finer_left
    own, gaps, other = means(tables), [], None
    scale = np.maximum(np.abs(own), max(own[0] / 100, 1e-300))
    for factor, stages in _OTHER_STARTS.items():
        rival = ascent(opening(game, factor), stages, f"ascent from {factor}")
        gap = (means(rival) - own) / scale
        if np.abs(gap).max() > _FAR:
            if (rival_left := regret(rival, least=scale[1])) > max(_GOOD_ENOUGH, 4 * left):
                continue  # it is still on its way, and says nothing of where it ends
            if max(left, rival_left) < _GOOD_ENOUGH:
                other = 1 + float(gap[1])
        gaps.append(gap)
    if not gaps:
        gaps.append((means(ascent(opening(game, 1.0), _MAIN[:3], "coarse ascent")) - own) / scale)
    welfare, revenue = np.sqrt(np.mean(np.square(gaps), axis=0)).tolist()
    errors = (welfare, float(np.hypot(revenue, _LEAST_ERROR)))
    return Found(game.profile(tables), left, errors, other)


def rough_equilibrium(game: Game) -> Equilibrium:
    """For a resample of the data, which only has to show how far the means move."""
    dealer = Dealer(game.mechanism, game.seed, "ascent")
    return game.profile(ascend(game, opening(game, 1.0), _MAIN[:3], dealer, lambda: None))


def _truth_holds(game: Game) -> bool:
    """Few trials serve to find a lie, so most games never need the many."""
    sizes = (game.regret_trials // 16, game.regret_trials)
    return all(regret_of(game, Truth().bids, trials, as_seen=True) < _NO_GAIN for trials in sizes)
