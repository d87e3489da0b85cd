"""VCG and Myerson. Both see every bidder at once and use the exact optimum."""

import numpy as np

from agents.sources.population import Population
from agents.support.compiled import Floats
from agents.support.errors import InputError
from auctions.constraints.base import Constraint
from auctions.draws import Draws
from auctions.sales import Sales

BENCHMARKS = {
    "vcg": "The feasible set of most value. A winner pays what its presence costs the others.",
    "myerson": "The feasible set of most ironed virtual value, at the lowest winning values.",
}


def vcg(constraint: Constraint, bids: Floats, ties: Floats) -> Sales:
    return constraint.externalities(bids, ties)


def myerson(constraint: Constraint, population: Population, bids: Floats, ties: Floats) -> Sales:
    """With unit demand this treats each (buyer, item) pair as a bidder: an upper bound."""
    winners, levels = constraint.optimum(population.virtual_values(bids), ties, population.plateau)
    payments = population.lowest_values(winners, levels)
    # Mapping a value to its virtual value and back can overshoot it by a rounding error.
    winning_bids = bids.ravel()[winners + np.arange(0, bids.size, bids.shape[1])[:, None]]
    return Sales(winners, np.minimum(payments, winning_bids, out=payments))


def run_benchmark(
    name: str, constraint: Constraint, draws: Draws, bids: Floats | None = None
) -> Sales:
    """Run a benchmark on the values of `draws`, or on other `bids` with the same tie-breakers."""
    if bids is None:
        bids = draws.values
    rows = (len(bids), draws.bidders)
    if name == "vcg":
        return vcg(constraint, bids, _repeated(draws.value_ties, rows))
    if draws.population is None:
        raise InputError("myerson needs the distributions: add [values].")
    return myerson(constraint, draws.population, bids, _repeated(draws.virtual_ties, rows))


def _repeated(ties: Floats, shape: tuple[int, int]) -> Floats:
    return ties if ties.shape == shape else np.broadcast_to(ties, shape).copy()
