"""Reserves in force, procurement, scales and segments, against plain loops and known values."""

import io
import math

import numpy as np
import pandas as pd
import pytest
from instances import log_of

from experiments import InputError, load, run, trace
from experiments.reporting.answer.digest import Digest
from experiments.running import workers
from experiments.running.workers import LocalWorkers

FLOORS = "lot,floor,bid / A,8,10 / B,20,25 / B,20,12 / C,3,9 / C,3,5"
TENDERS = "lot,bid / A,100 / A,110 / A,140 / B,200 / B,210 / B,280"


def csv(text, **keys):
    frame = pd.read_csv(io.StringIO(text.replace(" / ", "\n")))
    return {"file": frame, "auction": "lot", "bid": "bid", "warmup": 0} | keys


def rows_of(log, *mechanisms, **keys):
    return run(log=log, mechanisms=mechanisms, trials=1, **keys).table.set_index("mechanism")


def sealed(reserve, name=None):
    return {"policy": "second-price", "reserve": reserve, "name": name or str(reserve)}


def test_a_row_that_hangs_on_unseen_bids_is_a_lower_bound_with_no_lift():
    log = csv(FLOORS, sold_by="second-price", reserve="floor")
    results = run(log=log, mechanisms=[sealed(9), sealed(20), sealed("logged")])
    table = results.table.set_index("mechanism")
    assert table.revenue["as-logged"] == table.revenue["logged"] == 11
    assert list(table.index[table.standing == "lower bound"]) == ["9", "vcg"]
    assert list(table.index[table.revenue_lift.isna()]) == ["9", "vcg"]
    assert table.revenue["best-reserve"] == pytest.approx((9 + 20 + 9) / 3)
    assert any("skipped 1 bid below the reserve" in notice for notice in results.notices)
    assert "Only an experiment can tell whether a lower reserve is better" in " ".join(
        repr(results).split()
    )
    assert next(row["mechanism"] for row in Digest(results).ranking if not row["rank"]) == "9"
    with pytest.raises(InputError, match="baseline: vcg depends on bids beyond"):
        run(log=log, baseline="vcg")


@pytest.mark.parametrize(("sold_by", "cost"), [("first-price", 150), ("second-price", 160)])
def test_the_lowest_offer_wins(sold_by, cost):
    results = run(log=csv(TENDERS, lowest_wins=True, sold_by=sold_by))
    row = results.table.set_index("mechanism").loc["as-logged"]
    assert (row.cost, row.revenue, row.cost_lift) == (cost, 210 - cost, 0)
    assert row.cost_se == pytest.approx(50)
    assert "earned" not in repr(results)


def test_with_no_ceiling_a_lone_supplier_is_paid_its_bid_and_reserves_are_refused():
    log = csv(TENDERS + " / C,70", lowest_wins=True)
    assert rows_of(log).cost["vcg"] == pytest.approx((110 + 210 + 70) / 3)
    for mechanism in (sealed(150), sealed("learned"), {"policy": "fixed-price", "price": 150}):
        with pytest.raises(InputError, match="Give `unsold` or `reserve`"):
            rows_of(log, mechanism)


def test_the_best_reserve_allows_for_the_worth_of_an_unsold_lot():
    row = rows_of(log_of([[10, 2], [3, 1], [3, 2], [3, 1]], unsold=4)).loc["best-reserve"]
    assert (row.reserve, row.revenue) == (10, 5.5)


def generated(seed, lowest_wins):
    """Each lot has its own segment, scale, reserve in force and worth, and some have no bid."""
    rng, rows = np.random.default_rng(seed), []
    for lot in range(60):
        scale, kind = float(rng.integers(1, 5)), "ab"[rng.integers(2)]
        floor, unsold = (
            (rng.integers(25, 31), 30) if lowest_wins else (rng.integers(4), rng.integers(9))
        )
        bids = rng.integers(3, 26, rng.integers(5)).tolist()
        rows += [
            (lot, kind, scale, floor * scale, unsold * scale, b and b * scale)
            for b in bids or [None]
        ]
    return pd.DataFrame(rows, columns=["lot", "kind", "scale", "floor", "unsold", "bid"])


def outcome(lot, reserve, units, sign):
    """The money that one auction brings in, or with a `sign` of −1 minus its cost."""
    scale, floor, unsold = (lot[key].iloc[0] for key in ("scale", "floor", "unsold"))
    least = sign * floor if reserve is None else max(sign * floor, sign * reserve * scale)
    bids = sorted((bid for bid in sign * lot.bid.dropna() if bid >= least), reverse=True)
    sold = min(len(bids), units)
    return sold * [*bids, *[least] * (units + 1)][units] + (units - sold) * sign * unsold


@pytest.mark.parametrize("window", [None, 6])
@pytest.mark.parametrize("units", [1, 2])
@pytest.mark.parametrize("sign", [1, -1])
def test_every_term_together_against_a_plain_loop(sign, units, window):
    def best(lots):
        tried = [None, *sorted({b for lot in lots for b in (lot.bid / lot.scale).dropna()})[::sign]]
        return max(tried, key=lambda r: sum(outcome(lot, r, units, sign) for lot in lots))

    frame = generated(units, sign < 0)
    expected = {name: [] for name in ("as-logged", "12", "learned", "best-reserve")}
    upcoming = []
    for _, segment in frame.groupby("kind", sort=False):
        lots = [lot for _, lot in segment.groupby("lot")]
        hindsight = best(lots[3:])
        upcoming.append(best(lots[-(window or 60) :]))
        for place, lot in list(enumerate(lots))[3:]:
            reserves = (None, 12, best(lots[max(place - (window or 60), 0) : place]), hindsight)
            for name, reserve in zip(expected, reserves, strict=True):
                expected[name].append(sign * outcome(lot, reserve, units, sign))
    log = {"file": frame, "auction": "lot", "bid": "bid", "warmup": 3, "window": window}
    log |= {"sold_by": "second-price", "lowest_wins": sign < 0, "segment": "kind", "scale": "scale"}
    log |= {"reserve": "floor", "unsold": "unsold"}
    constraint = {"kind": "uniform", "rank": units}
    results = run(
        log=log, constraint=constraint, mechanisms=[sealed(12), sealed("learned")], trials=1
    )
    table, money = results.table.set_index("mechanism"), "cost" if sign < 0 else "revenue"
    for name, each in expected.items():
        assert table[money][name] == pytest.approx(np.mean(each)), name
        assert table[f"{money}_se"][name] == pytest.approx(np.std(each, ddof=1) / math.sqrt(54))
        lift = np.mean(each) / np.mean(expected["as-logged"]) - 1
        assert table[f"{money}_lift"][name] == pytest.approx(lift)
    segments = [row for row in Digest(results).segments if row["mechanism"] == "learned"]
    assert sum(row["auctions"] * row[money] for row in segments) == pytest.approx(
        sum(expected["learned"])
    )
    assert [row["next"] for row in segments] == pytest.approx(upcoming)
    stored = results.record["replay"]["logs"][0]
    curve = np.interp(12 - sign * 1e-9, stored["reserves"], stored["revenues"])
    assert curve == pytest.approx(table.revenue["12"])


def test_a_trace_is_in_the_buyer_s_own_money(auctions):
    text = "lot,cap,bid / A,200,100 / A,200,120 / A,200,160"
    log = csv(text, lowest_wins=True, sold_by="second-price", reserve="cap", scale="cap")
    rows = trace(log=log, mechanisms=[sealed(0.55), {"policy": "fixed-price", "price": 0.7}])
    own, posted = rows[rows.mechanism == "0.55"], rows[rows.kind == "posted"]
    assert list(own.value) == pytest.approx([100, 120, 160])
    assert list(own.reserve) == pytest.approx([110] * 3)
    assert list(own.payment) == pytest.approx([110, 0, 0])
    assert list(own.outcome) == ["won", "above reserve", "above reserve"]
    assert list(posted.payment) == pytest.approx([140, 0, 0])


@pytest.mark.parametrize(
    "reserve", [{"reserve": "monopoly"}, {"reserve": "empirical", "samples": 200}]
)
def test_other_learned_reserves_allow_for_an_unsold_lot(reserve):
    def level(unsold):
        log = log_of([[10, 10], [10, 20], [15]], warmup=2, unsold=unsold)
        return trace(log=log, mechanisms=[{"policy": "second-price"} | reserve]).reserve[0]

    assert (level(0), level(9)) == (10, 20)


def test_a_learned_reserve_is_never_below_the_one_in_force():
    log = csv("lot,floor,bid / A,1,5 / A,1,4 / B,20,30", reserve="floor", warmup=1)
    assert rows_of(log, sealed("learned")).revenue["learned"] == 20


def test_the_next_reserve_is_advised_only_if_its_lift_is_clear():
    auctions = np.random.default_rng(0).random((600, 2))
    log = log_of(auctions, sold_by="second-price", warmup=10)
    results = run(log=log, trials=1)
    second, top = np.sort(auctions, axis=1).T
    best = max(top, key=lambda r: np.sum(np.maximum(second, r) * (top >= r)))
    assert results.table["next"][0] == best
    assert Digest(results).findings[0].claim == f"Set a reserve of {best:.4g}."
    short = run(log=log_of(auctions[:25], sold_by="second-price", warmup=10), trials=1)
    assert Digest(short).findings[0].claim == "Keep things as they are."


def test_within_and_a_scale_of_zero_are_counted_in_the_ledger():
    text = (
        "lot,worth,bid / A,10,12 / A,10,9 / B,0,5 / C,10,11 / C,10,500 / D,,4 / E,20,30 / E,20,22"
    )
    results = run(log=csv(text, scale="worth", within=[0.5, 10]), mechanisms=[])
    assert (results.table.auctions[0], results.table.revenue[0]) == (2, (9 + 22) / 2)
    [ledger] = results.record["ledger"]
    assert ledger["used"] == 4
    assert (
        ledger["skipped"]["`scale` is 0 or missing"]
        == ledger["skipped"]["a bid is outside `within`"]
        == 2
    )


def test_covariates_give_the_least_squares_scale():
    rng = np.random.default_rng(0)
    lots = pd.DataFrame({"size": rng.lognormal(size=80), "town": rng.choice(list("xyz"), 80)})
    frame = lots.loc[np.repeat(lots.index, rng.integers(2, 5, 80))].reset_index(names="lot")
    frame["bid"] = (
        frame["size"] ** 0.7 * (1 + (frame.town == "x")) * rng.lognormal(0, 0.2, len(frame))
    )
    design = np.column_stack([np.log(frame["size"]), pd.get_dummies(frame.town, dtype=float)])
    found = np.linalg.lstsq(design, np.log(frame.bid))[0]
    covariates = {"log": ["size"], "levels": ["town"]}
    log = {"file": frame, "auction": "lot", "bid": "bid", "warmup": 0}
    results = run(log=log | {"covariates": covariates}, mechanisms=[sealed(1.05)], trials=1)
    assert results.record["replay"]["logs"][0]["coefficients"] == {"size": pytest.approx(found[0])}
    scaled = log | {"file": frame.assign(scale=np.exp(design @ found)), "scale": "scale"}
    assert results.table.revenue[0] == pytest.approx(rows_of(scaled, sealed(1.05)).revenue.iloc[0])


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (
            "lot,x,bid / A,1,5 / A,2,6",
            {"scale": "x"},
            "scale: row 3 has 2, and another row of auction 'A' has 1",
        ),
        ("lot,x,bid / A,p,5 / A,q,6", {"segment": "x"}, "segment: row 3 has 'q'"),
        ("lot,x,bid / A,1,5 / A,2,6", {"reserve": "x"}, "same throughout an auction"),
        ("lot,x,bid / A,-1,5", {"unsold": "x"}, "must not be negative"),
        ("lot,x,bid / A,0,5", {"scale": "x"}, "no bid is left"),
        ("lot,x,bid / A,10,15", {"scale": "x", "reserve": 12}, "is a multiple of the scale"),
        (TENDERS, {"within": [5, 1]}, "`within` is"),
        (TENDERS, {"sold_by": "dutch"}, "sold_by"),
        (TENDERS, {"reserve": True}, "name of a column, or a number"),
        (TENDERS, {"lowest_wins": "maybe"}, "lowest_wins"),
        (TENDERS, {"scale": "lot", "covariates": {"log": ["lot"]}}, "only one of"),
        (TENDERS, {"covariates": {"levels": ["lot"]}}, "repeat its own bids"),
    ],
)
def test_terms_that_make_no_sense_name_the_cause(text, keys, message):
    with pytest.raises(InputError, match=message.replace("row 3", r"row \d")):
        run(log=csv(text, **keys), mechanisms=[])


@pytest.mark.parametrize("reserve", ["learned", "logged"])
def test_a_log_s_reserves_are_refused_without_one(reserve):
    with pytest.raises(InputError, match=r"is for a \[log\]"):
        run(
            constraint={"kind": "single-item", "bidders": 2},
            values="uniform",
            mechanisms=[sealed(reserve)],
        )


def test_recovered_segments_are_the_same_in_processes_and_after_a_break(folder, monkeypatch):
    def breaking(job, chunk):
        calls.append(chunk)
        if len(calls) == 30:
            raise KeyboardInterrupt
        return simulate(job, chunk)

    log = {
        "file": generated(0, True),
        "auction": "lot",
        "bid": "bid",
        "warmup": 5,
        "segment": "kind",
    }
    log |= {"sold_by": "first-price", "lowest_wins": True, "scale": "scale", "unsold": "unsold"}
    mechanisms = [
        {"policy": "first-price", "reserve": "learned"},
        {"python": lambda c, s, rng: max(s)},
    ]
    study, simulate, calls = (
        {"log": log, "mechanisms": mechanisms, "trials": 100, "resamples": 15},
        workers.simulate,
        [],
    )
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(workers, "simulate", breaking)
        run(study, out="out", workers=1)
    run(study, out="out", resume=True, workers=1)
    monkeypatch.setattr(LocalWorkers, "_WORTH_PROCESSES", -1)
    unbroken = run(study, workers=2)
    pd.testing.assert_frame_equal(
        load("out").table, unbroken.table, check_exact=True, check_dtype=False
    )
    assert load("out").record["replay"] == unbroken.record["replay"]
    assert "By segment" in (folder / "out/report.html").read_text(encoding="utf-8")
