"""The families of constraints that a rule can fit."""

from collections.abc import Callable
from typing import NamedTuple

from auctions.constraints.base import Constraint
from auctions.constraints.matching import Matching
from auctions.constraints.matroid import Matroid
from auctions.constraints.transversal import Transversal
from auctions.constraints.uniform import Uniform


class Fit(NamedTuple):
    wording: str
    holds: Callable[[Constraint], bool]


ANY = Fit("any", lambda each: True)
NO_MENUS = Fit("any but unit demand", lambda each: not each.has_menus)
MATROID = Fit("any matroid", lambda each: isinstance(each, Matroid))
UNIFORM = Fit("uniform", lambda each: isinstance(each, Uniform))
ONE_ITEM = Fit("single item", lambda each: isinstance(each, Uniform) and each.units == 1)
TRANSVERSAL = Fit("transversal", lambda each: isinstance(each, Transversal))
MATCHING = Fit("matching, unit demand", lambda each: isinstance(each, Matching))
BIPARTITE = Fit(
    "bipartite matching, unit demand",
    lambda each: isinstance(each, Matching) and each.left is not None,
)
