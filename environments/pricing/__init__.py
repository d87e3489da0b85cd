"""A policy's prices for a batch of trials, as each engine and the adversary use them."""

from auctions.posted.base import FixedPolicy, ListPolicy, MovingPolicy, Policy, PythonPolicy
from auctions.rules.evidence import Evidence
from environments.pricing.base import Pricing, PythonPricing
from environments.pricing.fixed import fixed_pricing
from environments.pricing.listed import ListPricing
from environments.pricing.moving import MovingPricing


def pricing_of(policy: Policy, evidence: Evidence) -> Pricing:
    if isinstance(policy, ListPolicy):
        return ListPricing(policy, policy.price_list(evidence))
    if isinstance(policy, FixedPolicy):
        return fixed_pricing(policy, policy.prices(evidence), evidence.trials)
    if isinstance(policy, MovingPolicy):
        return MovingPricing(policy, evidence)
    assert isinstance(policy, PythonPolicy)
    return PythonPricing(policy.pricers(evidence))
