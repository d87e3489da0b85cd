"""The benchmarks: sealed-bid rules that hear every bidder's true value, whatever the market."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from agents.sources.base import Source
from agents.sources.population import Population
from agents.support.compiled import Floats
from auctions.batch.draws import Draws
from auctions.constraints.base import Constraint
from auctions.offers.visits import Outcome, unserved
from auctions.rules.guarantees import Guarantee
from auctions.rules.knowledge import Knowledge
from auctions.rules.proofs import Caveat, Standing
from auctions.rules.reserves import NO_RESERVE, Reserve
from auctions.rules.rule import Setting
from auctions.sealed.base import SealedRule
from auctions.sealed.myerson import Myerson
from auctions.sealed.second_price import SecondPrice
from environments.market.conditions import Conditions
from environments.market.floor import Stay
from environments.mechanisms.auction import Held
from environments.mechanisms.base import Kind
from environments.mechanisms.sealed import SealedAuction, SealedMechanism


class Yardstick(NamedTuple):
    """A benchmark's line in the catalogue. Ratios of `measure` are against it."""

    title: str
    summary: str
    measure: str
    rule: type[SealedRule]
    in_hindsight: bool = False


BENCHMARKS = {
    "vcg": Yardstick(
        "VCG", "`second-price` without reserves: the most welfare.", "welfare", SecondPrice
    ),
    "myerson": Yardstick(
        "Myerson", "`myerson` for the true distributions: the most revenue.", "revenue", Myerson
    ),
    "best-reserve": Yardstick(
        "Best reserve",
        "For a log: `second-price` with the one reserve that earns most, in hindsight.",
        "revenue",
        SecondPrice,
        in_hindsight=True,
    ),
}

_PAIRS = Caveat(
    Standing.UPPER_BOUND,
    "An upper bound: Myerson's mechanism with each (buyer, item) pair as a bidder.",
)
_ESTIMATED = Caveat(
    Standing.ESTIMATED, "Based on an estimate of the distribution from a sampler's draws."
)
_CORRELATED = Caveat(
    Standing.NOT_OPTIMAL,
    "The mechanism for independent values with the same marginals. "
    "These values are correlated, so it is no longer the optimum.",
)
_HINDSIGHT = Caveat(
    Standing.HINDSIGHT,
    "Its reserve was chosen in hindsight, on these very auctions, so expect less of it in future.",
)


@dataclass(frozen=True, eq=False)
class Benchmark(SealedMechanism):
    kind = Kind.BENCHMARK
    yardstick: Yardstick

    @classmethod
    def make(
        cls, name: str, constraint: Constraint, source: Source | None, reserve: Reserve = NO_RESERVE
    ) -> "Benchmark":
        yardstick = BENCHMARKS[name]
        rule = yardstick.rule(Setting(constraint, None if source is None else source.truth))
        return cls(name, rule, yardstick.rule, reserve, Conditions(), source, yardstick)

    def auction(self, draws: Draws, bids: Floats | None = None) -> SealedAuction:
        return _WithoutMarket(self, draws, bids)

    @property
    def yardstick_for(self) -> str:
        return self.yardstick.measure

    @property
    def knows(self) -> Knowledge:
        return super().knows._replace(hindsight=self.yardstick.in_hindsight)

    @property
    def guarantee(self) -> Guarantee:
        """It has no bound. Its caveats say where it is not quite the best."""
        assert self.source is not None
        caveats = [_HINDSIGHT] if self.yardstick.in_hindsight else []
        if self.constraint.has_menus and not self.rule.pays_for_whole_buyers:
            caveats.append(_PAIRS)
        if self.rule.knows.distributions:
            if not self.source.independent:
                caveats.append(_CORRELATED)
            if self.source.truth.estimated:
                caveats.append(_ESTIMATED)
        return Guarantee(caveats=tuple(caveats))

    def _known(self, source: Source) -> Population:
        return source.truth


class _WithoutMarket(SealedAuction):
    """Nobody arrives or waits, so there are no times, and bidders stand in their own order."""

    _replayed_trials = 0

    def hold(self, trials: range) -> Iterator[Held]:
        sales = self.sell(self.bids)
        for trial in trials:
            deals, absent, stays = sales.deals(trial), self._absent(trial), []
            for buyer in range(self.constraint.buyers):
                whole = Stay(buyer, math.nan, math.nan, math.nan, [])
                for visit in self._settled(whole, trial, self.bids[trial], deals).visits:
                    away = unserved(visit.bidder, Outcome.ABSENT)
                    stays.append(whole._replace(visits=[away if visit.bidder in absent else visit]))
            yield Held(sorted(stays, key=lambda stay: stay.visits[0].bidder), shares=deals)
