"""How far any bids are from an equilibrium, measured on fresh trials and apart from the solver.

For each kind, one bidder tries the bid of each of its slices of values, and many more bids between
and beyond those. The best of many noisy payoffs looks better than it is, so the trials come in
parts, and the jackknife takes off most of that excess.
"""

from collections.abc import Callable

import numpy as np

from agents.bidding.tabulated import ties_at
from agents.support.compiled import Floats, Ints
from environments.equilibrium.dealing import Dealer, Dealt
from environments.equilibrium.game import Game
from environments.equilibrium.kinds import Kind
from environments.equilibrium.payoffs import Payoffs, try_bids

Bids = Callable[[Ints, Floats, Floats], Floats]

_TYPES, _FURTHER_BIDS, _PARTS, _TRIALS_AT_ONCE = 96, 64, 4, 256


def regret_of(
    game: Game, bids: Bids, trials: int, *, as_seen: bool = False, least: float = 0.0
) -> float:
    """The most that any bidder gains on average by deviating, as a share of revenue.

    `as_seen` leaves the excess on, so that it is 0 only if no lie gained in these trials.
    The revenue counts as at `least` that much.
    """
    dealer = Dealer(game.mechanism, game.seed, "regret")
    welfare, revenue = means_of(game, bids, dealer, trials)
    gains = [_gain(game, kind, bids, dealer, trials)[as_seen] for kind in game.kinds]
    # Where next to nothing is paid, any rounding of a bid would be a large share of it.
    return float(max(0.0, *gains) / max(abs(revenue), welfare / 100, least, 1e-300))


def means_of(game: Game, bids: Bids, dealer: Dealer, trials: int) -> Floats:
    """The welfare and the revenue."""
    dealt = dealer.deal(trials)
    shares, payments = game.mechanism.settle(dealt, _everyones(bids, dealt))
    return np.array([(shares * dealt.values).sum() / trials, payments.sum() / trials])


def _everyones(bids: Bids, dealt: Dealt) -> Floats:
    everyone = np.tile(np.arange(dealt.bidders), (dealt.trials, 1))
    return bids(everyone, dealt.numbers("values"), dealt.value_ties)


def _gain(game: Game, kind: Kind, bids: Bids, dealer: Dealer, trials: int) -> tuple[float, float]:
    """After the jackknife, and before it."""
    bidder, types = int(kind.members[0]), game.types(kind, _TYPES)
    ties = ties_at(kind.distribution, types.values, types.quantiles)
    own = bids(np.full(len(types.values), bidder), types.values, ties)
    tried = _worth_trying(own, kind, max(own.max(), types.values[-1]))
    at_once, parts = min(trials // _PARTS, _TRIALS_AT_ONCE), []
    for _ in range(_PARTS):
        found = []
        for _ in range(trials // _PARTS // at_once):
            dealt = dealer.deal(at_once)
            rows = np.tile(tried, (at_once, 1))
            found.append(
                try_bids(game.mechanism, kind, types, dealt, _everyones(bids, dealt), rows)
            )
        parts.append(_together(found))

    def gain(payoffs: Payoffs) -> float:
        # Each payoff as the sure amount that is worth as much.
        means, exponent = payoffs.means, 1 - game.mechanism.conditions.risk_aversion
        money = np.sign(means) * np.abs(means) ** (1 / exponent)
        now = money[np.arange(len(own)), np.searchsorted(tried, own)]
        return float((types.masses * (money.max(axis=1) - now)).sum() * kind.turnout)

    whole = gain(_together(parts))
    excess = (float(np.mean([gain(part) for part in parts])) - whole) / (_PARTS - 1)
    return max(whole - excess, whole / 4), whole  # noise in the excess must not make it look exact


def _worth_trying(own: Floats, kind: Kind, top: float) -> Floats:
    """A bid that several slices make may tie, so there is one just above it."""
    made, slices = np.unique(own, return_counts=True)
    even = np.linspace(0, 1, _FURTHER_BIDS // 2 + 1)[1:]
    further = [even * top, even * made[-1] * 1.2, top * np.array([1e-9, 1.1, 1.25, 1.5, 2, 4, 16])]
    further += [made[slices > 1] * (1 + 1e-9), np.array([kind.reserve or top])]
    bids: Floats = np.unique(np.concatenate([own, *further]))
    return bids


def _together(parts: list[Payoffs]) -> Payoffs:
    return Payoffs(*(np.mean(each, axis=0) for each in zip(*parts, strict=True)))
