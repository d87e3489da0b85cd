"""One item, priced at half the expected largest value."""

import numpy as np

from auctions.posted.one_price import OnePrice
from auctions.rules import scopes
from auctions.rules.knowledge import DISTRIBUTIONS
from auctions.rules.proofs import (
    BY_COMPUTING,
    KLEINBERG,
    Proof,
)
from auctions.rules.rule import Entry, Setting


class HalfMaxPrice(OnePrice):
    entry = Entry(
        "half-max-price",
        "The price is half the expected largest value.",
        scope=scopes.ONE_ITEM,
        knows=DISTRIBUTIONS,
        truthful=True,
        source=KLEINBERG,
        bound="2",
        default_reserve="lazy",
    )

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        groups = self.population.groups
        curves = [each.curve for each in self.population.distributions]
        knots = np.unique(np.concatenate([[0.0], *(curve.values for curve in curves)]))
        # Two-point Gauss quadrature of P(largest > x), whose nodes never sit on an atom.
        nodes = knots[:-1] + np.diff(knots) * (0.5 + np.array([[-1], [1]]) / np.sqrt(12))
        with np.errstate(divide="ignore"):
            log_misses = [np.log1p(-group.distribution.curve.survival(nodes)) for group in groups]
        mean = 0.0
        for counts, chance in self.crowds:
            log_below = sum(n * each for n, each in zip(counts, log_misses, strict=True))
            largest = np.sum(-np.expm1(log_below).mean(axis=0) * np.diff(knots))
            tails = (
                n * g.distribution.curve.lost_mean for n, g in zip(counts, groups, strict=True)
            )
            mean += chance * float(largest + sum(tails))
        self.post(mean / 2)

    def proofs(self) -> list[Proof]:
        return [Proof(2, KLEINBERG, lazy=BY_COMPUTING, caveat=self.caveat)]
