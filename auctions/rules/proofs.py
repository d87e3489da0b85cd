"""What has been proved about a rule, and on which conditions."""

from enum import StrEnum
from typing import NamedTuple

PAPER = "Caramanis, Faw, Papadigenopoulos and Pountourakis (2021)"
AZAR = "Azar, Kleinberg and Weinberg (2014)"
KLEINBERG = "Kleinberg and Weinberg (2012)"


class Standing(StrEnum):
    """How far a bound, or a benchmark's claim to be the best, can be trusted. Firmest first."""

    PROVED = "proved"
    UPPER_BOUND = "upper bound"
    HINDSIGHT = "hindsight"
    RECOVERED = "recovered"
    LOWER_BOUND = "lower bound"
    ARGUED = "argued"
    FITTED = "fitted"
    ESTIMATED = "estimated"
    DECLARED = "declared"
    UNPROVED = "unproved"
    WITHDRAWN = "withdrawn"
    NOT_OPTIMAL = "not optimal"


class Caveat(NamedTuple):
    standing: Standing
    text: str


class Values(StrEnum):
    ANY = "any"
    REGULAR = "continuous and regular"
    IDENTICAL_REGULAR = "identical, continuous and regular"


class LazyReduction(NamedTuple):
    """The paper's reduction carries a welfare ratio over to lazy sample reserves.

    Its case of identical regular values needs a policy that only compares numbers, and
    multiplies the ratio by `regular_loss`. Its argument needs a higher value never to lose where
    a lower one won, which an order that sees the values undoes. `against_seeing_orders` is what
    the bound rests on there, or None if it is lost.
    """

    compares_only: bool
    regular_loss: float = 2
    covers_menus: bool = False
    against_seeing_orders: Standing | None = Standing.PROVED


class Proof(NamedTuple):
    """That `measure`'s ratio is at most `ratio`, with this `reserve` and these `values`.

    A blind order is one that does not look at the draws. `eager` is None if either timing will do.
    """

    ratio: float
    source: str
    measure: str = "welfare"
    reserve: str = "none"
    eager: bool | None = None
    values: Values = Values.ANY
    blind_orders_only: bool = False
    lazy: LazyReduction | None = None
    caveat: Caveat | None = None


BY_COMPARING = LazyReduction(compares_only=True)
BY_COMPUTING = LazyReduction(compares_only=False, against_seeing_orders=None)
