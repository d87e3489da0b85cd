"""Half the best welfare on any matroid from one sample, under an order that is blind to the draws.

Keep a vector X, at first the samples, with best basis B. When e arrives with bid v:

1. If e is in B, its price is X(e). Then, sold or not, a fair coin sets X(e) to v.
2. Otherwise let f be the lightest on the circuit that e closes in B. If f has come and was not
   picked, the price is X(f). If f is still to come, e is offered X(f) on a fair coin. If there is
   no f, or f was picked, there is no offer. If e is picked, X(e) becomes v.

It is our posted-price form of a result that Abdi, Banihashem, Hajiaghayi and Mittal announced in
2026. The argument for its bound is in docs/policies.md.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.support.compiled import Flags, Floats, Ints, kernel
from auctions.batch.coins import Flips
from auctions.constraints.matroid import Matroid
from auctions.posted.base import Arrivals, MovingPolicy, MovingPrices, Prices
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import ONE_SAMPLE
from auctions.rules.proofs import Caveat, Proof, Standing
from auctions.rules.rule import Entry, Setting
from auctions.solvers.basis import NO_RIVAL, Basis

_SOURCE = "after Abdi, Banihashem, Hajiaghayi and Mittal (2026)"
_TO_COME, _PASSED, _PICKED = range(3)


class Refresh(MovingPolicy):
    entry = Entry(
        "refresh",
        "As `exchange`, but bids take the place of samples as they come, on fair coins.",
        scope=scopes.MATROID,
        knows=ONE_SAMPLE,
        truthful=True,
        source=_SOURCE,
        bound="2 for random and given orders, by our argument",
    )
    constraint: Matroid

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.coins = (Flips(self.constraint.bidders, Fraction(1, 2)),)

    def proofs(self) -> list[Proof]:
        text = "It rests on the argument in our manual, which exact enumeration bears out."
        return [Proof(2, _SOURCE, blind_orders_only=True, caveat=Caveat(Standing.ARGUED, text))]

    def start(self, evidence: Evidence, trials: Ints) -> MovingPrices:
        numbers, heads = evidence.samples[trials], evidence.coins[0][trials] == 1
        status, changed = np.full(numbers.shape, _TO_COME, np.int8), np.zeros(len(trials), np.bool_)
        return _Refreshing(
            self.constraint, _State(numbers, evidence.ties[trials], heads, status, changed)
        )


class _State(NamedTuple):
    """X and its tie-breakers, by auction and bidder. `changed` marks auctions whose B is stale."""

    number: Floats
    tie: Floats
    heads: Flags
    status: NDArray[np.int8]
    changed: Flags


class _Refreshing(MovingPrices):
    def __init__(self, matroid: Matroid, state: _State) -> None:
        self._matroid, self._state = matroid, state
        self._basis = matroid.best_basis(state.number, state.tie)

    def quote(self, bidder: Ints) -> Prices:
        return _quote(self._state, self._basis, bidder)

    def hear(self, arrivals: Arrivals) -> None:
        state = self._state
        _hear(state, self._basis, arrivals)
        if (stale := np.flatnonzero(state.changed)).size:
            member, rival = self._matroid.best_basis(state.number[stale], state.tie[stale])
            self._basis.member[stale], self._basis.rival[stale] = member, rival


@kernel
def _quote(state: _State, basis: Basis, arriving: Ints) -> Prices:
    prices = Prices(np.full(len(arriving), np.inf), np.zeros(len(arriving)))
    for row, bidder in enumerate(arriving):
        setter = bidder
        if not basis.member[row, bidder]:
            setter = basis.rival[row, bidder]
            if setter == NO_RIVAL or state.status[row, setter] == _PICKED:
                continue
            if state.status[row, setter] == _TO_COME and not state.heads[row, bidder]:
                continue
        prices.price[row], prices.tie[row] = state.number[row, setter], state.tie[row, setter]
    return prices


@kernel
def _hear(state: _State, basis: Basis, arrivals: Arrivals) -> None:
    for row, bidder in enumerate(arrivals.bidder):
        state.changed[row] = False
        if bidder < 0:
            continue
        picked = arrivals.picked[row]
        state.status[row, bidder] = _PICKED if picked else _PASSED
        if state.heads[row, bidder] if basis.member[row, bidder] else picked:
            state.number[row, bidder], state.tie[row, bidder] = arrivals.bid[row], arrivals.tie[row]
            state.changed[row] = True
