"""Files as people save them give the same result as clean ones, or a message. Never a misread."""

import io

import networkx as nx
import openpyxl
import pytest

from experiments import InputError
from experiments.files.bids.values import BidKeys, read_bids
from experiments.files.graphs.edge_lists import GraphKeys
from experiments.files.graphs.matrices import read_matrix
from experiments.files.graphs.reading import read_graph
from experiments.files.tables.keys import FileKeys

CLEAN = "item,bid,count\ncafé,1200.5,2\ntea,7,1\ncafé,30,3\n"


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def workbook(*sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def bids(content, notices=None, **keys):
    rows = read_bids(as_bytes(content), BidKeys.read(keys), [] if notices is None else notices)
    return rows.bids.tolist(), rows.weights.tolist()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(CLEAN.replace(",", mark) for mark in (";", "\t", "   ", " , ", "|")),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", "\n,,\n", ",\n")),
        CLEAN.replace(",", ";").replace("1200.5", "1.200,50 €"),
        CLEAN.replace("1200.5", '"$1,200.50"'),
        CLEAN.replace("1200.5", '"1\u00a0200,5"'),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Bid\nExported 1 May, 2026\n\n" + CLEAN,
        "# from the shop\n" + CLEAN.replace("tea", "# checked, twice\ntea"),
        "# " + CLEAN,
        CLEAN.encode().replace(b"tea", b"t\xe9a"),
        workbook([["Notes"]], [["item", "bid", "count"], ["café", 1200.5, 2], ["café", 30, 3]]),
        CLEAN.upper().replace("BID", " Bid "),
        CLEAN.replace("é", "e\u0301"),
        workbook([["Bids"], [], ["item", "bid", "count"], ["café", 1200.5, 2], ["café", "30", 3]]),
    ],
)
def test_bid_files(content):
    keys = {"column": "bid", "weight_column": "count", "where": {"item": "café"}}
    assert bids(content, **keys) == ([1200.5, 30], [2, 3])


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("1.5\n20\n", {}),
        ("1.5\n20\n", {"column": "bid"}),
        ("1,5\n20\n30,0\n", {"skip_rows": [3], "decimal": ","}),
        ("bid\n1,5\n20,0\n", {}),
        ("bid\n1,5\n20,0\n", {"column": "bid"}),
        ("Highest bid\n€ 1,50\n€ 20\n", {"column": "highest bid"}),
        ("a,1.5\nb,20\n", {}),
        ("bid\n1,5\n20,0\n", {"column": 1}),
        ("v,bid\nA,1.5\nA-,9\na,20\n", {"column": "bid", "where": {"v": "A"}}),
        ("v,bid\n1.10,1.5\n1.1,9\n2.0,20\n", {"column": "bid", "where": {"v": ["1.10", 2]}}),
        ("7,1.5\n8,20\n", {"column": 2}),
        ("bid\n1,500\n20\n", {"decimal": ","}),
        ("bid\n1.500\n20.000\n", {}),
        ("id,bid\n#1,1.5\n#2,20\n", {"column": "bid", "comments": False}),
        (workbook([[9]], [[1.5], [20]]), {"sheet": "sheet2"}),
    ],
)
def test_columns_without_a_name_or_header(content, keys):
    assert bids(content, **keys)[0] == [1.5, 20]


def test_missing_cells_are_skipped_and_counted():
    notices = []
    assert bids("id,bid\n1,5\n2,\n3,NA\n4,#N/A\n5,6\n", notices, column="bid")[0] == [5, 6]
    assert notices == ["skipped 3 rows with a missing cell."]


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ('bid\n"1,200"\n', {"column": "bid"}, "row 2: '1,200' could be 1200 or 1.2. Set decimal"),
        ("bid\n950\n1,200\n", {}, "row 3.*decimal"),
        ("1,200\n", {}, "one number.*decimal"),
        ("id;bid\na;1.200\n", {"column": "bid"}, "row 2.*decimal"),
        ("bid\n1.5\n2,5\n", {"column": "bid"}, "row 3.*decimal"),
        ("bid\n5\nfive\n6\n", {"column": "bid"}, "row 3: 'five' is not a number.*skip_rows"),
        ("bid\n5\n1e999\n", {"column": "bid"}, "row 3.*too large"),
        ("bid\n$5\n€6\n", {"column": "bid"}, "row 3.*currency"),
        ("id,bid\n1,5\n2,1,5\n3,6\n", {"column": "bid"}, "row 3 has 3 cells"),
        ('id,bid\n"1,5\n2,6\n', {"column": "bid"}, "row 2: a quotation mark"),
        ("id,bid\na,5\nTotal,6\n", {"column": "bid"}, "row 3 is marked 'Total'"),
        ("id,bid\n#1,5\n2,6\n", {"column": "bid"}, "row 2.*comments"),
        ("bid,bid\n1,5\n", {"column": "bid"}, "two columns"),
        ("bid,n\n5,1\n6,-2\n", {"column": "bid", "weight_column": "n"}, "row 3.*weight_column"),
        (CLEAN, {"column": "bids"}, "Did you mean 'bid'"),
        (CLEAN, {}, "Set `column` to one of: item, bid, count"),
        (CLEAN, {"column": "bid", "where": {"item": "teas"}}, "`where` matches no row.*'tea'"),
        ("", {}, "no rows"),
        ("id,bid\n1,12k\n2,25k\n", {}, "Set `column`"),
        ("1,200\n1,350\n", {"column": 1}, "row 1.*could be one number"),
        ("item,bid\na,ten\nb,5\n", {"column": 2}, "row 2: 'ten'"),
        ("lot,bid\n#A1,10\nC3,30\n", {"column": "bid"}, "row 2.*comments"),
        ("id,bid\na,5\nTotal,5\nCount,1\n", {"column": "bid"}, "row 3 is marked"),
        ('id,bid\n"Big" lamp,5\n"c,7\nd,8\n', {"column": "bid"}, "row 3: a quotation mark"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "not a text file"),
        (workbook([[1]], [[2]]), {}, "Pick one with `sheet`"),
    ],
)
def test_ambiguous_or_wrong_bids_get_the_row_and_the_key(content, keys, message):
    with pytest.raises(InputError, match=message):
        bids(content, **keys)


def edges(content, **keys):
    return read_graph(as_bytes(content), GraphKeys.read(keys), [])


@pytest.mark.parametrize(
    "content",
    [
        "source,target\n1,2\n2,3\n",
        "1,2\n2,3\n",
        "1 2\n2 3\n",
        "1 2 {'weight': 3, 'a': 1}\n2 3 {}\n",
        "% roads\n1\t2\t0.5\n2\t3\t0.7\n",
        "Road map\n\nA;B\n1;2\n2;3\n".encode("utf-16"),
        "weight,Target,Source\n9,2,1\n9,3,2\n",
        "from,to\n1.0,2E+00\n,4\nn/a,5\n2,3\n",
        workbook([["u", "v"], [1, 2], [2, 3]]),
        "\n".join(nx.generate_graphml(nx.path_graph([1, 2, 3]))),
    ],
)
def test_edge_lists(content):
    assert edges(content) == [(1, 2), (2, 3)]


def test_text_labels_with_and_without_a_header():
    body, expected = "ann 1,paper 7\nbob 2,paper 9\n", [("ann 1", "paper 7"), ("bob 2", "paper 9")]
    assert edges("bidder,slot\n" + body) == edges(body, header=False) == expected
    assert edges("who,what\n" + body, header=True) == expected
    assert edges("u,v\nv,w\n") == [("u", "v"), ("v", "w")]
    with pytest.raises(InputError, match=r"row 1 .* Set header"):
        edges("who,what\n" + body)
    with pytest.raises(InputError, match="row 2 has 1 cells"):
        edges("1,2\n3\n4,5\n5,6\n")


@pytest.mark.parametrize(
    "content",
    [
        "1,0.5\n-2,1/3\n",
        "1 0.5\n-2 1/3\n",
        "Vectors\na;b\n1;0,5\n−2;1/3\n",
        ",a,b\nx,1,0.5\ny,-2,1/3\n",
        ",a,b\n0,1,0.5\n1,-2,1/3\n",
        ",0,1\n0,1,0.5\n1,-2,1/3\n",
    ],
)
def test_matrices(content):
    assert read_matrix(content.encode(), FileKeys(), []) == [["1", "0.5"], ["-2", "1/3"]]


@pytest.mark.parametrize(
    ("content", "lost"),
    [("a,b,c\n1,0,\n0,1,\n", "c"), ("a,b,c\n,1,0\n,0,1\n", "a"), ("a,b,\n1,0,\n0,1,\n", "")],
)
def test_a_named_column_of_a_matrix_is_not_left_out_in_silence(content, lost):
    notices = []
    assert read_matrix(content.encode(), FileKeys(), notices) == [["1", "0"], ["0", "1"]]
    assert [notice.split("'")[1] for notice in notices] == list(lost)


def test_a_matrix_cannot_skip_a_cell():
    with pytest.raises(InputError, match="row 2 does not have 3 entries"):
        read_matrix(b"1,0,1\n1,,1\n0,0,1\n", FileKeys(), [])


def test_labels_that_mix_text_numbers_and_tuples():
    assert edges("s,a\na,b\n1,2\n") == [("s", "a"), ("a", "b"), (1, 2)]
    grid = nx.grid_2d_graph(2, 3)
    assert nx.is_isomorphic(nx.Graph(edges("\n".join(nx.generate_edgelist(grid)))), grid)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b\n0,5,6\n1,6,7\n", "looks like an index"),
        ("0,1,1\n1,0,0\n1,0,0\n", "adjacency matrix"),
        ("e 1 2\ne 2 3\n", "DIMACS"),
        ("a b c d\nb c\nc d\n", "row 1 has 4 cells"),
    ],
)
def test_other_layouts_do_not_pass_for_edge_lists(content, message):
    with pytest.raises(InputError, match=message):
        edges(content)


def test_a_node_may_be_called_na():
    assert edges("from,to\nNA,EU\n", missing=[]) == [("NA", "EU")]


@pytest.mark.parametrize(
    ("content", "doubted"),
    [("0,1\n5,6\n6,7\n", True), ("0,1\n0,1\n1,2\n", True), ("0,1\n1,2\n", False)],
)
def test_a_first_edge_that_may_be_pandas_header_gets_a_notice(content, doubted):
    notices = []
    assert read_graph(content.encode(), GraphKeys(), notices)[0] == (0, 1)
    assert any("header = true" in each for each in notices) == doubted
