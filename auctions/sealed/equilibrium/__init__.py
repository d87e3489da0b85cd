"""Equilibrium bids in a first-price auction."""

from auctions.sealed.equilibrium.base import Equilibrium
from auctions.sealed.equilibrium.solving import solve

__all__ = ["Equilibrium", "solve"]
