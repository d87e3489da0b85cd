"""Filters, missing cells, currencies, names and times, with the revenue that each log gives."""

import datetime as dt
import io

import openpyxl
import pytest

from agents.support.errors import InputError
from experiments import run
from experiments.files.bids.logs import LogKeys, read_log
from experiments.files.bids.values import BidKeys, read_bids


def log(text, notices=None, **keys):
    data = text.replace(" / ", "\n").encode() if isinstance(text, str) else text
    read = LogKeys.read({"auction": "lot", "bid": "bid"} | keys)
    return read_log(data, read, [] if notices is None else notices)


def bids(text, notices=None, **keys):
    return log(text, notices, **keys).bids.tolist()


@pytest.mark.parametrize(
    ("text", "keys", "revenue"),
    [
        ("lot,bid / A,7 / A,10 / lot,bid,note / B,11,x / B,9,y", {}, 8),
        ("p,s,bid / 1,1,5 / 1,2,9 / 1,1,3 / 1,2,7", {"auction": ["p", "s"]}, 5),
        ("lot,who,bid / A,x,10 / A,y,6 / A,x,4", {"bidder": "who", "keep": "last"}, 4),
        ("lot,s,bid / A,ok,9 / A,ok,4 / B,late,2", {"where": {"s": "ok"}}, 4),
        ("lot,s,bid / A,ok,9 / A,ok,4 / B,late,2", {"where": {"s": "ok"}, "emptied": "unsold"}, 2),
        ("lot,bid / A,9 / A,No Bid / A,4", {"missing": ["No Bid"]}, 4),
    ],
)
def test_revenue(text, keys, revenue, tmp_path):
    (tmp_path / "log.csv").write_text(text.replace(" / ", "\n"))
    keys = {"file": tmp_path / "log.csv", "auction": "lot", "bid": "bid", "warmup": 0} | keys
    table = run(log=keys, mechanisms=[{"policy": "second-price"}], workers=1, progress=False).table
    assert table.set_index("mechanism").revenue["vcg"] == pytest.approx(revenue)


TIMED = (
    "lot,ms,at,bid / A,999,2024-03-30 23:00,1 / A,1000,2024-03-31 00:00,2 / "
    "A,1000.5,2024-03-31 14:05,3 / A,,,4 / A,20000,2024-04-01 00:00,5"
)


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ({"ms": {"below": 1000}}, [1]),
        ({"ms": {"at_most": 1000}}, [1, 2]),
        ({"ms": {"above": 1000}}, [3, 5]),
        ({"ms": {"at least": "1000", "below": 2e4}}, [2, 3]),
        ({"ms": {"not": [999, 1000]}}, [3, 4, 5]),
        ({"at": {"below": "2024-03-31"}}, [1]),
        ({"at": {"at_most": dt.date(2024, 3, 31)}}, [1, 2, 3]),
        ({"at": {"above": "31 March 2024"}}, [5]),
        ({"at": {"above": dt.datetime(2024, 3, 31, 14, 4)}}, [3, 5]),
        ({"at": {"at_least": "2024-03-31T16:05+02:00"}}, [3, 5]),
    ],
)
def test_conditions_on_numbers_and_dates(where, kept):
    assert bids(TIMED, where=where) == kept
    keys = BidKeys(column="bid", where=where, totals=False)
    assert read_bids(TIMED.replace(" / ", "\n").encode(), keys, []).bids.tolist() == kept


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"ms": {"belw": 5}}, "Did you mean 'below'"),
        ({"ms": {"below": "2024-03-31"}}, "holds numbers"),
        ({"at": {"below": 5}}, "written like"),
        ({"ms": {"below": 5}}, "leaves no row"),
        ({"lot": {"below": 5}}, "row 2: 'A' is not a number, a date"),
    ],
)
def test_a_wrong_condition_is_named(where, message):
    with pytest.raises(InputError, match=message):
        log(TIMED, where=where)


def test_an_emptied_auction_keeps_its_date():
    text = "lot,s,d,bid / A,ok,3,9 / A,late,0,1 / B,late,2,2 / C,ok,1,5 / Total,,,17"
    notices = []
    dropped = log(text, notices, where={"s": "ok"}, date="d")
    assert (list(dropped.labels), dropped.ledger.emptied) == (["C", "A"], 1)
    assert any('emptied = "unsold"' in notice for notice in notices)
    kept = log(text, where={"s": "ok"}, date="d", emptied="unsold")
    assert (list(kept.labels), kept.start.tolist()) == (["C", "B", "A"], [0, 1, 1, 2])
    assert (kept.rows.tolist(), kept.ledger) == ([5, 2], dropped.ledger)


@pytest.mark.parametrize(("cell", "mark"), [("No Bid", "no bid"), (".", "."), ("-1.00", -1)])
def test_the_message_offers_the_key_for_a_missing_cell(cell, mark):
    text = f"lot,bid / A,9 / A,{cell} / A,4"
    with pytest.raises(InputError, match=r"missing = \["):
        log(text)
    assert bids(text, missing=[mark]) == bids(text, missing=mark) == [9, 4]


def test_a_zero_that_stands_for_no_bid_still_names_an_auction():
    assert list(log("lot,bid / 0,9 / 0,0 / 1,4", missing=[0]).start) == [0, 1, 2]


@pytest.mark.parametrize(
    ("header", "bid"),
    [
        ("cpm,currency,originalCurrency", "cpm"),
        ("cpm,cpm_currency,currency", "cpm"),
        ("originalCpm,originalCurrency,currency", "originalCpm"),
    ],
)
def test_the_bids_own_currency_counts(header, bid):
    assert bids(f"lot,{header} / A,0.5,USD,USD / A,0.6,USD,JPY", bid=bid) == [0.5, 0.6]
    with pytest.raises(InputError, match=f"'{header.split(',')[1]}' has several"):
        log(f"lot,{header} / A,0.5,USD,USD / A,0.6,JPY,USD", bid=bid)


@pytest.mark.parametrize(
    ("name", "other"), [("payment_token", "USDC"), ("payment_token", "0xa0b8"), ("paid_in", "DAI")]
)
def test_tokens_are_currencies(name, other):
    with pytest.raises(InputError, match="several currencies"):
        log(f"lot,bid,{name} / A,1,WETH / A,900,{other}")
    assert bids(f"lot,bid,{name},token_id / A,1,WETH,1 / A,2,ETH,2") == [1, 2]


@pytest.mark.parametrize("yen", ['"¥"#,##0', "[$¥-411]#,##0", "#,##0\\ [$JPY]"])
def test_a_workbook_may_show_its_currencies_only_by_format(yen):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in (["lot", "bid"], ["A", 1.125], ["A", 2], ["B", 900]):
        book.active.append(row)
    for place, form in (("B2", '"$"#,##0.00'), ("B3", "[$$-409]#,##0.00"), ("B4", yen)):
        book.active[place].number_format = form
    book.save(buffer)
    with pytest.raises(InputError, match=r"row 4: .* another currency"):
        log(buffer.getvalue())
    assert bids(buffer.getvalue(), where={"lot": "A"}) == [1.125, 2]


def test_names_that_differ_only_in_case_get_a_notice():
    notices = []
    assert bids("lot,who,bid / A,0xaB,5 / A,c,1 / A,0xab,6", notices, bidder="who") == [5, 1, 6]
    assert [each[:53] for each in notices] == [
        "the bidders of row 2 and row 4 differ only in letter "
    ]


@pytest.mark.parametrize("step", [1, 1000, 10**9])
def test_epoch_times_show_that_the_newest_auction_comes_first(step):
    rows = [f"{lot},{(1_700_000_000 - 60 * lot) * step},5" for lot in range(3)]
    notices = []
    log(" / ".join(["lot,t,bid", *rows]), notices, time="t")
    assert "Give that column as `date` too" in notices[0]


@pytest.mark.parametrize(
    ("later", "earlier"),
    [
        ("20130606000104009", "20130606000104008"),
        ("1700000000123456789", "1700000000123456788"),
        ("1700000000.123456789", "1700000000.123456788"),
        ("20130606000104009000002", "20130606000104009000001"),
        ("2024-03-01T10:00:00.000000002Z", "2024-03-01T10:00:00.000000001Z"),
        ("1 March 2024 10:00:00.0000002", "1 March 2024 10:00:00.0000001"),
    ],
)
def test_no_digit_of_a_time_is_lost(later, earlier):
    assert bids(f"lot,t,bid / A,{later},2 / A,{earlier},1", time="t") == [1, 2]
    text = f"lot,t,bid / A,{later},2 / B,{earlier},1"
    assert bids(text, date="t") == [1, 2]
    assert bids(text, where={"t": {"above": earlier}}) == [2]


def test_na_is_a_name_among_names():
    assert list(log("lot,bid / EU,1 / NA,2 / NA,3 / n/a,4").labels) == ["EU", "NA"]
    assert list(log("lot,bid / EU,1 / NA,2", missing=["NA"]).labels) == ["EU"]
    assert list(log("lot,bid / 7,1 / NA,2").labels) == ["7"]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ('lot,bid / A,"[5, 6]"', {}),
        ("lot,bid / A,5;6;7", {}),
        ('lot,bid / A,"5, 6.5"', {}),
        ('{"lot": "A", "bid": [5, 6]} / {"lot": "B", "bid": [7]}', {}),
        ("lot,r1,r2 / A,5,6", {"bid": ["r1", "r2"]}),
    ],
)
def test_several_bids_in_a_row_get_advice(text, keys):
    with pytest.raises(InputError, match="has a row for each bid"):
        log(text, **keys)
