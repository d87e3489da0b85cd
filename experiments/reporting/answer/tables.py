"""The ranking and the full table as cells of text, for the terminal and the page alike."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from environments.mechanisms.base import Kind
from experiments.reporting import wording
from experiments.reporting.answer.contest import Contest
from experiments.reporting.wording import MEASURES, Row, number


class Column(NamedTuple):
    """A column with `order`, the number by which a row sorts, holds figures. Others hold words."""

    heading: str
    text: Callable[[Row], str]
    order: Callable[[Row], float] | None = None


def ranking(contest: Contest) -> list[Row]:
    """By revenue, then the benchmarks. A `rank` with ≈ cannot be told from the one above."""
    best, ranked = contest.ranked("revenue"), list[Row]()
    for place, row in enumerate(best):
        level = place > 0 and not contest.gap(best[place - 1], row, "revenue").is_clear
        rank = f"≈{place + 1}" if level else str(place + 1)
        ranked.append({**contest.judged(row), "rank": rank, "setting": contest.setting(row)})
    unranked = [*contest.set_aside(), *contest.benchmarks()]
    return ranked + [{**contest.judged(row), "rank": "", "setting": ""} for row in unranked]


def ranking_columns(rows: Sequence[Row]) -> list[Column]:
    def name(row: Row) -> str:
        remark = "benchmark" if row["kind"] == Kind.BENCHMARK else row["setting"]
        warning = wording.warning(row) if wording.is_set_aside(row) else ""
        return wording.remarked(row["mechanism"], remark, warning)

    columns = [
        Column("Rank", lambda row: row["rank"], lambda row: float(row["rank"].strip("≈") or "nan")),
        Column("Mechanism", name),
        Column("Must know", lambda row: row["knows"]),
        Column("Truthful", wording.truthfulness),
    ]
    if "cost" in rows[0]:
        return filled([*columns, _mean("cost"), _lift("cost"), _NEXT, _SAVING], rows)
    columns += [
        _mean("revenue"),
        _lift("revenue"),
        _NEXT,
        Column(
            "Of benchmark",
            lambda row: wording.percent(1 / row["revenue_ratio"]),
            lambda row: 1 / row["revenue_ratio"],
        ),
        _mean("welfare"),
        _share("Regret", "regret"),
    ]
    return filled(columns, rows)


def table_columns(rows: Sequence[Row], swept: Sequence[str]) -> list[Column]:
    columns = [*(_swept(key, rows[0]) for key in swept), Column("Mechanism", wording.flagged)]
    if "cost" in rows[0]:
        awarded = Column("Awarded", lambda row: number(row["winners"], 3), _value("winners"))
        return filled([*columns, _mean("cost"), _lift("cost"), _NEXT, _SAVING, awarded], rows)
    columns += [*map(_mean, MEASURES), *map(_lift, MEASURES)]
    for measure in MEASURES:
        columns += _against_benchmark(measure)
    columns += [
        Column("Winners", lambda row: number(row["winners"], 3), _value("winners")),
        *MARKET_COLUMNS,
    ]
    return filled(columns, rows)


def segment_columns(rows: Sequence[Row]) -> list[Column]:
    money = "cost" if "cost" in rows[0] else "revenue"
    columns = [
        Column("Segment", lambda row: row["segment"]),
        Column("Mechanism", lambda row: row["mechanism"]),
        Column("Auctions", lambda row: f"{row['auctions']:,}", _value("auctions")),
        Column(money.capitalize(), lambda row: wording.short(row[money]), _value(money)),
        Column("Lift", lambda row: wording.percent(_value("lift")(row), "+"), _value("lift")),
        _NEXT,
    ]
    return filled(columns, rows)


def _against_benchmark(measure: str) -> list[Column]:
    name, ratio = measure.capitalize(), f"{measure}_ratio"
    return [
        Column(f"{name} ratio", lambda row: wording.ratio_of(row, measure), _value(ratio)),
        Column(
            f"{name} bound",
            lambda row: wording.bound_of(row, measure),
            _value(f"{measure}_guarantee"),
        ),
    ]


def filled(columns: Sequence[Column], rows: Sequence[Row]) -> list[Column]:
    return [column for column in columns if any(map(column.text, rows))]


def _value(key: str) -> Callable[[Row], float]:
    return lambda row: math.nan if row.get(key) is None else float(row[key])


def _swept(key: str, first: Row) -> Column:
    def order(row: Row) -> float:
        return float(row[key]) if isinstance(row[key], int | float) else math.nan

    return Column(wording.key_name(key, first), lambda row: wording.cell(row[key]), order)


def _mean(measure: str) -> Column:
    return Column(measure.capitalize(), lambda row: wording.mean_of(row, measure), _value(measure))


def _lift(measure: str) -> Column:
    return Column(
        f"{measure.capitalize()} lift",
        lambda row: wording.brief_lift(row, measure),
        _value(f"{measure}_lift"),
    )


def _share(heading: str, key: str) -> Column:
    return Column(heading, lambda row: wording.percent(_value(key)(row)), _value(key))


_NEXT = Column("Next", lambda row: wording.short(_value("next")(row)), _value("next"))
_SAVING = _mean("revenue")._replace(heading="Saving")
MARKET_COLUMNS = (
    _share("Regret", "regret"),
    _share("Unserved", "unserved_share"),
    Column("Mean wait", lambda row: number(row.get("mean_wait", math.nan), 4), _value("mean_wait")),
)
SEGMENT_NOTE = "These have no intervals: only the total is tested."
