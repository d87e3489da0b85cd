"""Where bidders and rules meet: the SimPy market, arrival orders and the batch engine."""

from auctions.visits import Outcome, Visit
from environments.orders import TrialView

__all__ = ["Outcome", "TrialView", "Visit"]
