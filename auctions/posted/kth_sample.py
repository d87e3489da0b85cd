"""k identical units, all priced at the k-th largest sample."""

from auctions.constraints.uniform import Uniform
from auctions.posted.base import Evidence, Policy
from auctions.price_list import PriceList, one_price_for_all, thresholds
from auctions.sorting import kth_largest


class KthSample(Policy):
    name = "kth-sample"
    summary = "For k units, one price: the k-th largest sample, or 0 if there are fewer."
    constraints = "uniform"
    bound = "2"
    source = "Nuti and Westbrook (2024)"
    default_for = ("uniform",)
    alpha = 2.0
    constraint: Uniform
    needs = Uniform

    def price_list(self, evidence: Evidence) -> PriceList:
        setter = kth_largest(evidence.samples, evidence.ties, self.constraint.units)
        price, tie = thresholds(setter.reshape(-1, 1), evidence.samples, evidence.ties)
        return one_price_for_all(self.constraint.bidders, price, tie, self.constraint.units)
