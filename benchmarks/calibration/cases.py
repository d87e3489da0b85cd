"""Simulations, values from data, and logs whose bids are values."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.calibration.scoring import Case
from benchmarks.calibration.truth import Market

NARROW = Market(stats.uniform(50, 50), [2])
FLAT = Market(stats.uniform(), [2])
SKEWED = Market(stats.lognorm(0.6, scale=50), [2])
VARIED = Market(stats.lognorm(0.6, scale=50), [1, 2, 3, 6])
PAIR = {"kind": "single-item", "bidders": 2}


def reserve(amount: float | str, policy: str = "second-price") -> dict[str, object]:
    return {"policy": policy, "reserve": amount}


def price(amount: float) -> dict[str, object]:
    return {"policy": "fixed-price", "price": amount}


def simulation(name: str, market: Market, trials: int, *mechanisms: object) -> Case:
    study = {"constraint": PAIR, "values": market.values, "trials": trials, "baseline": "vcg"}
    study |= {"mechanisms": mechanisms, "arrivals": {"order": "random"}}
    return Case(f"{trials:,} trials, {name}", lambda rng: study, market.truth)


def from_bids(bids: int, fit: str | None, data_sets: int = 200) -> Case:
    def study(rng: np.random.Generator) -> dict[str, object]:
        drawn = SKEWED.values.rvs(bids, random_state=rng)
        values = drawn if fit is None else {"points": drawn, "fit": fit}
        keys = {"mechanisms": [reserve(30), reserve(45)], "benchmarks": ["vcg"]}
        return keys | {"constraint": PAIR, "values": values, "trials": 20_000, "baseline": "vcg"}

    how = "as they are" if fit is None else f"fitted by `{fit}`"
    return Case(f"{bids:,} lognormal bids, {how}", study, SKEWED.truth, data_sets)


def log(name: str, market: Market, auctions: int, *mechanisms: object, **keys: object) -> Case:
    def study(rng: np.random.Generator) -> dict[str, object]:
        lots, bids = market.draw(rng, auctions)
        file = pd.DataFrame({"lot": lots, "bid": bids})
        # None of these mechanisms learns, so one history is as good as many, and quicker.
        logged = {"file": file, "auction": "lot", "bid": "bid", "warmup": 0, "refit": auctions}
        logged["sold_by"] = "second-price"
        return {"log": logged, "mechanisms": mechanisms, "trials": 1, "baseline": "vcg"} | keys

    return Case(f"{auctions:,} auctions, {name}", study, market.truth)


def simulations() -> Iterator[Case]:
    for trials in (50, 300, 3000):
        yield simulation("U[50, 100], reserve 55", NARROW, trials, reserve(55))
        yield simulation("lognormal, a reserve and a price", SKEWED, trials, reserve(45), price(50))
    tied = (reserve(0), {"policy": "first-price"})
    yield simulation("first and second price, which tie", FLAT, 1000, *tied)._replace(
        data_sets=1000
    )


def values_from_data() -> Iterator[Case]:
    for bids in (30, 200):
        yield from (from_bids(bids, fit) for fit in (None, "lognorm"))
        yield from_bids(bids, "auto", data_sets=100)


def logs() -> Iterator[Case]:
    sweep = {"mechanisms.reserve": list(range(51, 71, 2))}
    for auctions in (20, 50, 200, 2000):
        yield log("U[50, 100], reserve 55", NARROW, auctions, reserve(55))
        best = log("U[50, 100], ten reserves", NARROW, auctions, {"policy": "vcg"}, sweep=sweep)
        yield best._replace(data_sets=200)
        yield log("U[0, 1], reserve 0.5", FLAT, auctions, reserve(0.5))
        yield log("lognormal, 1 to 6 bidders", VARIED, auctions, reserve(45), price(50))
