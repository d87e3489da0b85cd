"""Which sets of bidders can be served. Every constraint in this folder registers itself."""

from auctions.constraints.base import Constraint
from auctions.registry import discover

CONSTRAINTS: dict[str, type[Constraint]] = discover(__name__, Constraint, "kind")
