"""Formats whose columns have names and types of their own, and tables given from Python."""

import hashlib
import io
import json
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from agents.support.errors import InputError, match_name, missing_extra
from experiments.files.formats import FORMATS
from experiments.files.sources import Source
from experiments.files.tables.keys import FileKeys
from experiments.files.tables.table import as_column, joined, tidied
from experiments.files.text import text_blocks

_Columns = list[tuple[str, pa.ChunkedArray]]


class Typed(NamedTuple):
    """`read(columns, rows)` gives the first rows of the columns at those places, and no others."""

    names: list[str]
    height: int
    read: Callable[[Sequence[int], int], list[pa.ChunkedArray]]


def is_frame(given: object) -> bool:
    """Whether it is a table of pandas, Polars, Arrow or another library that speaks Arrow."""
    is_table = hasattr(type(given), "columns") or isinstance(given, pa.RecordBatchReader)
    return is_table and (hasattr(given, "__arrow_c_stream__") or hasattr(given, "collect_schema"))


def open_frame(frame: Any) -> Typed:
    if isinstance(frame, pd.DataFrame):
        if any(name is not None and name not in frame.columns for name in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        columns: _Columns = []
        for name, column in frame.items():
            columns += _from_pandas(str(name), column)
        return _in_memory(columns)
    table = _as_arrow(frame)
    return _in_memory(list(zip(table.column_names, table.columns, strict=True)))


def frame_digest(frame: Any) -> str:
    """A SHA-256 that changes when any cell of a Polars or Arrow table does."""
    table = _as_arrow(frame)
    digest = hashlib.sha256()
    for batch in table.to_batches(1 << 20):
        digest.update(batch.serialize())
    for column in table.itercolumns():  # a batch leaves out the dictionaries of its columns
        if pa.types.is_dictionary(column.type):
            digest.update(repr([part.dictionary.to_pylist() for part in column.chunks]).encode())
    digest.update(repr(table.column_names).encode())
    return digest.hexdigest()


def _as_arrow(frame: Any) -> pa.Table:
    if isinstance(frame, pa.RecordBatchReader):
        raise InputError("a stream of batches can be read only once. Give its `read_all()`.")
    return pa.table(frame.collect() if hasattr(frame, "collect") else frame)


def open_typed(source: Source, kind: str, keys: FileKeys, notices: list[str]) -> Typed:
    def guarded(action: Callable[..., Any], *arguments: object) -> Any:
        try:
            return action(*arguments)
        except InputError:
            raise
        except Exception as error:  # each library has its own ways to fail on a damaged file
            raise InputError(
                f"it is damaged, and cannot be read as {FORMATS[kind]}: {error}"
            ) from None

    if kind == "records":
        typed: Typed = guarded(_records, source, keys, notices)
    elif kind in ("parquet", "feather"):
        typed = guarded(_columnar, source, kind)
    else:
        typed = open_frame(guarded(_stata if kind == "stata" else _r, source.read(), keys))
    return typed._replace(read=lambda columns, rows: guarded(typed.read, columns, rows))


def _in_memory(columns: _Columns) -> Typed:
    flat = _flattened(columns)
    return Typed(
        [name for name, _ in flat],
        len(flat[0][1]) if flat else 0,
        lambda wanted, rows: [flat[place][1][:rows] for place in wanted],
    )


def _flattened(columns: _Columns) -> _Columns:
    """A nested field is named with dots."""
    flat = []
    for name, column in columns:
        if pa.types.is_struct(column.type) and column.type != as_column([0.0]).type:
            names = [f"{name}.{field.name}" for field in column.type]
            flat += _flattened(list(zip(names, column.flatten(), strict=True)))
        else:
            flat.append((name, column))
    return flat


def _from_pandas(name: str, column: "pd.Series[Any]") -> _Columns:
    """One column, or one for each field if its cells are dictionaries."""
    if column.dtype != object and not isinstance(column.dtype, pd.PeriodDtype | pd.IntervalDtype):
        with suppress(pa.ArrowException, TypeError):
            return [(name, pa.table({name: pa.array(column, from_pandas=True)})[0])]
    values = column.astype(object).where(column.notna(), None).tolist()
    first = next((value for value in values if value is not None), None)
    if isinstance(first, dict):
        return list(_from_records([{name: value or {}} for value in values])[1].items())
    if isinstance(first, list | tuple | np.ndarray):
        return [(name, pa.chunked_array([pa.nulls(len(values), pa.list_(pa.null()))]))]
    return [(name, as_column(values))]


def _columnar(source: Source, kind: str) -> Typed:
    """Parquet and Feather files give up one column without the others."""
    from pyarrow import dataset, feather

    start = source.start(8)
    with source.open() as stream:
        in_place = isinstance(stream, io.BufferedReader) and isinstance(source.content, Path)
    file = pa.OSFile(str(source.content)) if in_place else pa.BufferReader(source.read())
    if start.startswith(b"FEA1"):
        return open_frame(_validated(feather.read_table(file)))
    if start.startswith(b"\xff"):
        return open_frame(_validated(pa.ipc.open_stream(file).read_all()))
    form = dataset.ParquetFileFormat() if kind == "parquet" else dataset.IpcFileFormat()
    fragment = form.make_fragment(file)
    paths = _paths(fragment.physical_schema)

    def read(wanted: Sequence[int], rows: int) -> list[pa.ChunkedArray]:
        fields = {str(place): dataset.field(*paths[place]) for place in wanted}
        table = fragment.head(rows, columns=fields, use_threads=False, batch_readahead=0)
        return list(_validated(table).columns)

    return Typed([".".join(path) for path in paths], fragment.count_rows(), read)


def _validated(table: pa.Table) -> pa.Table:
    """Arrow trusts a file's offsets, and a damaged one would crash it."""
    table.validate(full=True)
    return table


def _paths(fields: Any) -> list[tuple[str, ...]]:
    paths = []
    for field in fields:
        inner = _paths(field.type) if pa.types.is_struct(field.type) else [()]
        paths += [(field.name, *path) for path in inner]
    return paths


def _records(source: Source, keys: FileKeys, notices: list[str]) -> Typed:
    """JSON lines, or an array of records, perhaps as the one array in an object."""
    with source.open() as stream:
        blocks = text_blocks(stream, notices, keys.encoding)
        first = next(blocks, "")
        lines = [line.strip() for line in first.lstrip().split("\n", 2)]
        if (
            len(lines) > 1
            and lines[0].endswith("}")
            and first.lstrip().startswith("{")
            and lines[1]
        ):
            parts = [_json_lines(first), *map(_json_lines, blocks)]
        else:
            parts = [_from_records(_listed_records(first + "".join(blocks)))]
    names = list(dict.fromkeys(name for _, columns in parts for name in columns))

    def column(name: str, rows: int) -> pa.ChunkedArray:
        pieces = []
        for size, columns in parts:
            piece = columns[name] if name in columns else pa.chunked_array([pa.nulls(size)])
            if rows > 0:
                pieces.append(piece[:rows])
            rows -= size
        if lists := [piece for piece in pieces if pa.types.is_list(piece.type)]:
            return lists[0]
        return joined([p if p.null_count == len(p) else tidied(p) for p in pieces])

    return Typed(
        names,
        sum(size for size, _ in parts),
        lambda wanted, rows: [column(names[place], rows) for place in wanted],
    )


def _json_lines(text: str) -> tuple[int, Mapping[str, pa.ChunkedArray]]:
    from pyarrow import json as arrow_json

    data = text.encode()
    try:
        options = arrow_json.ReadOptions(use_threads=False, block_size=len(data) + 1)
        table = arrow_json.read_json(pa.BufferReader(data), options)
        if (schema := pa.schema(_times_as_text(table.schema))) != table.schema:
            parsing = arrow_json.ParseOptions(explicit_schema=schema)
            table = arrow_json.read_json(pa.BufferReader(data), options, parsing)
        columns = dict(_flattened(list(zip(table.column_names, table.columns, strict=True))))
        floats = (np.asarray(each) for each in columns.values() if each.type == pa.float64())
        if not any((np.abs(each) >= 2**53).any() for each in floats):  # a long id may be rounded
            return len(table), columns
    except pa.ArrowInvalid:  # such as a field that is a number here and text there
        pass
    return _from_records(_record_on_each_line(text))


def _times_as_text(fields: Any) -> list[pa.Field]:
    """Arrow takes some text for times, and would respell a label such as "2024-03-31"."""
    kept = []
    for field in fields:
        if pa.types.is_struct(field.type):
            field = field.with_type(pa.struct(_times_as_text(field.type)))
        kept.append(field.with_type(pa.string()) if pa.types.is_timestamp(field.type) else field)
    return kept


def _record_on_each_line(text: str) -> list[Any]:
    return [json.loads(line) for line in text.split("\n") if line.strip()]


def _listed_records(text: str) -> list[Any]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return _record_on_each_line(text)
    if isinstance(document, list):
        return document
    arrays = [each for each in document.values() if isinstance(each, list)]
    if len(arrays) == 1 and all(isinstance(each, dict) for each in arrays[0]):
        return arrays[0]
    is_one_record = not all(isinstance(each, list | dict) for each in document.values())
    return [document if is_one_record else None]


def _from_records(records: list[Any]) -> tuple[int, Mapping[str, pa.ChunkedArray]]:
    if not all(isinstance(record, dict) for record in records):
        raise InputError(
            'it is JSON, but not a list of records such as {"lot": 1, "bid": 5}. In pandas, save '
            'it with orient="records".'
        )
    flat = [_flat_record(record, "") for record in records]
    names = dict.fromkeys(name for record in flat for name in record)
    return len(flat), {name: as_column(record.get(name) for record in flat) for name in names}


def _flat_record(record: dict[str, Any], prefix: str) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in record.items():
        if isinstance(value, dict):
            flat |= _flat_record(value, f"{prefix}{name}.")
        else:
            flat[prefix + name] = value
    return flat


def _stata(data: bytes, keys: FileKeys) -> pd.DataFrame:
    try:
        return pd.read_stata(io.BytesIO(data))
    except ValueError:  # two values have one label
        return pd.read_stata(io.BytesIO(data), convert_categoricals=False)


def _r(data: bytes, keys: FileKeys) -> pd.DataFrame:
    """The data frame of an .rds file, or the one of an .rda file that `sheet` names."""
    try:
        import rdata
    except ImportError:
        raise missing_extra("it is an R data file, which needs rdata", "r") from None
    classes: dict[Any, Any] = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": lambda days, _: pd.to_datetime(pd.array(days, "Float64"), unit="D"),
        "POSIXct": lambda seconds, _: pd.to_datetime(pd.array(seconds, "Float64"), unit="s"),
        "integer64": lambda bits, _: _integers_in(np.asarray(bits)),
    }
    with warnings.catch_warnings(action="ignore"):  # such as that a tibble is read as a data frame
        parsed = rdata.parser.parse_data(data, extension=".rda" if data[:2] == b"RD" else ".rds")
        found = rdata.conversion.convert(parsed, classes)
    objects = found if isinstance(found, dict) else {"": found}
    frames = {str(name): each for name, each in objects.items() if isinstance(each, pd.DataFrame)}
    if not frames:
        raise InputError("it holds no data frame. In R, save one made with `data.frame`.")
    if len(frames) > 1 and keys.sheet is None:
        raise InputError(f"it has the data frames {', '.join(frames)}. Pick one with `sheet`.")
    return frames[match_name(keys.sheet, frames, "data frame") if len(frames) > 1 else min(frames)]


def _integers_in(floats: Any) -> Any:
    """R's bit64 keeps a long integer in the bits of a float, and the lowest stands for NA."""
    integers = floats.view(np.int64)
    return pd.arrays.IntegerArray(integers, integers == -(2**63))
