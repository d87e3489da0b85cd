"""The notices on missing keys, and the keys that `auctions new --log` guesses."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from experiments.study.load import load_study


def clean(seed=0, auctions=300):
    rng = np.random.default_rng(seed)
    lots = np.repeat(np.arange(auctions), rng.integers(1, 6, auctions))
    bids = rng.lognormal(4, 0.4, len(lots)).round(2)
    return pd.DataFrame({"lot": lots, "bidder": np.arange(len(lots)) % 7, "bid": bids})


def of_the_lot(frame, numbers):
    return np.asarray(numbers)[frame.lot]


def ascending(frame):
    frame = frame.sort_values(["lot", "bid"])
    wins = (frame.lot != frame.lot.shift(-1)) & (frame.lot == frame.lot.shift())
    return frame.assign(bid=frame.bid.mask(wins, frame.bid.shift() + 1))


def tenders(frame):
    return frame.assign(won=(frame.bid == frame.groupby("lot").bid.transform("min")).astype(int))


def floored(frame):
    frame = frame.assign(start=of_the_lot(frame, np.random.default_rng(1).uniform(30, 60, 300)))
    return frame[frame.bid >= frame.start]


def unlike(frame):
    worth = of_the_lot(frame, np.random.default_rng(1).lognormal(0, 1, 300))
    return frame.assign(bid=frame.bid * worth, estimate=worth * 1000)


def a_little_unlike(frame):
    worth = of_the_lot(frame, np.random.default_rng(1).lognormal(0, 0.18, 300))
    return frame.assign(bid=frame.bid * worth, estimate=worth * 1000)


def two_kinds(frame):
    dear = of_the_lot(frame, np.random.default_rng(1).random(300) < 0.5)
    return frame.assign(bid=frame.bid * np.where(dear, 10, 1), kind=np.where(dear, "car", "bike"))


def notices(frame, **keys):
    log = {"file": frame, "auction": "lot", "bid": "bid", "sold_by": "second-price"} | keys
    return load_study({"log": log, "mechanisms": []}).notices


@pytest.mark.parametrize("seed", range(10))
def test_a_clean_log_gets_none(seed):
    frame = clean(seed)
    highest = frame.bid == frame.groupby("lot").bid.transform("max")
    assert notices(frame.assign(won=highest, paid=frame.groupby("lot").bid.transform("max"))) == []
    assert notices(frame.assign(bid=np.random.default_rng(seed).random(len(frame)))) == []


@pytest.mark.parametrize(
    ("change", "key", "settled"),
    [
        (ascending, "`sold_by`", {"sold_by": "ascending"}),
        (tenders, "`lowest_wins`", {"lowest_wins": True}),
        (
            lambda f: f.rename(columns={"bidder": "supplier"}),
            "`lowest_wins`",
            {"lowest_wins": True},
        ),
        (floored, "`reserve`", {"reserve": "start"}),
        (lambda f: f[f.bid >= 50], "`reserve`", {"reserve": 50}),
        (unlike, "`scale`", {"scale": "estimate"}),
        (a_little_unlike, "`scale`", {"scale": "estimate"}),
        (two_kinds, "`segment`", {"segment": "kind"}),
        (lambda f: f.assign(bid=f.bid * (1 + f.lot / 300)), "`window`", {"window": 50}),
        (lambda f: f.assign(bidder=f.bidder % 2), "`bidder`", {"bidder": "bidder"}),
        (lambda f: f.assign(bid=f.bid.mask(f.index == 50, 1e6)), "`within`", {"within": [0, 1000]}),
        (lambda f: f.drop_duplicates("lot"), "`closing`", None),
        (lambda f: f.assign(Quantity=f.bidder + 1), "one unit", None),
    ],
)
def test_each_sign_names_the_key_that_settles_it(change, key, settled):
    frame = change(clean())
    [notice] = notices(frame)
    assert key in notice
    assert not settled or not any(
        key in each for each in notices(frame, **settled) if "[log]" in each
    )


def test_without_sold_by_it_says_once_that_bids_are_taken_as_values():
    [notice] = notices(clean(), sold_by=None)
    assert "`sold_by`" in notice
    assert "`first-price`" in notice


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda f: f, {"auction": "lot", "bid": "bid", "bidder": "bidder", "scale": None}),
        (ascending, {"sold_by": "ascending"}),
        (tenders, {"lowest_wins": True, "sold_by": "first-price"}),
        (floored, {"reserve": "start"}),
        (unlike, {"scale": "estimate", "segment": None}),
        (two_kinds, {"segment": "kind", "scale": None}),
        (
            lambda f: f.rename(columns={"lot": 'a "b"\\', "bid": "c"}),
            {"auction": 'a "b"\\', "bid": "c"},
        ),
        (
            lambda f: f.assign(paid=f.groupby("lot").bid.transform(lambda b: b.nlargest(2).min())),
            {"sold_by": "second-price", "reserve": None},
        ),
    ],
)
def test_a_guessed_study_has_the_keys_and_loads(auctions, change, expected):
    change(clean()).to_csv("sales.csv", index=False)
    Path("studies").mkdir()
    auctions("new", "--log", "sales.csv", "--out", "studies")
    log = tomllib.loads(Path("studies/sales.toml").read_text())["log"]
    assert {key: log.get(key) for key in expected} == expected
    assert load_study("studies/sales.toml").points[0].baseline == 1


@pytest.mark.parametrize("seed", range(10))
def test_a_column_that_says_nothing_of_the_bids_is_no_scale(seed):
    frame, rng = clean(seed, 60), np.random.default_rng(seed + 100)
    columns = {f"x{sd}": of_the_lot(frame, rng.lognormal(0, sd, 60)) for sd in (0.1, 0.2, 0.4)}
    assert (
        notices(frame.assign(sold_for=frame.groupby("lot").bid.transform("max"), **columns)) == []
    )


@pytest.mark.parametrize("example", ["first-price", "procurement"])
def test_the_guess_for_an_example_s_log_is_its_own_study(auctions, example):
    auctions("new", example)
    auctions("new", "--log", f"{example}.csv", "--out", "guessed.toml")
    own, guessed = (
        tomllib.loads(Path(f"{name}.toml").read_text())["log"] for name in (example, "guessed")
    )
    assert guessed | {"warmup": 20} == own
    bare = {key: own[key] for key in ("file", "auction", "bid", "sold_by")}
    said = " ".join(load_study({"log": bare, "mechanisms": []}).notices)
    assert all(f"`{key}`" in said for key in set(own) - set(bare) - {"warmup"})


def test_a_file_that_is_no_log_is_refused(auctions):
    Path("notes.csv").write_text("name,town\nann,york\nbo,leeds\n")
    assert "looks like" in " ".join(auctions("new", "--log", "notes.csv", status=2).split())


@pytest.mark.parametrize(
    ("name", "advice"), [("first-price", "Set a reserve"), ("procurement", "Set a ceiling")]
)
def test_the_examples_are_labelled_synthetic_and_give_advice(auctions, name, advice):
    auctions("new", name)
    assert "synthetic" in Path(f"{name}.csv").read_text().splitlines()[0]
    assert advice in auctions("run", f"{name}.toml")
