"""Logs as people save them, checked against a plain reading of the same rows."""

import datetime as dt
import io
import random

import pandas as pd
import pytest

from agents.support.errors import InputError
from experiments.files.bids.logs import LogKeys, read_log
from experiments.files.tables import delimited, headers


def auctions(content, notices=None, **keys):
    read = LogKeys.read({"auction": "auction", "bid": "bid"} | keys)
    data = content.encode() if isinstance(content, str) else content
    files = [data] if isinstance(data, pd.DataFrame) else data
    labels, start, bids, *_ = read_log(files, read, [] if notices is None else notices)
    assert (start.dtype, bids.dtype, len(start)) == ("int64", "float64", len(labels) + 1)
    return [(label, bids[start[a] : start[a + 1]].tolist()) for a, label in enumerate(labels)]


def random_frame(seed, rows=60):
    rng = random.Random(seed)
    start = dt.datetime(2023, 12, 20)
    lots = [rng.randrange(12) for _ in range(rows)]
    return pd.DataFrame(
        {
            "auction": lots,
            "who": [rng.choice(["ann", "bo", "cy", "dée"]) for _ in lots],
            "date": [start + dt.timedelta(days=lot * 7 % 5 * 11) for lot in lots],
            "time": [start + dt.timedelta(hours=rng.randrange(9) * 77) for _ in lots],
            "bid": [rng.randrange(200_000) / 100 for _ in lots],
        }
    )


def by_hand(frame):
    rows = list(frame.itertuples())
    result = []
    for lot in dict.fromkeys(row.auction for row in sorted(rows, key=lambda row: row.date)):
        best = {}
        for row in sorted((r for r in rows if r.auction == lot), key=lambda row: row.time):
            best[row.who] = max(best.get(row.who, 0), row.bid)
        result.append((str(lot), list(best.values())))
    return result


def as_workbook(frame):
    buffer = io.BytesIO()
    frame.to_excel(buffer, index=False, startrow=2, startcol=1)
    return buffer.getvalue()


DATE_FORMATS = (
    "%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d.%m.%Y %H.%M", "%Y%m%dT%H%M%S",
    "%b %d, %Y %I%p", "%a, %d %B %Y %H:%M:%S +0100", "%d-%b-%y %H:%M:%S.%f", "%a %b %d %H:%M:%S %Y",
    "%Y年%m月%d日 %H:%M", "%Y%m%d%H%M", "%d/%b/%Y:%H:%M:%S -0700",
)  # fmt: skip


@pytest.mark.parametrize(
    "save",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("auction"),
        lambda frame: frame.astype({"auction": float, "who": "category", "bid": "float32"}),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype(object),
        lambda frame: frame.astype({"auction": float}).to_csv(),
        lambda frame: frame.to_csv(sep=";", decimal=",", index=False).encode("cp1252"),
        lambda frame: ("Sales\n\n" + frame.to_csv(sep="\t", index=False)).encode("utf-16"),
        lambda frame: frame.to_csv(sep=" ", index=False),
        lambda frame: frame.assign(bid=frame.bid.map("${:,.2f}".format)).to_csv(index=False),
        as_workbook,
        *(lambda frame, form=form: frame.to_csv(date_format=form) for form in DATE_FORMATS),
    ],
)
def test_a_log_reads_alike_however_it_is_saved(save):
    frame = random_frame(1)
    assert auctions(save(frame), time="time", date="date", bidder="who") == by_hand(frame)


def test_ties_keep_the_order_of_the_file():
    log = "auction,t,bid\nb,2,1\n007,1,2\nb,1,3\nb,2,4\n7,0,5\n"
    assert auctions(log) == [("b", [1, 3, 4]), ("007", [2]), ("7", [5])]
    assert auctions(log, time="t")[0] == ("b", [3, 1, 4])
    assert auctions(log.partition("\n")[2], auction=1, time=2, bid=3)[0] == ("b", [3, 1, 4])


@pytest.mark.parametrize(
    ("later", "earlier", "keys"),
    [
        ("10:00", "9:30", {}),
        ("12:10 PM", "12:20 AM", {}),
        ("100:00:00", "1 day 2:00:00", {}),
        ("2024-03-01 09:00-05:00", "2024-03-01 12:00Z", {}),
        ("1 Mar 2024 9:00 PST", "1 Mar 2024 11:00 EST", {}),
        ("1. Mai 2024", "2nd March 2024", {}),
        ("03/04/2024", "04/03/2024", {"day_first": True}),
        ("04/03/2024", "03/04/2024", {"day_first": False}),
        ("01/04", "13/03", {}),
        ("1/1/00", "12/31/99", {}),
    ],
)
def test_times_sort_by_meaning(later, earlier, keys):
    log = f"auction,t,bid\n1,{later},2\n1,{earlier},1\n"
    assert auctions(log, time="t", **keys) == [("1", [1, 2])]


def test_an_auction_may_run_past_midnight():
    log = "auction,d,t,bid\n1,2024-03-02,01:00,2\n1,2024-03-01,23:00,1\n"
    assert auctions(log, date="d", time="t") == [("1", [1, 2])]


def test_rows_left_out_still_settle_the_dates():
    log = "auction,item,d,bid\n1,a,03/04/2024,1\n2,a,04/03/2024,2\n3,b,25/03/2024,3\n"
    assert auctions(log, date="d", where={"item": "a"}) == [("2", [2]), ("1", [1])]


def test_a_note_at_the_foot_is_not_an_auction():
    assert auctions("auction,bid\n1,5\n2,\nExported on Monday\n") == [("1", [5]), ("2", [])]
    assert auctions("auction,bid\na,5\nb,\n") == [("a", [5]), ("b", [])]


def test_gaps_and_totals_are_reported():
    notices = []
    log = "auction,bid\n1,5\n2,NA\n\n,7\n1,\n3,0\nSumme,12\n"
    assert auctions(log, notices) == [("1", [5]), ("2", []), ("3", [0])]
    assert [notice.split(",")[0].split(";")[0] for notice in notices] == [
        "skipped row 8",
        "skipped 3 rows with a missing cell.",
        "1 auction had no valid bid and can sell nothing",
    ]


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        ("1,03/04/2024,5", {"date": "x"}, "row 2: '03/04/2024' could .* day_first"),
        ("1,13/04/2024,5\n1,04/13/2024,5", {"time": "x"}, "row 3.*not a date"),
        ("1,24-03-05,5\n1,24-03-09,5", {"time": "x"}, "could start with the year"),
        ("1,2023-02-29,5", {"date": "x"}, "row 2.*not a date"),
        ("1,2024-03-01,5\n1,10:00,5", {"time": "x"}, "row 3.*no date"),
        ("1,10:00,5\n1,soon,5", {"time": "x"}, "row 3: 'soon'"),
        ("1,2024-03-01,5\n2,,5", {"date": "x"}, "row 3.*has no date"),
        ("1,a,5\n1,a,-2", {}, "row 3.*negative"),
        ("1,a,5\n1,a,inf", {}, "row 3: 'inf' is not a number"),
        ("1,a,$5\n1,a,£2", {}, "row 3.*currency"),
        ("1,USD,5\n2,JPY,200", {}, "'x' has several currencies.*`where`"),
        ("1,a,5\n2,a,6\nTotal,,12", {}, "row 4 is marked"),
        ("1,a,5\n1 Total,,5\n2,a,6", {}, "row 3 is marked"),
        ("1,a,5\n,a,6\n2,a,7\n,a,8", {}, "row 3 has a bid but no auction"),
        ("1,a,5\n1,a,5,6\n2,a,1", {}, "row 3 has 4 cells"),
        ("1,a,5", {"time": "when"}, "time: unknown column 'when'.*auction, x, bid"),
        ("1,a,", {}, "no row has"),
    ],
)
def test_a_doubtful_log_gets_the_row_and_the_key(rows, keys, message):
    with pytest.raises(InputError, match=message):
        auctions(f"auction,x,bid\n{rows}\n", **keys)


@pytest.mark.parametrize(
    ("log", "keys"),
    [
        ("who,auction,bid\nzelda,1,5\n", {"where": {"who": "zeld"}}),
        ("who,auction,bid\nzelda,1,5\n5,1,zelda\n", {}),
        ("who,auction,bid\nann,1,5\n#zelda,1,6\n", {}),
        ("zelda,1,5\nann,1,6\n", {}),
        ("zelda,1,5\nann,1,6\n", {"header": True}),
    ],
)
def test_no_message_names_a_bidder(log, keys):
    with pytest.raises(InputError) as caught:
        auctions(log, bidder="who", **keys)
    assert "zelda" not in str(caught.value)


ODD_CELLS = (
    "", " ", "NA", "none", "1.200", "1,200", '"1,5"', "2,5", " 7 ", "1e3", "-1", "inf", "True",
    "#x", "% y", '"a\nb"', '"a" b', '"', "Total", "$4", "0.1234567890123456789", "9" * 25, "+3",
    "\u00a0", "1_0", "0x1", "5.", ".5", "1e400", "-0", "\t", '""', "10:30", "3 4", "\u200b",
    "01", "1.0", "1.000",
)  # fmt: skip


def outcome(log, keys):
    notices = []
    try:
        return auctions(log, notices, **keys), notices
    except InputError as error:
        return str(error)


def test_arrow_splits_lines_as_python_does(monkeypatch):
    regular, taken = delimited.Text.columns, []

    def watched(*arguments):
        taken.append(regular(*arguments))
        return taken[-1]

    monkeypatch.setattr(headers, "HEAD_LINES", 6)
    monkeypatch.setattr(delimited, "FEW_CHARACTERS", 20)
    for seed in range(400):
        rng = random.Random(seed)
        delimiter, mark = rng.choice([",.", ";,", ";.", "\t.", "\t,", "|."])
        rows = [
            [str(rng.randrange(4)), rng.choice("abc")]
            + [f"{rng.random() * 9:.{rng.randrange(4)}f}".replace(".", mark) for _ in "tb"]
            for _ in range(14)
        ]
        for _ in range(rng.randrange(3)):
            rng.choice(rows)[rng.randrange(4)] = rng.choice(ODD_CELLS)
        rows.insert(rng.randrange(15), rng.choice([[], [""] * 4, rows[0][:3], rows[0], [" "]]))
        log = "\n".join(map(delimiter.join, [["auction", "who", "t", "bid"], *rows]))
        options = {"time": "t", "bidder": "who", "where": {"who": ["a", "b"]}, "skip_rows": [9]}
        keys = {key: value for key, value in options.items() if rng.random() < 0.5}
        monkeypatch.setattr(delimited.Text, "columns", watched)
        fast = outcome(log, keys)
        monkeypatch.setattr(delimited.Text, "columns", lambda *arguments: None)
        assert fast == outcome(log, keys), log
    assert sum(table is not None for table in taken) > 200


def log_rows(text, notices=None, further=None, **keys):
    read = LogKeys.read({"auction": "lot", "bid": "bid"} | keys)
    data = text.replace(" / ", "\n").encode()
    return read_log(data, read, [] if notices is None else notices, **(further or {}))


RAISES = (
    "lot,ms,who,bid,floor,kind / A,3,x,5,3,c / A,1,x,7,1,a / A,2,y,6,2,b / A,4,x,9,,a / A,5,x,8,5,"
)


@pytest.mark.parametrize(
    ("keys", "usual", "bid", "row", "doubted"),
    [
        ({}, "highest", 9, 5, "lowered"),
        ({}, "lowest", 5, 2, "raised"),
        ({"keep": "highest"}, "lowest", 9, 5, None),
        ({"keep": "first"}, "highest", 7, 3, None),
        ({"keep": "last"}, "highest", 8, 6, None),
    ],
)
def test_further_columns_are_those_of_the_row_kept(keys, usual, bid, row, doubted):
    notices = []
    further = {"amounts": {"reserve": "floor"}, "labels": {"segment": ["lot", "kind"]}}
    log = log_rows(
        RAISES, notices, further | {"usual_keep": usual}, time="ms", bidder="who", **keys
    )
    assert (log.bids.tolist(), log.rows.tolist()) == ([bid, 6], [row, 4])
    *_, floor, kind = RAISES.split(" / ")[row - 1].split(",")
    assert log.amounts["reserve"] == pytest.approx([float(floor or "nan"), 2], nan_ok=True)
    codes, names = log.labelled["segment"]
    assert [names[c] if c >= 0 else "" for c in codes] == [kind and f"A / {kind}", "A / b"]
    assert log.ledger.skipped == {"header": 1, "merged into the bidder's bid": 3}
    assert [doubted in each for each in notices if "keep" in each] == ([True] if doubted else [])


def test_auctions_run_by_their_earliest_date():
    log = "auction,d,bid\nb,2024-03-02,1\na,2024-03-09,2\na,2024-03-01,3\nb,2024-03-03,4\n"
    assert [label for label, _ in auctions(log, date="d")] == ["a", "b"]
