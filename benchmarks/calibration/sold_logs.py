"""Logs that are simulated from known values, and sold by first price or in ascending auctions."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.calibration.cases import FLAT, SKEWED, reserve
from benchmarks.calibration.scoring import Case, Means
from benchmarks.calibration.truth import Market
from experiments.reporting.wording import Row

_QUANTILES = np.linspace(0, 1, 20_001)


@cache
def _bid_function(
    market: Market, turnouts: tuple[int, ...], floor: float
) -> tuple[np.ndarray, np.ndarray]:
    """A value bids the mean of the larger of the floor and its best rival, given that it wins."""
    start = market.values.cdf(floor)
    quantiles = start + (1 - start) * _QUANTILES
    wins = sum(n * quantiles ** (n - 1) for n in turnouts)
    values = market.values.ppf((quantiles[1:] + quantiles[:-1]) / 2)
    paid = floor * wins[0] + np.cumsum(values * np.diff(wins))
    return quantiles[1:], paid / np.maximum(wins[1:], 1e-300)


def first_price_log(
    market: Market,
    auctions: int,
    rng: np.random.Generator,
    *,
    known: bool = True,
    floor: float = 0.0,
    lot_spread: float = 0.0,
) -> pd.DataFrame:
    """Values below the floor do not bid. `lot_spread` is of the logarithm of a lot's own factor."""
    lots, values = market.draw(rng, auctions)
    sizes, bids = np.bincount(lots)[lots], np.empty(len(values))
    for size in set(market.turnouts):
        turnouts = (size,) if known else tuple(market.turnouts)
        own = market.values.cdf(values[sizes == size])
        bids[sizes == size] = np.interp(own, *_bid_function(market, turnouts, floor))
    factors = rng.lognormal(-(lot_spread**2) / 2, lot_spread, auctions)[lots]
    bids[values < floor] = np.nan
    return pd.DataFrame({"lot": lots, "bid": bids * factors, "value": values * factors})


def ascending_log(
    market: Market, auctions: int, rng: np.random.Generator, step: float
) -> pd.DataFrame:
    frame = pd.DataFrame(dict(zip(("lot", "bid"), market.draw(rng, auctions), strict=True)))
    frame = frame.sort_values(["lot", "bid"], ignore_index=True)
    wins = frame["lot"] != frame["lot"].shift(-1)
    return frame.assign(bid=frame["bid"].mask(wins, frame["bid"].shift() + step))


def _case(name: str, auctions: int, make, truth, mechanisms: list[object], **keys: object) -> Case:
    def study(rng: np.random.Generator) -> dict[str, object]:
        log = {"file": make(rng)[["lot", "bid"]], "auction": "lot", "bid": "bid", "warmup": 0}
        log |= {"sold_by": "first-price", "refit": max(auctions // 4, 1)} | keys
        return {"log": log, "mechanisms": mechanisms, "benchmarks": ["vcg"], "trials": 2000}

    return Case(f"{auctions:,} {name}", study, truth, data_sets=100)


def first_price(
    name: str, market: Market, auctions: int, amount: float, *, known: bool = True
) -> Case:
    def make(rng: np.random.Generator) -> pd.DataFrame:
        return first_price_log(market, auctions, rng, known=known)

    mechanisms = [reserve(amount, "first-price"), reserve(amount)]
    return _case(
        f"by first price, {name}", auctions, make, market.truth, mechanisms, rivals_known=known
    )


def no_gain(auctions: int) -> Case:
    """No reserve helps these bidders' seller, so advice to set a learned one is always false."""
    market = Market(stats.uniform(50, 50), [3])

    def make(rng: np.random.Generator) -> pd.DataFrame:
        return first_price_log(market, auctions, rng)

    name = "by first price, U[50, 100], a learned reserve"
    case = _case(name, auctions, make, market.truth, [reserve("learned", "first-price")])
    return case._replace(at_most=market.auction(0.0)["revenue"])


def unlike_lots(auctions: int) -> Case:
    market, spread, amount = Market(stats.lognorm(0.3), [4]), 0.5, 0.6
    nodes, weights = np.polynomial.hermite_e.hermegauss(31)
    factors = np.exp(spread * nodes - spread**2 / 2)

    def truth(row: Row) -> Means:
        level = 0.0 if isinstance(row["reserve"], str) else row["reserve"]
        each = [market.auction(level / factor) for factor in factors]
        return {m: np.average(factors * [e[m] for e in each], weights=weights) for m in each[0]}

    def make(rng: np.random.Generator) -> pd.DataFrame:
        return first_price_log(market, auctions, rng, lot_spread=spread)

    return _case(
        "by first price, unlike lots", auctions, make, truth, [reserve(amount, "first-price")]
    )


def under_a_floor(auctions: int) -> Case:
    market = Market(stats.uniform(), [3])

    def truth(row: Row) -> Means | None:
        if row["mechanism"] == "vcg":
            return None
        return market.auction(0.2 if row["reserve"] == "logged" else row["reserve"])

    def make(rng: np.random.Generator) -> pd.DataFrame:
        return first_price_log(market, auctions, rng, floor=0.2)

    name, mechanisms = "by first price, under a reserve", [reserve(0.5, "first-price")]
    return _case(name, auctions, make, truth, mechanisms, reserve=0.2, rivals_known=False)


def procurement(auctions: int) -> Case:
    """Three U[0, 1] costs, which are the values of bidders seen in a mirror."""
    market = Market(stats.uniform(), [3])

    def truth(row: Row) -> Means:
        saved = market.auction(0.0 if isinstance(row["reserve"], str) else 1 - row["reserve"])
        return saved | {"cost": 1 - saved["revenue"]}

    def make(rng: np.random.Generator) -> pd.DataFrame:
        frame = first_price_log(market, auctions, rng)
        return frame.assign(bid=1 - frame["bid"])

    mechanisms = [reserve(0.5, "first-price")]
    return _case(
        "tenders, lowest wins", auctions, make, truth, mechanisms, lowest_wins=True, unsold=1
    )


def ascending(auctions: int) -> Case:
    def make(rng: np.random.Generator) -> pd.DataFrame:
        return ascending_log(SKEWED, auctions, rng, 0.01)

    return _case(
        "ascending, lognormal", auctions, make, SKEWED.truth, [reserve(45)], sold_by="ascending"
    )


def sold_logs() -> Iterator[Case]:
    varied = Market(stats.lognorm(0.6, scale=50), [2, 3, 5])
    unknown = Market(stats.expon(), [1, 2, 4])
    for auctions in (20, 200, 2000):
        yield first_price("U[0, 1]", FLAT, auctions, 0.5)
        yield first_price("lognormal, 2 to 5 bidders", varied, auctions, 45)
        yield from (no_gain(auctions), ascending(auctions))
    for auctions in (200, 2000):
        yield first_price("exponential, rivals unknown", unknown, auctions, 1, known=False)
        yield from (under_a_floor(auctions), procurement(auctions))
    yield from (unlike_lots(100), unlike_lots(1000))
