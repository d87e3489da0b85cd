"""The paper's "single-sample transversal" policy, and a truthful variant.

1. In decreasing order of sample, each bidder takes its first free slot and sets its threshold.
2. An arriving bidder must beat its own sample and a slot's threshold.

In the paper it goes to the first slot whose threshold it beats, and is rejected if that is taken.
A lower bid can then win where a higher one loses, so the rule is not truthful.
"""

import numpy as np

from agents.support.compiled import Ints, kernel
from auctions.batch.sorting import ascending
from auctions.constraints.transversal import Transversal
from auctions.offers.price_list import (
    FIRST_BEATEN,
    FIRST_FREE,
    PriceList,
    thresholds,
    unit_resources,
)
from auctions.posted.base import ListPolicy
from auctions.rules import scopes
from auctions.rules.evidence import Evidence
from auctions.rules.knowledge import ONE_SAMPLE
from auctions.rules.proofs import (
    BY_COMPARING,
    PAPER,
    Proof,
)
from auctions.rules.rule import Entry


class _SlotThresholds(ListPolicy):
    constraint: Transversal
    _rule: int

    def price_list(self, evidence: Evidence) -> PriceList:
        start, slot = self.constraint.start, self.constraint.slot
        order = ascending(evidence.samples, evidence.ties)
        setters = _setters(start, slot, self.constraint.slots, order)
        price, tie = thresholds(setters, evidence.samples, evidence.ties)
        first = start[None, :-1].copy()
        return PriceList(first, np.diff(start), price, tie, unit_resources(self._rule, slot))


class FirstBeatenSlot(_SlotThresholds):
    entry = Entry(
        "transversal",
        "A bidder goes to the first slot whose threshold it beats, even if that is taken.",
        scope=scopes.TRANSVERSAL,
        knows=ONE_SAMPLE,
        truthful=False,
        source=PAPER,
        bound="8",
        default_reserve="lazy",
    )
    _rule = FIRST_BEATEN

    def proofs(self) -> list[Proof]:
        return [Proof(8, PAPER, lazy=BY_COMPARING)]


class FirstFreeSlot(_SlotThresholds):
    entry = Entry(
        "transversal-posted",
        "A bidder takes the first free slot whose threshold it beats, at the lowest price.",
        scope=scopes.TRANSVERSAL,
        knows=ONE_SAMPLE,
        truthful=True,
        source="a truthful variant of `transversal`",
        default_for=("transversal",),
        default_reserve="lazy",
    )
    _rule = FIRST_FREE


@kernel
def _setters(start: Ints, slot: Ints, slots: int, order: Ints) -> Ints:
    """For each (bidder, slot): the slot's holder if its sample is higher, and else the bidder."""
    setters = np.empty((len(order), len(slot)), np.int64)
    holder = np.empty(slots, np.int64)
    for trial in range(len(order)):
        holder[:] = -1
        for bidder in order[trial, ::-1]:
            placed = False
            for option in range(start[bidder], start[bidder + 1]):
                held_by = holder[slot[option]]
                setters[trial, option] = held_by if held_by >= 0 else bidder
                if held_by < 0 and not placed:
                    holder[slot[option]], placed = bidder, True
    return setters
