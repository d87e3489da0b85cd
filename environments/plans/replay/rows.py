"""How a log bears on each row: which are played in which way, and which it cannot vouch for."""

import numpy as np

from agents.sources.logged import Logged
from auctions.posted.fixed_price import FixedPrice
from auctions.rules.reserves import NO_RESERVE, Fixed, InForce, Learned, Monopoly
from auctions.sealed.first_price import FirstPrice
from auctions.sealed.second_price import SecondPrice
from environments.mechanisms.base import Kind, Mechanism
from environments.plans.replay.lots import Lots, own_policy

AS_LOGGED = "as-logged"


def is_as_logged(lots: Lots, mechanism: Mechanism) -> bool:
    return lots.sold_by is not None and mechanism.name == AS_LOGGED


def needs_history(mechanism: Mechanism) -> bool:
    """A learned reserve is worked out for the whole log at once."""
    knows = mechanism.rule.knows if isinstance(mechanism.reserve, Learned) else mechanism.knows
    solved = mechanism.conditions.strategy.in_equilibrium and not bids_by_the_log(mechanism)
    return bool(knows.samples or knows.distributions or solved)


def has_one_reserve(mechanism: Mechanism) -> bool:
    """For all the bidders of an auction, and known to them."""
    return not mechanism.reserve.is_random and mechanism.conditions.timing is None


def bids_by_the_log(mechanism: Mechanism) -> bool:
    """Whether first-price bidders know their segment's values, and not the seller's history."""
    source, plays = mechanism.source, mechanism.conditions.strategy.in_equilibrium
    if not (isinstance(source, Logged) and isinstance(mechanism.rule, FirstPrice) and plays):
        return False
    return has_one_reserve(mechanism) and (source.is_read or isinstance(mechanism.reserve, InForce))


def is_anchored(lots: Lots, mechanism: Mechanism) -> bool:
    """Whether only its format and reserve are new, so that a model need give just the change."""
    if lots.sold_by is None or not has_one_reserve(mechanism) or is_lower_bound(lots, mechanism):
        return False
    if mechanism.kind is Kind.BENCHMARK:
        return mechanism.knows.hindsight
    truthful = isinstance(mechanism.rule, SecondPrice) and mechanism.conditions.strategy.truthful
    return truthful or bids_by_the_log(mechanism)


def keeps_the_format(lots: Lots, mechanism: Mechanism) -> bool:
    if is_as_logged(lots, mechanism):
        return True
    return is_anchored(lots, mechanism) and mechanism.rule.name == own_policy(lots.sold_by)


def is_lower_bound(lots: Lots, mechanism: Mechanism) -> bool:
    """Whether bids below the reserve in force, which were never seen, could change its result."""
    reserve, rule = mechanism.reserve, mechanism.rule
    if lots.reserve is None or isinstance(reserve, InForce) or mechanism.knows.hindsight:
        return False
    lowest, highest = lots.floor_range
    if not highest:
        return False
    if isinstance(reserve, Fixed) and lots.is_in_range(float(reserve.amounts[0])):
        return not (reserve.eager or mechanism.kind is Kind.SEALED)
    if isinstance(rule, FixedPrice) and reserve.name == NO_RESERVE.name:
        return not lots.is_in_range(float(rule.price[0]))
    # A reserve that is one of the earlier bids met the same floor.
    from_bids = isinstance(reserve, Monopoly) or reserve.is_random
    return not (from_bids and mechanism.kind is Kind.SEALED and np.isclose(lowest, highest))
