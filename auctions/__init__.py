"""The rules: constraints, policies, reserves, payments, VCG and Myerson."""

from auctions.constraints.base import Constraint
from auctions.constraints.graphic import Cographic, Graphic
from auctions.constraints.laminar import Laminar
from auctions.constraints.linear import Linear
from auctions.constraints.matching import Matching
from auctions.constraints.oracle import OracleMatroid
from auctions.constraints.partition import Partition, TruncatedPartition
from auctions.constraints.positions import Positions
from auctions.constraints.transversal import Transversal
from auctions.constraints.uniform import SingleItem, Uniform
from auctions.constraints.unit_demand import UnitDemand
from auctions.posted.user.vectorized import vectorized
from auctions.sealed.user import sealed_rule

__all__ = [
    "Cographic",
    "Constraint",
    "Graphic",
    "Laminar",
    "Linear",
    "Matching",
    "OracleMatroid",
    "Partition",
    "Positions",
    "SingleItem",
    "Transversal",
    "TruncatedPartition",
    "Uniform",
    "UnitDemand",
    "sealed_rule",
    "vectorized",
]
