"""Rules at work: draws in, sales out, on either engine."""

from collections.abc import Callable

from agents.sources.base import Source
from auctions.posted.base import Policy
from auctions.rules.reserves import Reserve
from auctions.rules.rule import Rule, Setting
from auctions.sealed.base import SealedRule
from environments.market.conditions import Conditions
from environments.mechanisms.base import Mechanism
from environments.mechanisms.posted import PostedMechanism
from environments.mechanisms.sealed import SealedMechanism


def mechanism_of(
    rule: Rule,
    prepare: Callable[[Setting], Rule],
    reserve: Reserve,
    conditions: Conditions,
    source: Source | None,
) -> Mechanism:
    if isinstance(rule, SealedRule):
        return SealedMechanism(rule.name, rule, prepare, reserve, conditions, source)
    assert isinstance(rule, Policy)
    return PostedMechanism(rule.name, rule, prepare, reserve, conditions, source)
