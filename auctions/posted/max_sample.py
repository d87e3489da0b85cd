"""One item, priced at the largest sample."""

from auctions.constraints.base import Constraint
from auctions.constraints.uniform import Uniform
from auctions.posted.base import Evidence, Policy
from auctions.price_list import PriceList, one_price_for_all, thresholds


class MaxSample(Policy):
    name = "max-sample"
    summary = "The price is the largest sample."
    constraints = "single item"
    bound = "2"
    source = "Rubinstein, Wang and Weinberg (2020)"
    default_for = ("single-item",)
    alpha = 2.0

    @classmethod
    def fits(cls, constraint: Constraint) -> bool:
        return isinstance(constraint, Uniform) and constraint.units == 1

    def price_list(self, evidence: Evidence) -> PriceList:
        largest = self.constraint.optimum(evidence.samples, evidence.ties).winners
        price, tie = thresholds(largest, evidence.samples, evidence.ties)
        return one_price_for_all(self.constraint.bidders, price, tie, units=1)
