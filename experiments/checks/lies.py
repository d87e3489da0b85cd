"""Look for a violation in one trial, by changing one buyer's bids and nothing else.

An outcome can change only at a threshold, so bids are tried on either side of each. The thresholds
of a built-in policy are known. For the user's, the trial's own numbers are tried, and any change
of outcome between two tried bids is traced to its source by bisection.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial, singledispatch

import numpy as np

from agents.bidding.strategy import TRUTHFUL
from auctions.batch.draws import Draws
from auctions.batch.sales import Deal
from auctions.constraints.base import Constraint
from auctions.constraints.positions import Positions
from auctions.offers.seller import Seller
from auctions.offers.visits import Visit
from environments.mechanisms.auction import Auction
from environments.mechanisms.base import Mechanism
from environments.mechanisms.posted import PostedAuction
from environments.mechanisms.sealed import SealedAuction
from experiments.checks.probing import Lie, Result, Violation, probe
from experiments.study.point import SweepPoint

NUMBERS = ("values", "samples", "reserves")
MOST_BUYERS = 100
"""In a larger auction, a random choice of this many buyers is tried in each trial."""
_MOST_GUESSES = 24


def honest_auction(point: SweepPoint, mechanism: Mechanism, trial: int) -> Auction:
    """That trial without time, and with bids that equal the values."""
    honest = mechanism.under(timing=None, strategy=TRUTHFUL)
    draws, [ready] = point.single_trial(trial, [honest])
    draws.fixed = {key: numbers for key, numbers in draws.fixed.items() if key != "bids"}
    return ready.auction(draws)


@singledispatch
def violations(auction: Auction, order: Sequence[int]) -> Iterator[Violation]:
    raise NotImplementedError


@violations.register
def _in_turn(auction: PostedAuction, order: Sequence[int]) -> Iterator[Violation]:
    constraint, values = auction.constraint, auction.bids.value[0].tolist()
    seller, heard = auction.seller(0), list[int]()
    transparent = auction.seller(0).pricer.thresholds(0) is not None
    tried, sold = _some_buyers(auction.draws, constraint), Result()

    def serve(seller: Seller, buyer: int, lie: Lie) -> list[Visit]:
        return seller.serve(constraint.menu(buyer), lambda each, _: lie.get(each, values[each]))

    def replay(before: list[int]) -> Seller:
        fresh = auction.seller(0)
        for earlier in before:
            serve(fresh, earlier, {})
        return fresh

    def outcomes(before: list[int], buyer: int, lies: list[Lie]) -> list[Result]:
        served = (serve(replay(before), buyer, lie) for lie in lies)
        return [sold | _deals(visits) for visits in served]

    for buyer in order:
        known = {b: seller.pricer.thresholds(b) or [] for b in constraint.menu(buyer)}
        visits = serve(seller, buyer, {})
        if buyer in tried:
            thresholds = {}
            for visit in visits:
                own = [visit.price, visit.reserve, *known[visit.bidder]]
                guesses = [] if transparent else _numbers_near(auction.draws, visit.bidder)
                thresholds[visit.bidder] = own + guesses
            yield from probe(constraint, values, thresholds, partial(outcomes, heard, buyer))
        sold.update(_deals(visits))
        moved = seller.pricer.hears_losers or any(visit.reached_policy for visit in visits)
        if moved or not transparent:
            heard.append(buyer)


@violations.register
def _all_at_once(auction: SealedAuction, order: Sequence[int]) -> Iterator[Violation]:
    constraint, draws, mechanism = auction.constraint, auction.draws, auction.mechanism
    values, reserves = draws.values[0].tolist(), auction.reserves[0].tolist()
    auction.sell(draws.values)  # so that `draws` holds every number that the rule uses

    def outcomes(lies: list[Lie]) -> list[Result]:
        bids = np.tile(draws.values, (len(lies), 1))
        for row, lie in zip(bids, lies, strict=True):
            row[list(lie)] = list(lie.values())
        sales = mechanism.auction(draws.with_rows([draws.rows[0]] * len(lies))).sell(bids)
        return [sales.deals(row) for row in range(len(lies))]

    high = 4 * max(values + reserves) + 1e-300
    for buyer in sorted(_some_buyers(draws, constraint)):
        menu = constraint.menu(buyer)
        for bidders in [menu] if mechanism.rule.pays_for_whole_buyers else [[b] for b in menu]:
            sure_wins = outcomes([{bidder: high} for bidder in bidders])
            thresholds = {
                b: [_price(sure.get(b)), reserves[b], *_guesses(auction, b)]
                for b, sure in zip(bidders, sure_wins, strict=True)
            }
            hidden = mechanism.rule.runs_user_code
            yield from probe(constraint, values, thresholds, outcomes, bisect=hidden)


def _guesses(auction: SealedAuction, bidder: int) -> list[float]:
    """Bids near the bidder's value that would tie with a rival, and for shares a few more."""
    values, constraint = auction.draws.values[0], auction.constraint
    value = float(values[bidder])
    if isinstance(constraint, Positions):
        values = values * constraint.quality / constraint.quality[bidder]
    guesses = _nearest(values.tolist(), value, 4)
    if auction.mechanism.rule.runs_user_code:
        guesses += [value * 0.99, value * 1.01, *_numbers_near(auction.draws, bidder)]
    return guesses


def _price(deal: Deal | None) -> float:
    return deal.payment / deal.share if deal is not None and deal.share else math.inf


def _deals(visits: Iterable[Visit]) -> Result:
    return {visit.bidder: Deal(1.0, visit.payment) for visit in visits if visit.won}


def _some_buyers(draws: Draws, constraint: Constraint) -> set[int]:
    shuffled = draws.trial_stream("audited buyers", 0).permutation(constraint.buyers)
    return set(shuffled[:MOST_BUYERS].tolist())


def _numbers_near(draws: Draws, bidder: int) -> list[float]:
    numbers = [*draws.values[0].tolist(), *draws.samples[0].tolist()]
    return [numbers[draws.bidders + bidder], *_nearest(numbers, numbers[bidder], _MOST_GUESSES)]


def _nearest(numbers: Iterable[float], target: float, count: int) -> list[float]:
    return sorted(set(numbers), key=lambda number: abs(number - target))[:count]
