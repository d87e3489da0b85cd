"""A mechanism is a policy and a reserve rule. This is also where its guarantee is decided."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from agents.sources.population import Population
from auctions.posted.base import Policy
from auctions.reserves import ReserveRule


class Guarantee(NamedTuple):
    """Proved bounds on the two ratios, where there are any, and why or why not."""

    welfare: float | None
    revenue: float | None
    reason: str


@dataclass(frozen=True)
class Mechanism:
    name: str
    policy: Policy
    reserve: ReserveRule

    @property
    def eager(self) -> bool:
        """A buyer who declines a menu takes nothing, so there every reserve acts as eager."""
        return self.reserve.eager or self.policy.constraint.has_menus

    def guarantee(self, population: Population, order: str) -> Guarantee:
        """The guarantee for truthful bidders who are all served."""
        policy, alpha = self.policy, self.policy.alpha
        if alpha is None:
            return _none(f"None is proved for {policy.name} on this constraint.")
        if policy.safe_orders is not None and order not in policy.safe_orders:
            return _none(f"Proved only for {' and '.join(policy.safe_orders)} orders.")
        if self.reserve.name == "none":
            guarantee = Guarantee(alpha, None, "Without reserves, it holds for any distributions.")
        elif self.reserve.name == "lazy":
            guarantee = self._with_lazy_reserves(population, alpha)
        else:
            return _none(f"None is proved for the {self.reserve.name} reserve.")
        if guarantee.revenue is not None and not policy.truthful:
            reason = f"{guarantee.reason} The revenue bound needs a truthful policy."
            guarantee = Guarantee(guarantee.welfare, None, reason)
        if policy.caveat and (guarantee.welfare or guarantee.revenue):
            guarantee = guarantee._replace(reason=f"{guarantee.reason} {policy.caveat}")
        return guarantee

    def _with_lazy_reserves(self, population: Population, alpha: float) -> Guarantee:
        mhr, regular = population.all_mhr, population.identical_and_regular
        regular_applies = regular and self.policy.comparison_based
        if not (mhr or regular_applies):
            if population.estimated:
                return _none("Draws from a sampler cannot show that values are MHR or regular.")
            if regular:
                return _none("The values are not MHR, and the policy is not comparison-based.")
            return _none("The values are neither all MHR nor identical and regular.")
        if self.policy.constraint.has_menus:
            if not self.policy.proved_for_menus:
                return _none("With menus and reserves, it is proved only for the matching policy.")
            return Guarantee(
                2 * alpha if regular_applies else None,
                2 * math.e * alpha if mhr else None,
                "With menus, the welfare bound needs identical regular values "
                "and the revenue bound MHR values.",
            )
        options = []
        if regular_applies:
            bound = self.policy.regular_loss * alpha
            options.append(Guarantee(bound, bound, "The values are identical and regular."))
        if mhr:
            options.append(Guarantee(2 * alpha, 2 * math.e * alpha, "The values are all MHR."))
        if len(options) == 1:
            return options[0]
        revenue = min(self.policy.regular_loss, 2 * math.e) * alpha
        return Guarantee(2 * alpha, revenue, "The values are identical and MHR, so also regular.")


def _none(reason: str) -> Guarantee:
    return Guarantee(None, None, reason)
