"""A workbook gives what its CSV would, or a message."""

import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from agents.support.errors import InputError
from experiments.files.bids.values import BidKeys, read_bids
from experiments.files.graphs.edge_lists import GraphKeys
from experiments.files.graphs.matrices import read_matrix
from experiments.files.graphs.reading import read_graph
from experiments.files.tables.keys import FileKeys


def saved(frame, **options):
    buffer = io.BytesIO()
    frame.to_excel(buffer, engine="openpyxl", **options)
    return buffer.getvalue()


def typed(rows, **cells):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(buffer)
    return buffer.getvalue()


def zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def rewritten(data, *changes):
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in changes:
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def ods(*rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="A">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<a/>", "content.xml": content})


def bids(data, **keys):
    return read_bids(data, BidKeys.read(keys), []).bids.tolist()


def edges(data, **keys):
    return read_graph(data, GraphKeys.read(keys), [])


def matrix(data, **keys):
    return [list(map(float, row)) for row in read_matrix(data, FileKeys.read(keys), [])]


def test_a_merged_cell_holds_for_all_its_rows():
    frame = pd.DataFrame(
        {"item": ["lamp"] * 3 + ["vase"] * 2, "to": list("abcde"), "bid": [10, 20, 30, 5, 6]}
    )
    data = saved(frame.set_index(["item", "to"]))
    assert bids(data, column="bid", where={"item": "lamp"}) == [10, 20, 30]
    assert edges(data, columns=["item", "to"]) == list(zip(frame.item, frame.to, strict=True))


def test_an_opendocument_sheet_has_merged_cells_and_formulas_too():
    cell = '<table:table-cell office:value-type="float" office:value="{}" {}/>'.format
    first = cell(7, 'table:number-rows-spanned="2"') + cell(1, "")
    assert edges(ods(first, "<table:covered-table-cell/>" + cell(2, ""))) == [(7, 1), (7, 2)]
    with pytest.raises(InputError, match="row 2 has a formula"):
        bids(ods(cell(5, ""), '<table:table-cell table:formula="of:=1+1"/>', cell(6, "")))


@pytest.mark.parametrize("reader", [bids, matrix])
def test_an_error_is_refused_as_in_the_csv(reader):
    for data in (typed([[10], ["#DIV/0!"], ["#REF!"], [30]]), b"10\n#DIV/0!\n#REF!\n30\n"):
        with pytest.raises(InputError, match="row 2: '#DIV/0!' is not a number"):
            reader(data)
    with pytest.raises(InputError, match="row 1: '#REF!'"):
        reader(typed([["#REF!"], [30]]))


@pytest.mark.parametrize("reader", [lambda data: bids(data, column=2), matrix, edges])
@pytest.mark.parametrize("stored", [b"<v />", b"<v>0</v>"])
def test_a_formula_needs_its_result(reader, stored):
    data = rewritten(typed([[5, "=1+1"], [7, "=1+1"]]), (b"1+1</f>", b"1+1</f>@"))
    blank = b"@<v />" if b"@<v />" in zipfile.ZipFile(io.BytesIO(data)).read(SHEET) else b"@<v></v>"
    with pytest.raises(InputError, match=r"row 1 has a formula.*save it, or paste"):
        reader(rewritten(data, (blank, stored)))
    assert reader(rewritten(data, (blank, b"<v>2</v>"))) == reader(typed([[5, 2], [7, 2]]))


SHEET = "xl/worksheets/sheet1.xml"


def test_formulas_that_are_not_bids_do_no_harm():
    rows = [["lot", "bid", "tax"], ["a", 5, "=B2/5"], ["b", 6, "=B3/5"], ["Total", "=B2+B3"]]
    assert bids(typed(rows), column="bid") == [5, 6]


@pytest.mark.parametrize(
    ("reader", "frame", "expected"),
    [
        (bids, pd.Series([5.5, 6, 7]), [5.5, 6, 7]),
        (matrix, pd.DataFrame([[1, 2], [3, 4]]), [[1, 2], [3, 4]]),
        (matrix, pd.DataFrame([[1, 2, 5], [3, 4, 6]]), [[1, 2, 5], [3, 4, 6]]),
        (edges, pd.DataFrame([[1, 2], [2, 3]]), [(1, 2), (2, 3)]),
    ],
)
def test_the_default_labels_of_pandas_are_not_data(reader, frame, expected):
    assert reader(saved(frame)) == expected
    assert reader(saved(frame, index=False), header=True) == expected
    with pytest.raises(InputError, match="header"):
        reader(saved(frame, index=False))


def test_columns_are_numbered_from_a():
    frame = pd.DataFrame({"a": [1, 2], "b": [3, 4], "c": [5, 6]})
    data = saved(frame, index=False, startrow=1, startcol=1)
    assert bids(data, column=3) == [3, 4]
    assert edges(data, columns=[3, 4]) == [(3, 5), (4, 6)]
    assert edges(data) == [(1, 3), (2, 4)]
    assert matrix(data) == [[1, 3, 5], [2, 4, 6]]


def test_a_vast_sheet_and_entities_are_refused():
    with pytest.raises(InputError, match="limit is 50,000,000 cells"):
        bids(typed([[1]], XFD1048576=2))
    with pytest.raises(InputError, match="entities"):
        bids(rewritten(typed([[1]]), (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet')))
