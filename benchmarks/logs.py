"""Replaying a long log from its file, beside merely reading and sorting it."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import best_seconds, peak_megabytes
from benchmarks.rows import Row, under_gigabytes, within
from experiments import run

LEARNED = {
    "monopoly": {"reserve": "monopoly"},
    "empirical": {"reserve": "empirical", "samples": 10},
}


def write_log(path: Path, auctions: int) -> Path:
    """Five bids for each auction on average, in cents, and at least one."""
    rng = np.random.default_rng(0)
    auction = np.sort(np.r_[np.arange(auctions), rng.integers(auctions, size=4 * auctions)])
    bid = np.round(rng.lognormal(4, 0.5, len(auction)), 2)
    frame = pd.DataFrame({"auction": auction, "bid": bid})
    if path.suffix == ".parquet":
        frame.to_parquet(path)
    else:
        frame.to_csv(path, index=False)
    return path


def replay_keys(path: Path, learned: str) -> dict[str, object]:
    mechanisms = [
        {"policy": "second-price", **LEARNED[learned]},
        {"policy": "second-price", "reserve": 40},
        {"policy": "fixed-price", "price": 50},
    ]
    log = {"file": str(path), "auction": "auction", "bid": "bid"}
    return {"log": log, "mechanisms": mechanisms, "workers": 1, "progress": False}


def _replay(path: Path, learned: str) -> Callable[[], object]:
    return lambda: run(**replay_keys(path, learned))


def _read_and_sort(path: Path) -> object:
    """Each auction's highest bids, which is the least that a replay needs."""
    ranked = pd.read_csv(path).sort_values("bid", ascending=False)
    return ranked.groupby("auction").head(2)


def short_logs() -> Iterator[Row]:
    """Up to 2,000 auctions, each has a history of its own. With equal turnouts that costs most."""
    rng, jobs = np.random.default_rng(0), []
    for auctions in (2000, 2001):
        bids = np.round(rng.lognormal(4, 0.5, 5 * auctions), 2)
        frame = pd.DataFrame({"auction": np.repeat(np.arange(auctions), 5), "bid": bids})
        log = {"file": frame, "auction": "auction", "bid": "bid"}
        jobs.append(partial(run, log=log, workers=1, progress=False))
    short, longer = best_seconds(*jobs)
    yield within("A log of 2,000 auctions of 5 bids", "2,001 auctions", short, longer, 10)


def logs() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        log = write_log(Path(folder, "log.csv"), 200_000)
        replays = [_replay(log, learned) for learned in LEARNED]
        theirs, *times = best_seconds(lambda: _read_and_sort(log), *replays, repeats=3)
        for learned, ours in zip(LEARNED, times, strict=True):
            work = f"A log of a million bids, three mechanisms, one with the `{learned}` reserve"
            yield within(work, "pandas `read_csv`, a sort and a `groupby`", ours, theirs, 3)
        peak = peak_megabytes(replay_keys(log, "monopoly"))
        yield under_gigabytes("a log of a million bids", peak)
        vast = write_log(Path(folder, "vast.parquet"), 4_000_000)
        peak = peak_megabytes(replay_keys(vast, "monopoly"))
        yield under_gigabytes("a log of 20 million bids from Parquet", peak, 2)
        longer = write_log(Path(folder, "longer.csv"), 2_000_000)
        long, short = best_seconds(_replay(longer, "monopoly"), replays[0], repeats=1)
        yield within("A log of ten million bids", "a million bids", long, short, 12)
