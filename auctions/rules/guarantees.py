"""The one place that turns a rule's proofs and a setting into a guarantee."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from agents.sources.population import Population
from auctions.rules.proofs import Caveat, LazyReduction, Proof, Standing, Values
from auctions.rules.reserves import NO_RESERVE, Reserve
from auctions.rules.rule import Rule

MHR_WELFARE_LOSS, MHR_REVENUE_LOSS = 2.0, 2 * math.e
"""What lazy reserves multiply a ratio by, when all values are MHR."""

_SEES_RESERVES = Caveat(
    Standing.UNPROVED,
    "The bound is unproved against this order, which sees the reserves; "
    "with sees_reserves = false the order is the paper's.",
)
_SEES_VALUES = Caveat(
    Standing.ARGUED,
    "Against an order that sees values, it rests on the argument in our manual.",
)
_NOT_MONOTONE = Caveat(
    Standing.UNPROVED,
    "The bound is unproved for unequal bidders, since under this policy a higher bid can lose.",
)
_FOR_THE_FIT = Caveat(
    Standing.FITTED, "It holds for the fitted distribution, and not for the data themselves."
)


class Guarantee(NamedTuple):
    """Bounds on the two ratios, where there are any, and why or why not."""

    welfare: float | None = None
    revenue: float | None = None
    reason: str = ""
    caveats: tuple[Caveat, ...] = ()

    @property
    def standing(self) -> Standing | None:
        """That of the weakest caveat. It is None if nothing is claimed."""
        firmest = Standing.PROVED if self.welfare or self.revenue else None
        standings = (caveat.standing for caveat in self.caveats)
        return max(standings, key=list(Standing).index, default=firmest)

    @property
    def note(self) -> str:
        return " ".join(filter(None, [self.reason, *(caveat.text for caveat in self.caveats)]))


class OrderTraits(NamedTuple):
    blind: bool
    sees_reserves: bool


def no_guarantee(reason: str) -> Guarantee:
    return Guarantee(reason=reason)


def guarantee(
    rule: Rule, reserve: Reserve, population: Population, order: OrderTraits
) -> Guarantee:
    """The guarantee for truthful, independent bidders who are all served."""
    proofs = rule.proofs()
    if not proofs:
        return no_guarantee(f"None is proved for {rule.name} in this setting.")
    proof = next((each for each in proofs if _covers(each, reserve)), None)
    if proof is None:
        return no_guarantee(f"None is proved for {rule.name} with {reserve.wording}.")
    if proof.blind_orders_only and not order.blind:
        return no_guarantee("Proved only for random and given orders.")
    caveats = [proof.caveat] if proof.caveat else []
    if proof.lazy is not None and reserve.name != proof.reserve:
        if not order.blind and proof.lazy.against_seeing_orders is None:
            return no_guarantee(
                "With lazy reserves it is proved only for random and given orders: an order that "
                "sees the values can send first a bidder who will fail its reserve."
            )
        found = _with_lazy_reserves(rule, proof.ratio, proof.lazy, population)
        caveats += _doubts_on_lazy_reserves(rule, proof.lazy, population, order)
    else:
        found = _as_stated(proof, population)
    if population.fitted:
        caveats.append(_FOR_THE_FIT)
    return found._replace(caveats=tuple(caveats)) if found.standing else found


def _doubts_on_lazy_reserves(
    rule: Rule, lazy: LazyReduction, population: Population, order: OrderTraits
) -> Iterator[Caveat]:
    if order.sees_reserves:
        yield _SEES_RESERVES
    elif not order.blind and lazy.against_seeing_orders is Standing.ARGUED:
        yield _SEES_VALUES
    if not rule.truthful and not population.identical:
        yield _NOT_MONOTONE


def bound_on_pairs(rule: Rule, order: OrderTraits) -> float | None:
    """The welfare ratio without reserves, where each bidder's value and sample are a fixed pair.

    A bound for known distributions says nothing about that.
    """
    for proof in () if rule.knows.distributions else rule.proofs():
        if _covers(proof, NO_RESERVE) and (order.blind or not proof.blind_orders_only):
            return float(proof.ratio)
    return None


def _covers(proof: Proof, reserve: Reserve) -> bool:
    as_stated = reserve.name == proof.reserve and proof.eager in (None, reserve.eager)
    return as_stated or (proof.lazy is not None and reserve.name == "lazy")


def _as_stated(proof: Proof, population: Population) -> Guarantee:
    welfare, revenue = (proof.ratio if proof.measure == m else None for m in ("welfare", "revenue"))
    if proof.values is Values.ANY:
        return Guarantee(welfare, revenue, "Without reserves, it holds for any distributions.")
    holds = all(each.regular and not each.has_atoms for each in population.distributions)
    if holds and (population.identical or proof.values is Values.REGULAR):
        return Guarantee(welfare, revenue, f"The values are {proof.values}: {proof.source}.")
    return _unknown_shape(population) or no_guarantee(f"The values are not all {proof.values}.")


def _unknown_shape(population: Population) -> Guarantee | None:
    reason = "Draws from a sampler cannot show that values are MHR or regular."
    return no_guarantee(reason) if population.estimated else None


def _with_lazy_reserves(
    rule: Rule, ratio: float, lazy: LazyReduction, population: Population
) -> Guarantee:
    mhr, regular = population.all_mhr, population.identical_and_regular and lazy.compares_only
    if not (mhr or regular):
        return _unknown_shape(population) or no_guarantee(
            "The values are not MHR, and the policy is not comparison-based."
            if population.identical_and_regular
            else "The values are neither all MHR nor identical and regular."
        )
    if rule.constraint.has_menus:
        if not lazy.covers_menus:
            return no_guarantee(
                "With menus and reserves, it is proved only for the matching policy."
            )
        return Guarantee(
            lazy.regular_loss * ratio if regular else None,
            MHR_REVENUE_LOSS * ratio if mhr else None,
            "With menus, the welfare bound needs identical regular values "
            "and the revenue bound MHR values.",
        )
    if_regular = lazy.regular_loss if regular else math.inf
    welfare = ratio * min(if_regular, MHR_WELFARE_LOSS if mhr else math.inf)
    revenue = ratio * min(if_regular, MHR_REVENUE_LOSS if mhr else math.inf)
    if mhr and regular:
        reason = "The values are identical and MHR, so also regular."
    else:
        reason = "The values are all MHR." if mhr else "The values are identical and regular."
    if not rule.truthful:
        return Guarantee(welfare, None, f"{reason} The revenue bound needs a truthful policy.")
    return Guarantee(welfare, revenue, reason)
