"""How bidders would play a mechanism, and their regret."""

from auctions.sealed.equilibrium import solve

__all__ = ["solve"]
