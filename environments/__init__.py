"""Where bidders and rules meet: the SimPy market, arrival orders and the batch engine."""

from auctions.seller import Outcome, Visit
from environments.orders import TrialView

__all__ = ["Outcome", "TrialView", "Visit"]
