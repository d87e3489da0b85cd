"""Numbers and results in plain words, shared by the terminal and the report."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from auctions.rules.proofs import Standing
from environments.mechanisms.analysis import Play
from environments.mechanisms.base import Kind
from environments.mechanisms.benchmarks import BENCHMARKS, Yardstick
from experiments.results.intervals import interval_in
from experiments.results.pairing import Interval
from experiments.running.moments import Z_95
from experiments.study import labels

MEASURES = ("revenue", "welfare")
"""In the order in which reports show them."""

Row = Mapping[Hashable, Any]
"""A row of a table, whose cells are of every type."""


class BoundWords(NamedTuple):
    """How a bound of some standing is called in a sentence, in a legend and in a table."""

    claim: str
    legend: str
    mark: str


BOUNDS = {
    Standing.PROVED: BoundWords("Guaranteed", "proved bound", ""),
    Standing.ARGUED: BoundWords("Guaranteed by our argument", "bound by our argument", "argued"),
    Standing.FITTED: BoundWords(
        "Guaranteed for the fitted distribution", "bound for the fit", "for the fit"
    ),
    Standing.ESTIMATED: BoundWords("Guaranteed up to an estimate", "estimated bound", "estimated"),
    Standing.DECLARED: BoundWords("Guaranteed on your word", "declared bound", "declared"),
    Standing.UNPROVED: BoundWords("Unproved bound", "unproved bound", "unproved"),
}


def printable(text: object) -> str:
    """Users' text on one line, without anything that could steer a terminal."""
    if (text := str(text)).isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "�" for c in text)


def number(value: float, digits: int = 5) -> str:
    """To about `digits` significant digits, and nothing for a missing value."""
    if pd.isna(value):
        return ""
    if value == 0 or math.isinf(value):
        return "0" if value == 0 else "∞"
    size = math.floor(math.log10(abs(value)))
    if not -3 <= size < 9:
        return f"{value:.{min(digits, 4) - 1}e}"
    grouping = "," if size >= 4 else ""
    return f"{value:{grouping}.{max(0, digits - 1 - max(size, -1) - (size == -1))}f}"


def short(value: float) -> str:
    return "" if pd.isna(value) else f"{value:,.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"


def with_interval(row: Row, column: str) -> str:
    """A ratio, with the longer arm of its interval, or both ends if they are far from even."""
    if _is_lopsided(interval(row, column)):
        return _with_both_ends(interval(row, column)).replace(" to ", "–")
    ratio, spread = row[column], row[f"{column}_high"] - row[column]
    if not spread > 1e-12:
        return number(ratio, 4)
    if ratio >= 1e4 or spread > 1e4:
        return f"{ratio:.2g}±{spread:.1g}"
    decimals = max(0, min(3 - len(str(int(ratio))) + 1, 1 - math.floor(math.log10(spread))))
    decimals += spread < 5e-4 and ratio < 10
    return f"{ratio:.{decimals}f}±{max(spread, 10**-decimals):.{decimals}f}".replace("±0.", "±.")


def cell(value: object) -> str:
    """A swept value."""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def key_name(key: str, row: Row) -> str:
    """A swept key without its entry's number, unless another of `row` would then read the same."""
    name = labels.key_name(key)
    entry, _, setting = name.partition(".")
    if not entry.isdecimal() or not setting:
        return name
    same = [other for other in row if str(other).endswith(f".{setting}")]
    return f"{setting} of entry {entry}" if len(same) > 1 else setting


def place(row: Row, keys: Sequence[str]) -> str:
    return ", ".join(f"{key_name(key, row)} = {cell(row[key])}" for key in keys)


def at_some(rows: Sequence[Row], every: Sequence[Row]) -> str:
    """How many of a mechanism's rows these are, unless they are all."""
    return "" if len(rows) == len(every) else f" at {len(rows)} of {len(every)} sweep points"


def listed(items: Sequence[str], comma: str = ", ", most: int = 4) -> str:
    shown = [*items[: most - 1], f"{len(items) - most + 1} more"] if len(items) > most else items
    return " and ".join(filter(None, [comma.join(shown[:-1]), *shown[-1:]]))


def plus_minus(value: float, margin: float) -> str:
    """With the digits that the margin leaves meaningful. Rounding never hides the margin."""
    if not 1e-10 * abs(value) < margin < math.inf:
        return number(value, 4)
    size = max(abs(value), margin)
    if not 1e-4 <= size < 1e9:
        return f"{value:.2e} ± {margin:.1e}"
    if size >= 1e6 and margin >= 1e4:
        return f"{value / 1e6:,.2f}M ± {margin / 1e6:,.2f}M"
    decimals = max(0, min(1 - math.floor(math.log10(margin)), 3 - math.floor(math.log10(size))))
    return f"{value:,.{decimals}f} ± {max(margin, 10**-decimals):,.{decimals}f}"


def percent(share: float, sign: str = "") -> str:
    if not math.isfinite(share):
        return ""
    if abs(share) < 1e-9:
        return "0%"
    if abs(share) < 1e-6:
        return "0.00%"
    text = f"{100 * share:{sign}.1g}%" if abs(share) < 1e-3 else f"{share:{sign},.1%}"
    return text.replace("-", "−")


def interval(row: Row, column: str) -> Interval:
    """A mean has its ends in the row only where its standard error does not give them."""
    if f"{column}_low" in row or f"{column}_se" not in row:
        return interval_in(row, column)
    margin = Z_95 * row[f"{column}_se"]
    return Interval(row[column], row[column] - margin, row[column] + margin)


def mean_of(row: Row, measure: str) -> str:
    mean, _, high = interval(row, measure)
    return plus_minus(mean, high - mean)


def ratio_of(row: Row, measure: str) -> str:
    ratio = interval(row, f"{measure}_ratio")
    if _is_lopsided(ratio):
        return _with_both_ends(ratio)
    return plus_minus(ratio.middle, ratio.high - ratio.middle)


def _is_lopsided(interval: Interval) -> bool:
    """Whether ± its longer arm would give a wrong idea of the other end."""
    shorter, longer = sorted((interval.middle - interval.low, interval.high - interval.middle))
    return longer > 1.25 * shorter and longer > 0.01 * abs(interval.middle)


def _with_both_ends(interval: Interval) -> str:
    middle, low, high = (number(each, 3) for each in interval)
    return f"{middle} ({low} to {high})"


def _percents(shares: Interval, sign: str = "") -> str:
    middle, low, high = (percent(share, sign) for share in shares)
    if low and shares.high == math.inf:
        return f"{middle} ({low} or more)"
    return f"{middle} ({low} to {high})" if low and high and low != high else middle


def share_of(row: Row, measure: str) -> str:
    """Of the benchmark."""
    ratio = interval(row, f"{measure}_ratio")
    most = 1 / ratio.low if ratio.low else math.inf
    return _percents(Interval(1 / ratio.middle, 1 / ratio.high, most))


def lift_of(row: Row, measure: str) -> str:
    return _percents(interval(row, f"{measure}_lift"), "+")


def brief_lift(row: Row, measure: str) -> str:
    """A lift, and the longer arm of its interval in percentage points."""
    lift, low, high = interval(row, f"{measure}_lift")
    if _is_lopsided(Interval(1 + lift, 1 + low, 1 + high)):
        return lift_of(row, measure)
    if not high - lift > 1e-12:
        return percent(lift, "+")
    arm = 100 * max(high - lift, lift - low)
    decimals = min(3, max(1, -math.floor(math.log10(arm))))
    sign = "+" if round(100 * lift, decimals) else "z"
    return f"{lift:{sign},.{decimals}%} ± {max(arm, 10**-decimals):,.{decimals}f}".replace("-", "−")


def bound_of(row: Row, measure: str) -> str:
    bound = short(row[f"{measure}_guarantee"])
    return bound and f"{bound} {BOUNDS[row['standing']].mark}".strip()


def truthfulness(row: Row) -> str:
    return "unknown" if pd.isna(row["truthful"]) else "yes" if row["truthful"] else "no"


def flagged(row: Row) -> str:
    return remarked(row["mechanism"], warning(row))


def remarked(name: str, *remarks: str) -> str:
    remark = "; ".join(filter(None, remarks))
    return f"{name} ({remark})" if remark else name


def label(row: Row) -> str:
    """A row's name in a sentence or a legend."""
    if row["kind"] != Kind.BENCHMARK:
        return flagged(row)
    qualified = row["standing"] in (Standing.UPPER_BOUND, Standing.HINDSIGHT, Standing.NOT_OPTIMAL)
    title = BENCHMARKS[row["mechanism"]].title
    return remarked(title, row["standing"] if qualified else "", warning(row))


def possessive(benchmark: Row) -> str:
    """What goes before "revenue" or "welfare"."""
    yardstick = BENCHMARKS[benchmark["mechanism"]]
    if benchmark["standing"] == Standing.UPPER_BOUND:
        return f"the {yardstick.title} bound on"
    return f"the {yardstick.title.lower()}’s" if yardstick.in_hindsight else f"{yardstick.title}’s"


def ratio_title(yardstick: Yardstick) -> str:
    return f"{yardstick.title} {yardstick.measure} / {yardstick.measure}"


def stated(values: Row) -> str:
    """A distribution's mean, spread and range."""
    mean, spread, low, high = (float(values[key]) for key in ("mean", "spread", "low", "high"))
    span = f"from {short(low)} " + ("up" if high == math.inf else f"to {short(high)}")
    deviation = "infinite" if spread == math.inf else short(spread)
    whose = "" if values["bidders"] == "all" else f" (bidders: {values['bidders']})"
    facts = f"mean {short(mean)}, standard deviation {deviation}, {span}"
    return f"{values['distribution']}{whose}: {facts}."


def log_at(replay: Mapping[str, Any], point: int) -> dict[str, Any]:
    """What the record says of a sweep point's log. Release 1.1.0 kept the first points only."""
    places = replay.get("of_points") or [each["log"] for each in replay["points"]]
    log: dict[str, Any] = replay["logs"][places[min(point, len(places) - 1)]]
    return log


def is_gamed(row: Row) -> bool:
    """Whether its bidders could gain by lying, and their bids do not come from a log."""
    return row["truthful"] is False and row.get("bidding") not in (Play.LOGGED, Play.RECOVERED)


def is_unsettled(row: Row) -> bool:
    return bool(row.get("bidding") == Play.UNSETTLED)


def is_set_aside(row: Row) -> bool:
    """Whether it cannot compete: its bids did not settle, or a log cannot vouch for it."""
    return is_unsettled(row) or is_unvouched(row)


def is_unvouched(row: Row) -> bool:
    """Whether it hangs on bids that the log never saw, or on a model that misses."""
    return row.get("standing") == Standing.LOWER_BOUND or row.get("model_fits") is False


def warning(row: Row) -> str:
    if is_unsettled(row):
        return "unsettled"
    if row.get("model_fits") is False:
        return "model does not fit"
    if row.get("standing") == Standing.LOWER_BOUND:
        return "upper bound" if "cost" in row else "lower bound"
    return "not truthful" if is_gamed(row) else ""
