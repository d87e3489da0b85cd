"""The keys of a study, apart from `[constraint]` and `[values]`, whose keys vary by kind."""

from typing import Annotated, Any

from pydantic import Field

from auctions.reserves import RESERVES
from auctions.sealed.benchmarks import BENCHMARKS
from environments.conditions import OBJECTIVES, SEARCH_BUDGET
from experiments.files.limits import MOST_MECHANISMS, MOST_TRIALS
from experiments.files.schema import Model, Real, Whole, one_of

FORMAT = 1

Amount = Annotated[Real, Field(ge=0, le=1e100)]
Positive = Annotated[Real, Field(gt=0)]
Index = Annotated[Whole, Field(ge=0)]


class ArrivalKeys(Model):
    order: Any = None
    python: Any = None
    objective: Annotated[str, one_of(OBJECTIVES, "objective")] = "welfare"
    search_budget: Annotated[Whole, Field(ge=1, le=10**12)] = SEARCH_BUDGET
    rate: Positive | None = None
    times: tuple[Amount, ...] | None = None
    service_time: Any = None
    patience: Any = None
    horizon: Amount | None = None


class BidderKeys(Model):
    shading: Amount | tuple[Amount, ...] | None = None
    python: Any = None


class SplitKeys(Model):
    python: Any
    factor: Annotated[Real, Field(ge=1)] | None = None


class MechanismKeys(Model):
    policy: Any = None
    python: Any = None
    reserve: Annotated[str, one_of(RESERVES, "reserve")] = "lazy"
    split: Any = None
    name: Annotated[str, Field(min_length=1)] | None = None


class DrawKeys(Model):
    values: tuple[Amount, ...] | None = None
    samples: tuple[Amount, ...] | None = None
    reserves: tuple[Amount, ...] | None = None
    bids: tuple[Amount, ...] | None = None
    order: tuple[Index, ...] | None = None
    trial: Annotated[Whole, Field(ge=0, lt=MOST_TRIALS)] = 0


class StudyKeys(Model):
    format: Whole = FORMAT
    title: str = ""
    trials: Annotated[Whole, Field(ge=1, le=MOST_TRIALS)] = 100_000
    precision: Positive | None = None
    seed: Index = 0
    engine: Annotated[str, one_of(("auto", "batch", "simpy"), "engine")] = "auto"
    constraint: Any
    values: Any = None
    arrivals: ArrivalKeys = ArrivalKeys()
    bidders: BidderKeys = BidderKeys()
    mechanisms: tuple[MechanismKeys, ...] = Field((MechanismKeys(),), max_length=MOST_MECHANISMS)
    benchmarks: tuple[Annotated[str, one_of(BENCHMARKS, "benchmark")], ...] = tuple(BENCHMARKS)
    draw: DrawKeys = DrawKeys()
    sweep: Any = None
