"""One log in every format, archive and library gives one result."""

import bz2
import gzip
import hashlib
import io
import json
import lzma
import random
import sys
import tarfile
import zipfile

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rdata
from pyarrow import feather, parquet

from agents.support.errors import InputError
from experiments.files import sources
from experiments.files.bids.logs import LogKeys, read_log
from experiments.files.bids.values import BidKeys, read_bids
from experiments.files.graphs.edge_lists import GraphKeys
from experiments.files.graphs.matrices import read_matrix
from experiments.files.graphs.reading import read_graph
from experiments.files.tables import layout, reading
from experiments.files.tables.keys import FileKeys
from experiments.study.inputs import Inputs
from experiments.study.plain import plain

FRAME = pd.DataFrame(
    {
        "lot": ["b", "a", "b", "a", "c"],
        "t": [5, 4, 3, 6, 7],
        "bid": [0.1, 2.125, 3.0, np.nan, 5.5],
        "to": ["x", "y", "z", "x", "y"],
    }
)
KEYS = LogKeys(auction="lot", bid="bid", time="t")
EXPECTED = (["b", "a", "c"], [0, 2, 3, 4], [3, 0.1, 2.125, 5.5])
CSV = FRAME.to_csv(index=False).encode()


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def zipped(parts):
    def write(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in parts.items():
                archive.writestr(name, content)

    return written(write)


def tarred(parts):
    def write(buffer):
        with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
            for name, content in parts.items():
                member = tarfile.TarInfo(name)
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))

    return written(write)


def for_r(write, content, folder):
    write(folder / "r", content)
    return (folder / "r").read_bytes()


OBJECTS = FRAME.astype({"lot": object, "to": object})
FORMATS = {
    "parquet": lambda _: written(FRAME.astype({"bid": "float32", "lot": "category"}).to_parquet),
    "feather": lambda _: written(FRAME.to_feather),
    "polars feather": lambda _: written(pl.from_pandas(FRAME).write_ipc),
    "arrow stream": lambda _: written(pl.from_pandas(FRAME).write_ipc_stream),
    "json lines": lambda _: FRAME.to_json(orient="records", lines=True).encode(),
    "json": lambda _: FRAME.to_json(orient="records", indent=2).encode("utf-16"),
    "stata 114": lambda _: written(lambda f: OBJECTS.to_stata(f, write_index=False)),
    "stata 118": lambda _: written(lambda f: OBJECTS.to_stata(f, version=118)),
    "rds": lambda folder: for_r(rdata.write_rds, OBJECTS, folder),
    "rda": lambda folder: for_r(rdata.write_rda, {"bids": OBJECTS, "n": 5}, folder),
    "zstd": lambda _: pa.compress(CSV[:30], "zstd", True) + pa.compress(CSV[30:], "zstd", True),
    "bzip2": lambda _: bz2.compress(CSV),
    "xz": lambda _: lzma.compress(CSV),
    "zip": lambda _: zipped({"a/log.csv": CSV, "__MACOSX/._log.csv": b"x", "README.txt": b"Hi"}),
    "zipped parquet": lambda _: zipped({"log.parquet": written(FRAME.to_parquet)}),
    "tar": lambda _: tarred({"./log.csv": CSV}),
}


def read(file, folder, keys=KEYS):
    rows = Inputs(folder).read(file, read_log, keys)
    return list(rows.labels), rows.start.tolist(), rows.bids.tolist()


@pytest.mark.parametrize("name", FORMATS)
def test_every_reader_takes_every_format(name, tmp_path):
    data = FORMATS[name](tmp_path)
    (tmp_path / "data").write_bytes(data)
    assert read("data", tmp_path) == EXPECTED
    found = read_bids(data, BidKeys(column="bid", where={"t": {"below": 7}}), [])
    assert (found.bids.tolist(), found.ledger.skipped["missing cell"]) == ([0.1, 2.125, 3], 1)
    edges = read_graph(data, GraphKeys(columns=("lot", "to")), [])
    assert edges == list(zip(FRAME.lot, FRAME.to, strict=True))


@pytest.mark.parametrize("name", FORMATS)
def test_a_damaged_file_gives_a_result_or_an_input_error(name, tmp_path):
    data, rng, refused = FORMATS[name](tmp_path), random.Random(0), 0
    for _ in range(8):
        cut = rng.randrange(len(data))
        try:
            read_log(data[:cut] + rng.choice([b"", data[cut + 3 :]]), KEYS, [])
        except InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    "frame",
    [
        pa.table(FRAME),
        pa.table(FRAME).to_batches()[0],
        pl.from_pandas(FRAME),
        pl.from_pandas(FRAME).lazy(),
        pl.from_pandas(FRAME).cast({"lot": pl.Categorical, "bid": pl.Decimal(9, 3), "t": pl.Date}),
        pl.from_pandas(FRAME).cast({"t": pl.Datetime("ns", "Asia/Tokyo")}),
        [FRAME[:2], pl.from_pandas(FRAME[2:].astype({"t": float}))],
    ],
    ids=lambda frame: type(frame).__name__,
)
def test_a_table_from_python(frame, tmp_path):
    assert read(frame, tmp_path) == EXPECTED


def test_a_change_in_any_cell_changes_how_a_table_is_recorded():
    values = np.arange(1000.0)
    before = plain(pl.DataFrame({"bid": values}))
    assert before == plain(pl.DataFrame({"bid": values.copy()}))
    assert before != plain(pl.DataFrame({"bid": np.where(values == 500, 0, values)}))


def test_a_nested_field_is_named_with_dots(tmp_path):
    records = [
        {"id": 2**63 + n // 2, "offer": {"price": {"net": n + 0.5}, "tags": ["a"]}}
        for n in range(4)
    ]
    keys = LogKeys(auction="id", bid="offer.price.net")
    expected = ([str(2**63), str(2**63 + 1)], [0, 2, 4], [0.5, 1.5, 2.5, 3.5])
    table = pa.table({"id": pa.array([r["id"] for r in records], pa.uint64())})
    table = table.append_column("offer", pa.array([r["offer"] for r in records]))
    parquet.write_table(table, tmp_path / "a")
    feather.write_feather(table, tmp_path / "b")
    (tmp_path / "c").write_text("\n".join(map(json.dumps, records)))
    (tmp_path / "d").write_text(json.dumps({"count": 4, "data": records}))
    for file in (*"abcd", table, pl.from_arrow(table), pd.DataFrame(records)):
        assert read(file, tmp_path, keys) == expected


def test_json_may_mix_numbers_with_text_and_leave_fields_out(tmp_path):
    lines = ['{"lot": 1, "bid": 1.125}', '{"lot": "1", "bid": "2"}', "", '{"lot": 2}']
    (tmp_path / "a").write_text("\n".join(lines))
    assert read("a", tmp_path, LogKeys(auction="lot", bid="bid")) == (
        ["1", "2"],
        [0, 2, 2],
        [1.125, 2],
    )


def test_a_label_in_json_may_look_like_a_date():
    data = b'{"a": {"day": "2024-03-01"}, "bid": 1}\n{"a": {"day": "2024-03-02"}, "bid": 2}\n'
    assert read_log(data, LogKeys(auction="a.day", bid="bid"), []).labels[0] == "2024-03-01"


def test_a_matrix_may_be_parquet():
    data = written(pd.DataFrame({"a": [1, 0], "b": [0.5, 2]}).to_parquet)
    assert read_matrix(data, FileKeys(), []) == [["1", "0.5"], ["0", "2.0"]]


@pytest.mark.parametrize("file", ["logs", "logs/part-*", "**/*.*t", ["logs/part-2.txt", "*/*10*"]])
def test_several_files_are_joined_in_the_order_of_their_numbers(file, tmp_path):
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs/_SUCCESS").touch()
    FRAME[:2].to_csv(tmp_path / "logs/part-2.txt", sep=";", decimal=",")
    FRAME[2:][["bid", "t", "lot"]].to_parquet(tmp_path / "logs/part-10.parquet")
    assert read(file, tmp_path) == EXPECTED
    inputs = Inputs(tmp_path)
    inputs.read(file, read_log, KEYS)
    assert list(inputs.hashes) == ["logs/part-2.txt", "logs/part-10.parquet"]


@pytest.mark.parametrize(
    ("file", "message"),
    [("*.tsv", "no file matches"), (["a.csv", "*.csv"], "a.csv twice"), ([], "must be a path")],
)
def test_a_wrong_list_of_files_is_refused(file, message, tmp_path):
    (tmp_path / "a.csv").write_bytes(CSV)
    with pytest.raises(InputError, match=message):
        read(file, tmp_path)


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_an_archive_of_several_tables_lists_them(pack):
    with pytest.raises(InputError, match=r"holds 2 files: a\.csv, b\.csv"):
        read_log(pack({"a.csv": CSV, "b.csv": CSV}), KEYS, [])


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lambda data: pa.compress(data, "zstd", True),
        lambda data: zipped({"a": data}),
        lambda data: tarred({"a": data}),
    ],
)
def test_a_small_archive_cannot_unpack_to_the_limit_of_a_log(pack, monkeypatch):
    assert sources.Source(pack(CSV)).digest() == hashlib.sha256(CSV).hexdigest()
    monkeypatch.setattr(sources, "MOST_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked this has more"):
        sources.Source(pack(b"1\n" * 2_000_000), limit=1 << 35).digest()


@pytest.mark.parametrize("data", [CSV, written(FRAME.to_parquet)], ids=["csv", "parquet"])
def test_too_many_rows_are_refused(data, monkeypatch):
    monkeypatch.setattr(layout, "MOST_ROWS", 4)
    monkeypatch.setattr(reading, "MOST_ROWS", 4)
    with pytest.raises(InputError, match="limit is 4 rows"):
        read_log(data, KEYS, [])


def test_an_rda_file_of_several_frames_needs_one_picked(tmp_path, monkeypatch):
    data = for_r(rdata.write_rda, {"old": OBJECTS[:1], "new": OBJECTS}, tmp_path)
    with pytest.raises(InputError, match=r"old, new\. Pick one with `sheet`"):
        read_log(data, KEYS, [])
    assert len(read_log(data, KEYS.model_copy(update={"sheet": "new"}), []).bids) == 4
    monkeypatch.setitem(sys.modules, "rdata", None)
    with pytest.raises(InputError, match=r'R data file.*pip install ".\[r\]"'):
        read_log(data, KEYS, [])
