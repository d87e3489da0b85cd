"""Equilibrium bids in a first-price auction."""

from auctions.sealed.equilibrium.solving import solve

__all__ = ["solve"]
