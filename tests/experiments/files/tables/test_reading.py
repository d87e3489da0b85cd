"""No row is lost: joined exports, several tables, several files, and the ledger of them all."""

import random
from collections import Counter

import pytest

from agents.support.errors import InputError
from experiments.files import text as text_module
from experiments.files.bids.logs import LogKeys, read_log
from experiments.files.bids.values import BidKeys, read_bids
from experiments.files.graphs.edge_lists import GraphKeys
from experiments.files.graphs.reading import read_graph
from experiments.files.sources import Source
from experiments.files.tables import delimited, headers, reading
from experiments.files.tables.ledger import Ledger


def lines(text):
    return text.replace(" / ", "\n").encode()


def log(text, notices=None, **keys):
    files = lines(text) if isinstance(text, str) else text
    read = LogKeys.read({"auction": "lot", "bid": "bid"} | keys)
    rows = read_log(files, read, [] if notices is None else notices)
    return {
        n: rows.bids[rows.start[a] : rows.start[a + 1]].tolist() for a, n in enumerate(rows.labels)
    }


def bids(text, notices=None, **keys):
    read = BidKeys.read({"column": "bid"} | keys)
    return read_bids(lines(text), read, [] if notices is None else notices).bids.tolist()


@pytest.mark.parametrize(
    "second",
    [
        "lot,bid,note / B,11,x / B,9,y",
        "lot,bid / B,11 / B,9",
        " / note,BID,Lot / x,11,B / y,9,B",
        "# lot,note,bid / B,x,11 / B,y,9",
        "\ufeffbid,lot / 11,B / 9,B",
    ],
)
def test_joined_exports_are_matched_by_name(second):
    text = "lot,bid / A,7 / A,10 / " + second
    assert log(text) == log(text, auction=1, bid=2) == {"A": [7, 10], "B": [11, 9]}
    assert bids(text) == [7, 10, 11, 9]
    if "#" not in second:  # whose bids are in two columns of numbers until one is named
        assert bids(text, column=None) == [7, 10, 11, 9]


def test_a_later_header_must_have_the_columns():
    with pytest.raises(InputError, match="row 3 is another header, and has no columns called 'ok'"):
        log("lot,ok,bid / A,y,7 / lot,bid / B,11", where={"ok": "y"})


def test_a_cell_may_have_the_name_of_a_column():
    assert bids("side,bid / bid,5 / ask,6 / bid, / bid,7") == [5, 6, 7]
    assert log("lot,bid / lot,5 / bid,6") == {"lot": [5], "bid": [6]}
    with pytest.raises(InputError, match="row 3: 'bid' is not a number"):
        bids("who,bid / x,5 / y,bid")


def test_data_above_the_first_header_gets_a_notice():
    notices = []
    assert log("lot,price / A,7 / lot,bid / B,11", notices) == {"B": [11]}
    assert notices[0].startswith("row 2 looks like data")


def test_a_repeated_header_is_no_edge_unless_its_names_are_nodes():
    def edges(text, **keys):
        return read_graph(lines(text), GraphKeys.read(keys), [])

    assert edges("from,to / 1,2 / to,w,from / 3,9,2") == [(1, 2), (2, 3)]
    assert edges("a,b / a,c / b,a", header=True) == [("a", "c"), ("b", "a")]
    assert edges("a,b / D,C / B,A", columns=["a", "b"]) == [("D", "C"), ("B", "A")]
    assert edges("from,to,w / 1,2,5 / 2,3,9", where={"w": {"above": 5}}) == [(2, 3)]


def z_tree(periods):
    rows = []
    for period in range(1, periods + 1):
        tables = {
            "globals": ["Period NumPeriods RepeatTreatment", f"{period} {periods} 0"],
            "contracts": ["Period Group Bid", f"{period} 1 99"],
            "subjects": ["Period Subject Group Bid"]
            + [f"{period} {n} {n // 2} {10 * period + n}" for n in range(4)],
            "summary": ["Period A B C D E F", f"{period} 1 2 3 4 5 6"],
        }
        rows += [f"240131_1200 1 {name} {row}" for name, each in tables.items() for row in each]
    return "\n".join(rows).replace(" ", "\t")


@pytest.mark.parametrize("where", [{"3": "subjects"}, {"subjects": "subjects"}])
@pytest.mark.parametrize("periods", [1, 3])
def test_every_period_of_a_z_tree_file_is_read(where, periods):
    expected = {
        f"{period} / {group}": [10 * period + 2 * group, 10 * period + 2 * group + 1]
        for period in range(1, periods + 1)
        for group in (0, 1)
    }
    assert log(z_tree(periods), auction=["Period", "Group"], bid="Bid", where=where) == expected
    assert bids(z_tree(periods), where=where) == [b for each in expected.values() for b in each]


def test_a_cell_may_be_very_long(monkeypatch):
    monkeypatch.setattr(text_module, "BLOCK", 50_000)
    for cell in ("x" * 200_000, '"' + "a,b\n" * 50_000 + '"'):
        assert log(f"lot,bid,note / A,5,{cell} / A,6,y") == {"A": [5, 6]}


def test_rows_between_stray_quotation_marks_get_a_notice():
    notices = []
    assert log('lot,note,bid / A,"x,5 / B,y,6 / C,z",7 / D,"a / b",8', notices) == {
        "A": [7],
        "D": [8],
    }
    assert [notice[:28] for notice in notices] == ["a quoted cell of row 2 runs "]


def test_messages_say_which_file_a_row_is_in():
    files = [Source(lines("lot,bid / A,5"), "a.csv"), Source(lines("bid;lot / 6;B / x;B"), "b.csv")]
    with pytest.raises(InputError, match=r"row 5 \(line 3 of b.csv\): 'x' is not a number"):
        log(files)
    assert log(files, skip_rows=[5]) == {"A": [5], "B": [6]}


def test_a_long_table_is_read_for_its_keys_and_its_currencies(monkeypatch):
    monkeypatch.setattr(reading, "SHORT_TABLE", 10)
    rows = [f"{n},n{n},5,USD" for n in range(3000)]
    text = " / ".join(["lot,note,bid,currency", *rows])
    table = read_bids(lines(text), BidKeys(column="bid"), []).table
    assert sorted(table.names.values()) == ["bid", "currency", "lot"]
    with pytest.raises(InputError, match="several currencies"):
        log(text + " / 7,n,900,JPY")


def test_a_step_that_loses_a_row_is_caught():
    ledger = Ledger(rows=5)
    ledger.skip("outside `within`", 2)
    ledger.require_balance(3)
    with pytest.raises(RuntimeError):
        ledger.require_balance(2)


def rearranged(rng):
    """Lines of one or more exports, with what each is: a reason to skip it, or its bid."""
    delimiter, found = rng.choice(",;\t|"), [("Sales report", "title")] * rng.randrange(2)
    for _ in range(rng.randrange(1, 4)):
        names = ["lot", "bid", "state", *rng.sample(["note", "who"], rng.randrange(3))]
        rng.shuffle(names)
        found.append((delimiter.join(names), "header"))
        for place in range(rng.randrange(1, 30)):
            bid = len(found) + 0.25
            cells = {"lot": rng.choice("ABC"), "bid": str(bid), "state": "ok", "who": "x"}
            cells["note"] = rng.choice(["", "a b", f'"a{delimiter}b"', '"a\nb"', "bid"])
            fate = rng.choice([bid] * 9 + ["`where`", "missing cell", "empty", "comment"])
            fate = fate if place else bid
            cells |= {"`where`": {"state": "late"}, "missing cell": {"bid": "NA"}}.get(fate, {})
            line = delimiter.join(cells[name] for name in names)
            blank = rng.choice([" ", delimiter * (len(names) - 1)])
            found.append(({"empty": blank, "comment": "# a note"}.get(fate, line), fate))
    return found


def damaged(text, rng):
    start = rng.randrange(len(text))
    noise = rng.choice(["", "\n", ",", ";", "#", "x", "\n\n", text[start : start + 30]])
    return text[:start] + noise + text[start + rng.choice([0, 1, 9]) :]


def test_every_row_is_used_or_skipped_for_its_reason(monkeypatch):
    monkeypatch.setattr(headers, "HEAD_LINES", 8)
    monkeypatch.setattr(delimited, "FEW_CHARACTERS", 40)
    where, survived = {"where": {"state": "ok"}}, 0
    readers = (
        lambda data: read_log(data, LogKeys(auction="lot", bid="bid", **where), []),
        lambda data: read_bids(data, BidKeys(column="bid", totals=False, **where), []),
    )
    for seed in range(120):
        rng = random.Random(seed)
        monkeypatch.setattr(text_module, "BLOCK", rng.choice([400, 1 << 20]))
        rows, fates = zip(*rearranged(rng), strict=True)
        text = rng.choice(["\n", "\r\n"]).join(rows)
        for read in readers:
            found = read(text.encode())
            assert sorted(found.bids) == [fate for fate in fates if isinstance(fate, float)], text
            assert found.ledger.skipped == Counter(f for f in fates if isinstance(f, str)), text
            assert found.ledger.rows == len(rows)
            broken = damaged(text.replace('"a\nb"', "c").replace('"', ""), rng).replace("\r", "")
            try:
                found = read(broken.encode())
            except InputError:
                continue
            survived += 1
            assert len(found.bids) + sum(found.ledger.skipped.values()) == len(broken.splitlines())
    assert survived > 30
