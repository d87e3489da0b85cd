"""Values from first-price bids, allowing for what bidders knew of lot and rivals."""

import numpy as np

from agents.inference.recovery.base import FEWEST_BIDS, Bidding, Reading, Response, Values, taken
from agents.inference.recovery.curves import BidCurve
from agents.inference.recovery.lot_factor import LotFactor, logarithms, spread_of
from agents.inference.recovery.rivals import UNCONTESTED, members_of
from agents.support.compiled import Flags, Floats, Ints

_CLEAR, _LEAST_SHARE = 0.01, 0.02
_FEWEST_WITH_A_FACTOR = 200
"""Bids in a group whose own parts need a histogram."""

_MOST_FOR_A_FACTOR, _OWN_PARTS, _POOL = 20_000, 2000, 5000
_RISE = 1e-9
"""Of the bid, mixed into its value, so that the higher of two bids on one step of the hull wins."""


class FirstPrice(Reading):
    """A kind is a segment, or several thin ones. Each has its own lot factor, or none."""

    def __init__(self, bidding: Bidding) -> None:
        super().__init__(bidding)
        kinds = self._kinds(FEWEST_BIDS)
        self._kind, self.groups = kinds.of_auction, self._grouped(FEWEST_BIDS, kinds)
        shares = np.array([self._common_share(each) for each in self._of_each_kind()])
        self._has_factor: Flags = shares > 0
        if self._has_factor.any():
            self.common_share = float(shares[self._kind][self._has_factor[self._kind]].mean())
            wider = self._grouped(_FEWEST_WITH_A_FACTOR, kinds)
            own = self.groups.of_auction
            both = np.where(self._has_factor[self._kind], wider.of_auction + len(own), own)
            numbers = np.unique(both[own != UNCONTESTED], return_inverse=True)[1]
            own[own != UNCONTESTED] = numbers
            self.groups = wider._replace(of_auction=own)
        self._factors: dict[int, LotFactor] = {}
        groups = members_of(self.groups.of_auction)
        self._least_bids = [bidding.bids[bidding.places(each)].min() for each in groups]
        self._estimate(np.ones(len(bidding.sizes), np.int64))

    def values(self, auctions: Ints, rng: np.random.Generator) -> Values:
        bidding, groups = self.bidding, self.groups.of_auction[auctions]
        bids, uniforms = bidding.rows(auctions), rng.random(len(auctions))
        if groups[0] == UNCONTESTED:
            return self._of_lone_bidders(auctions, bids, rng)
        drawn = Values(np.empty(bids.shape), np.empty(len(bids)), np.ones(len(bids)))
        for rows in members_of(groups):
            group, kind = groups[rows[0]], self._kind[auctions[rows[0]]]
            if self._has_factor[kind]:
                within = groups[rows] - self._first_group[kind]
                drawn.factor[rows] = self._factors[kind].draw(
                    np.abs(bids[rows]), within, uniforms[rows]
                )
            curve, factor = self._curves[group], drawn.factor[rows]
            values = curve.value_of(bids[rows] / factor[:, None]) * factor[:, None]
            drawn.values[rows] = values + _RISE * (bids[rows] - values)
            drawn.opening[rows] = np.minimum(curve.lowest * factor, bids[rows].min(axis=1))
        if bidding.sign < 0:
            np.minimum(drawn.values, _RISE * bids, out=drawn.values)  # no cost is below 0
        return drawn._replace(opening=np.maximum(drawn.opening, bidding.floors[auctions]))

    def first_price_bids(self, auctions: Ints, drawn: Values) -> Response:
        """Each logged bid, moved by what the change of reserve takes from its bidder."""
        bids = np.sort(self.bidding.rows(auctions), axis=1)[:, ::-1][:, : drawn.values.shape[1]]
        floors, groups = self.bidding.floors[auctions], self.groups.of_auction[auctions]
        if groups[0] == UNCONTESTED:
            return lambda r: np.maximum(bids + np.minimum(r - floors, 0)[:, None], r[:, None])
        parts = [(rows, self._curves[groups[rows[0]]]) for rows in members_of(groups)]
        factor, leverage = drawn.factor, np.empty(bids.shape)
        # No value lies below every bid, whatever the histograms of a lot's factor allow.
        least, before, alone = np.empty((3, len(bids)))
        for rows, curve in parts:
            leverage[rows] = 1 / curve.chance_of(bids[rows] / factor[rows, None])
            least[rows], alone[rows] = self._least_bids[groups[rows[0]]], curve.alone
            before[rows] = curve.surplus(np.maximum(floors[rows], least[rows]) / factor[rows])

        def respond(reserves: Floats) -> Floats:
            own, after = np.maximum(reserves, least) / factor, np.empty(len(bids))
            for rows, curve in parts:
                after[rows] = curve.surplus(own[rows])
            lost = (after - before) * factor + np.minimum(reserves - floors, 0) * alone
            moved: Floats = bids + lost[:, None] * leverage
            return moved

        return respond

    def _of_each_kind(self) -> list[Ints]:
        competing = self.groups.of_auction != UNCONTESTED
        return members_of(np.where(competing, self._kind, UNCONTESTED))

    def _common_share(self, auctions: Ints) -> float:
        bidding = self.bidding
        logs = logarithms(np.abs(bidding.bids[bidding.places(auctions)]))
        sizes = bidding.sizes[auctions]
        # Bids rise with a known turnout, which is no factor of the lot.
        levels = np.unique(sizes, return_inverse=True)[1] if bidding.rivals_known else 0 * sizes
        spread = spread_of(logs, sizes, levels)
        is_clear = spread.by_chance < _CLEAR and spread.common_share > _LEAST_SHARE
        return spread.common_share if is_clear else 0.0

    def _estimate(self, counts: Ints) -> None:
        bidding, groups = self.bidding, self.groups.of_auction
        self._curves: dict[int, BidCurve] = {}
        fitted, self._factors = self._factors, {}
        self._first_group: dict[int, int] = {}
        self._pools: dict[int, Floats] = {}
        for kind, members in enumerate(self._of_each_kind()):
            by_group = [taken(members[rows], counts) for rows in members_of(groups[members])]
            self._first_group[kind] = first = int(groups[members].min())
            if self._has_factor[kind]:
                step = -(-len(members) // _MOST_FOR_A_FACTOR)
                some = np.concatenate(
                    [members[rows[::step]] for rows in members_of(groups[members])]
                )
                if kind in fitted:
                    self._factors[kind] = fitted[kind].resampled(counts[some].astype(np.float64))
                else:
                    bids = np.abs(bidding.bids[bidding.places(some)])
                    self._factors[kind] = LotFactor(bids, bidding.sizes[some], groups[some] - first)
            for within, auctions in enumerate(by_group):
                if self._has_factor[kind]:
                    bids = bidding.sign * self._factors[kind].own_parts(within, _OWN_PARTS)
                else:
                    bids = bidding.bids[bidding.places(auctions)]
                self._curves[first + within] = BidCurve(
                    bids, bidding.sizes[auctions], bidding.layers
                )
            self._pools[kind] = self._pool(np.concatenate(by_group))

    def _pool(self, auctions: Ints) -> Floats:
        """Some of the values in these auctions, in order."""
        if self.bidding.contested.all() or not self.bidding.rivals_known:
            return np.empty(0)
        some, rng = auctions[:: -(-len(auctions) // _POOL)], np.random.default_rng(0)
        drawn = [
            self.values(some[rows], rng).values for rows in members_of(self.bidding.sizes[some])
        ]
        return np.sort(np.concatenate(drawn, axis=None))

    def _of_lone_bidders(self, auctions: Ints, bids: Floats, rng: np.random.Generator) -> Values:
        """Such a bid shows only that the value meets it, so a value is drawn from the others'."""
        values, uniforms = bids.copy(), rng.random(bids.shape)
        for rows in members_of(self._kind[auctions]):
            pool = self._pools[self._kind[auctions[rows[0]]]]
            below = np.searchsorted(pool, bids[rows])
            picks = (below + uniforms[rows] * (len(pool) - below)).astype(np.int64)
            values[rows] = np.maximum(pool[np.minimum(picks, len(pool) - 1)], bids[rows])
        return Values(values, bids.min(axis=1), np.ones(len(bids)))
