"""The families of constraints that a rule can fit."""

from collections.abc import Callable
from typing import NamedTuple

from auctions.constraints.base import Constraint
from auctions.constraints.matching import Matching
from auctions.constraints.matroid import Matroid
from auctions.constraints.positions import Positions
from auctions.constraints.transversal import Transversal
from auctions.constraints.uniform import Uniform


class Scope(NamedTuple):
    wording: str
    holds: Callable[[Constraint], bool]


ANY = Scope("any", lambda each: True)
NO_MENUS = Scope("any but unit demand", lambda each: not each.has_menus)
WHOLE_WINNERS = Scope("any but positions", lambda each: not isinstance(each, Positions))
POSITIONS = Scope("positions", lambda each: isinstance(each, Positions))
MATROID = Scope("any matroid", lambda each: isinstance(each, Matroid))
UNIFORM = Scope("uniform", lambda each: isinstance(each, Uniform))
ONE_ITEM = Scope("single item", lambda each: isinstance(each, Uniform) and each.units == 1)
TRANSVERSAL = Scope("transversal", lambda each: isinstance(each, Transversal))
MATCHING = Scope("matching, unit demand", lambda each: isinstance(each, Matching))
BIPARTITE = Scope(
    "bipartite matching, unit demand",
    lambda each: isinstance(each, Matching) and each.left is not None,
)
