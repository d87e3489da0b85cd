"""Equilibrium bids in a first-price auction."""

from environments.equilibrium.first_price.solving import solve

__all__ = ["solve"]
