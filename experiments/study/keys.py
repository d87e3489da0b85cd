"""The keys of a study, apart from `[constraint]` and `[values]`, whose keys vary by kind.

A key that is added later defaults to None, so that older studies resolve as they always did.
"""

from collections.abc import Mapping
from typing import Annotated

from pydantic import BeforeValidator, ConfigDict, Field

from agents.support.errors import InputError, match_name
from agents.support.parameters import LARGEST_AMOUNT
from auctions import catalogue
from auctions.rules.reserves import RESERVES
from environments.market.conditions import OBJECTIVES, SAMPLES_FROM, SEARCH_BUDGET
from environments.mechanisms.benchmarks import BENCHMARKS
from experiments.files.limits import MOST_MECHANISMS, MOST_TRIALS
from experiments.files.schema import Model, Real, Whole, one_of
from experiments.study.learners import LEARNER_KEYS, LEARNERS

FORMAT = 1

Amount = Annotated[Real, Field(ge=0, le=LARGEST_AMOUNT)]
Chance = Annotated[Real, Field(ge=0, le=1)]
Positive = Annotated[Real, Field(gt=0)]
Params = Mapping[str, object]
Index = Annotated[Whole, Field(ge=0)]


def _given(extra: Mapping[str, object] | None) -> dict[str, object]:
    return {key: value for key, value in (extra or {}).items() if value is not None}


class ArrivalKeys(Model):
    order: object = None
    python: object = None
    params: Params | None = None
    sees_reserves: bool | None = None
    objective: Annotated[str, one_of(OBJECTIVES, "objective")] = "welfare"
    search_budget: Annotated[Whole, Field(ge=1, le=10**12)] = SEARCH_BUDGET
    rate: Positive | None = None
    times: tuple[Amount, ...] | None = None
    service_time: object = None
    patience: object = None
    horizon: Amount | None = None


class StrategyKeys(Model):
    shading: Amount | tuple[Amount, ...] | None = None
    python: object = None
    params: Params | None = None


class BiddingKeys(StrategyKeys):
    """Its `settings` are the further keys, which its learner takes."""

    model_config = ConfigDict(extra="allow")
    rule: Annotated[str, one_of(("truthful", "equilibrium", *LEARNERS), "bidding")] | None = None

    @classmethod
    def known_keys(cls) -> list[str]:
        return [*cls.model_fields, *LEARNER_KEYS]

    @property
    def settings(self) -> dict[str, object]:
        return _given(self.model_extra)


class BidderKeys(StrategyKeys):
    bidding: object = None
    risk_aversion: Annotated[Real, Field(ge=0, le=0.9)] | None = None
    correlation: object = None
    participation: Chance | tuple[Chance, ...] | None = None


class SplitKeys(Model):
    python: object
    params: Params | None = None
    factor: Annotated[Real, Field(ge=1)] | None = None


def _reserve_name(given: object) -> object:
    try:
        return match_name(given, RESERVES, "reserve") if isinstance(given, str) else given
    except InputError as error:
        raise InputError(f"{error} Or give a number, without quotes.") from None


class MechanismKeys(Model):
    """Its `settings` are the further keys, which its policy or reserve takes."""

    model_config = ConfigDict(extra="allow")
    policy: object = None
    python: object = None
    params: Params | None = None
    reserve: Annotated[object, BeforeValidator(_reserve_name)] = None
    bidding: object = None
    name: Annotated[str, Field(min_length=1)] | None = None

    @classmethod
    def known_keys(cls) -> list[str]:
        of_reserves = (key for each in RESERVES.values() for key in each.study_keys())
        return list(dict.fromkeys([*cls.model_fields, *catalogue.KEYS, *of_reserves]))

    @property
    def settings(self) -> dict[str, object]:
        return _given(self.model_extra)


class MarketKeys(Model):
    rounds: Annotated[Whole, Field(ge=1, le=MOST_TRIALS)]
    burn_in: Annotated[Real, Field(ge=0, lt=1)] = 0.5
    samples_from: Annotated[str, one_of(SAMPLES_FROM, "source of samples")] = "values"


class DrawKeys(Model):
    values: tuple[Amount, ...] | None = None
    samples: tuple[Amount, ...] | None = None
    reserves: tuple[Amount, ...] | None = None
    bids: tuple[Amount, ...] | None = None
    order: tuple[Index, ...] | None = None
    auction: str | Whole | Real | None = None
    trial: Annotated[Whole, Field(ge=0, lt=MOST_TRIALS)] = 0
    round: Index | None = None


class StudyKeys(Model):
    format: Whole = FORMAT
    title: str = ""
    trials: Annotated[Whole, Field(ge=1, le=MOST_TRIALS)] = 100_000
    precision: Positive | None = None
    resamples: Annotated[Whole, Field(ge=0, le=1000)] | None = None
    seed: Index = 0
    engine: Annotated[str, one_of(("auto", "batch", "simpy"), "engine")] = "auto"
    constraint: object = None
    values: object = None
    samples: object = None
    log: object = None
    market: MarketKeys | None = None
    arrivals: ArrivalKeys = ArrivalKeys()
    bidders: BidderKeys = BidderKeys()
    mechanisms: tuple[MechanismKeys, ...] = Field((MechanismKeys(),), max_length=MOST_MECHANISMS)
    benchmarks: tuple[Annotated[str, one_of(BENCHMARKS, "benchmark")], ...] | None = None
    baseline: str | None = None
    draw: DrawKeys = DrawKeys()
    sweep: object = None
