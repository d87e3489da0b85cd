"""Which sets of bidders can be served. Every constraint in this folder registers itself."""

from agents.support.registry import discover
from auctions.constraints.base import Constraint

CONSTRAINTS: dict[str, type[Constraint]] = discover(__name__, Constraint, "kind")
