"""Dates and times as people write them. One order of day and month holds for a whole column.

Cells that differ only in their digits share a shape, such as `00/00/0000 0:00 pm`. Each shape is
parsed once, and the digits of all its cells are then read together.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agents.support.compiled import Flags, Ints
from agents.support.errors import InputError
from experiments.files.tables.date_shapes import Shape, parse_shape
from experiments.files.tables.numbers import is_missing, require_result

_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_ORDERS = {"day first": (2, 1, 0), "month first": (2, 0, 1), "year first": (0, 1, 2)}
DAY = 86_400_000_000


class Moments(NamedTuple):
    """Counted from 1970 in UTC, or from midnight for times of day, which are not `dated`."""

    microseconds: Ints
    nanoseconds: Ints
    present: Flags
    dated: bool


class _Reading(NamedTuple):
    days: Ints
    valid: Flags


def read_moments(
    texts: Sequence[str], rows: Ints, day_first: bool | None, notices: list[str]
) -> Moments:
    """When each text is. `rows` are their row numbers, for messages."""
    joined = "\0".join(texts)
    if joined.count("\0") >= len(texts):
        raise InputError("a cell holds a null character, so it is not a date or a time.")
    digits = np.frombuffer(joined.encode("ascii", "replace"), np.uint8)
    starts = np.concatenate([[0], np.flatnonzero(digits == 0) + 1])
    blanked = joined.encode(errors="replace").translate(_ZEROS).split(b"\0")
    codes, patterns = pd.factorize(np.array(blanked, dtype=object))
    by_shape = np.argsort(codes.astype(np.min_scalar_type(len(patterns))), kind="stable")
    groups = np.split(by_shape, np.cumsum(np.bincount(codes))[:-1])

    def refuse(index: int, problem: str) -> InputError:
        require_result(rows[index], texts[index])
        return InputError(f"row {rows[index]}: {texts[index].strip()!r} {problem}")

    clock, sound = np.zeros(len(texts), np.int64), np.ones(len(texts), np.bool_)
    readings = {order: _Reading(clock.copy(), sound.copy()) for order in _ORDERS}
    shapes: dict[int, Shape] = {}
    present, nanoseconds = sound.copy(), clock.copy()
    for code, members in enumerate(groups):
        pattern = patterns[code].decode().replace("\u200b", " ")
        if is_missing(pattern.strip()):
            present[members] = False
            continue
        if (shape := parse_shape(pattern)) is None:
            raise refuse(members[0], "is not a number, a date or a time. Write it like "
                         "2024-03-31 14:05, or list the row in `skip_rows`.")  # fmt: skip
        shapes[code] = shape
        first = next(iter(shapes))
        if shape.parts != shapes[first].parts:
            raise refuse(members[0], f"has {shape.parts}, but row {rows[groups[first][0]]} has "
                         f"{shapes[first].parts}. Write them alike.")  # fmt: skip
        fields = {name: _field(digits, starts[members], span) for name, span in shape.spans.items()}
        clock[members], sound[members] = _clock(shape, fields, len(members))
        if "nanos" in fields:
            nanoseconds[members] = fields["nanos"] * 10 ** (3 - len(shape.spans["nanos"]))
        reading = None
        for order, (days, valid) in readings.items():
            if reading is None or "first" in fields:
                reading = _calendar(shape, fields, order, len(members))
            days[members], valid[members] = reading

    orders = list(_ORDERS) if day_first is None else ["day first" if day_first else "month first"]
    possible = [order for order in orders if (readings[order].valid & sound).all()]
    if not possible:
        best = max(orders, key=lambda order: readings[order].valid.sum())
        wrong = int(np.argmin(readings[best].valid & sound))
        how = f" with the {best}" if "first" in shapes[codes[wrong]].spans else ""
        raise refuse(wrong, f"is not a date or time{how}. Correct it, or check `day_first`.")
    days = readings[possible[0]].days
    for order in possible[1:]:
        differs = readings[order].days != days
        if not differs.any():
            continue
        if order == "year first":
            if np.ptp(readings[order].days[present]) < np.ptp(days[present]):
                raise refuse(int(np.argmax(differs)), "could start with the year. If so, write "
                             "years with four digits. If not, set `day_first`.")  # fmt: skip
        elif all(shape.dotted for shape in shapes.values() if "first" in shape.spans):
            notices.append(
                f"dates such as {texts[int(np.argmax(differs))].strip()!r} were read day first."
            )
        else:
            raise refuse(int(np.argmax(differs)), "could have the day or the month first. "
                         "Set day_first = true or day_first = false.")  # fmt: skip
    dated = any(shape.dated for shape in shapes.values())
    return Moments(days * DAY + clock, nanoseconds, present, dated)


def _field(digits: NDArray[np.uint8], starts: Ints, span: range) -> Ints:
    value = np.zeros(len(starts), np.int64)
    for place in span:
        value *= 10
        value += digits[place:][starts] - ord("0")
    return value


def _clock(shape: Shape, fields: dict[str, Ints], count: int) -> tuple[Ints, Flags]:
    """Microseconds from the date's midnight in UTC, and whether each time exists."""
    zero = np.zeros(count, np.int64)
    hour, minute, second = (fields.get(name, zero) for name in ("hour", "minute", "second"))
    sound = (minute < 60) & (second <= 60) & ((hour <= 24) | (not shape.dated))
    if shape.half:
        sound &= hour <= 12
        hour = hour % 12 + 12 * (shape.half == "p")
    offset = shape.zone_sign * (60 * fields.get("zone_hour", 0) + fields.get("zone_minute", 0))
    minutes = (24 * fields.get("days", 0) + hour) * 60 + minute - offset - shape.zone_minutes
    fraction = fields.get("fraction", 0) * 10 ** (6 - len(shape.spans.get("fraction", ())))
    return (minutes * 60 + second) * 1_000_000 + fraction, sound


def _calendar(shape: Shape, fields: dict[str, Ints], order: str, count: int) -> _Reading:
    """Days since 1970. A date with no year falls in a leap year, so that any day exists."""
    one = np.ones(count, np.int64)
    if not shape.dated:
        return _Reading(0 * one, one > 0)
    year = fields.get("year", 2000 * one)
    month = fields.get("month", shape.month * one)
    day = fields.get("day", one)
    if "first" in fields:
        written = (fields["first"], fields["middle"], year)
        year, month, day = (written[place] for place in _ORDERS[order])
        if order == "year first" and len(shape.spans.get("year", ())) != 2:
            return _Reading(0 * one, one < 0)
    year = np.where(year < 100, year + np.where(year < 69, 2000, 1900), year)
    months = (year - 1970) * 12 + month - 1
    lowest = months.min()
    calendar = np.arange(lowest, months.max() + 2).astype("M8[M]").astype("M8[D]").astype(np.int64)
    days = calendar[months - lowest] + day - 1
    return _Reading(
        days, (month >= 1) & (month <= 12) & (day >= 1) & (days < calendar[months - lowest + 1])
    )
