"""How bidders would play a mechanism, and their regret."""

from environments.equilibrium.first_price import solve

__all__ = ["solve"]
