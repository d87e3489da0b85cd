"""Where bidders and rules meet: the SimPy market, arrival orders and the batch engine."""

from auctions.offers.visits import Outcome, Visit
from environments.market.orders import TrialView

__all__ = ["Outcome", "TrialView", "Visit"]
