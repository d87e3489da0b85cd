"""Numbers and results in plain words, shared by the terminal and the report."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from auctions.proofs import Standing
from environments.mechanisms.base import Kind

_CLAIMS = {
    Standing.PROVED: "Guaranteed",
    Standing.ARGUED: "Guaranteed by our argument",
    Standing.FITTED: "Guaranteed for the fitted distribution",
    Standing.ESTIMATED: "Guaranteed up to an estimate",
    Standing.DECLARED: "Guaranteed on your word",
    Standing.UNPROVED: "Unproved bound",
}


def printable(text: object) -> str:
    """Users' text on one line, without anything that could steer a terminal."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "�" for c in str(text))


def number(value: float, digits: int = 5) -> str:
    """To about `digits` significant digits, and nothing for a missing value."""
    if pd.isna(value):
        return ""
    if value == 0 or math.isinf(value):
        return "0" if value == 0 else "∞"
    size = math.floor(math.log10(abs(value)))
    if not -3 <= size < 8:
        return f"{value:.{min(digits, 4) - 1}e}"
    return f"{value:.{max(0, digits - 1 - max(size, -1) - (size == -1))}f}"


def short(value: float) -> str:
    return "" if pd.isna(value) else f"{value:,.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"


def with_interval(row: Mapping[Any, Any], column: str) -> str:
    """A ratio, and the longer arm of its interval."""
    ratio, spread = row[column], row[f"{column}_high"] - row[column]
    if not spread > 1e-12:
        return number(ratio, 4)
    if ratio >= 1e4 or spread > 1e4:
        return f"{ratio:.2g}±{spread:.1g}"
    decimals = max(0, min(3 - len(str(int(ratio))) + 1, 1 - math.floor(math.log10(spread))))
    decimals += spread < 5e-4 and ratio < 10
    return f"{ratio:.{decimals}f}±{max(spread, 10**-decimals):.{decimals}f}".replace("±0.", "±.")


class Summary(NamedTuple):
    mechanism: str
    earned: str
    guarantees: list[str]


def summaries(table: pd.DataFrame) -> Iterator[Summary]:
    """For each mechanism: what share it earned, and which guarantee applies and why."""
    mechanisms = table[table["kind"] != Kind.BENCHMARK]
    for name, rows in mechanisms.groupby("mechanism", sort=False):
        bounded = (table["standing"] == Standing.UPPER_BOUND).any()
        targets = {
            "revenue_ratio": "the Myerson bound on revenue" if bounded else "Myerson’s revenue",
            "welfare_ratio": "VCG’s welfare",
        }
        shares = [
            f"{_percent_range(1 / rows[column])} of {target}"
            for column, target in targets.items()
            if rows[column].notna().any()
        ]
        earned = f"earned {' and '.join(shares)}." if shares else "has no ratio to a benchmark."
        if rows["truthful"].eq(False).any():
            earned += " It is not truthful: these figures assume bidders who do not exploit that."
        yield Summary(str(name), earned, list(_guarantees(rows)))


def _guarantees(rows: pd.DataFrame) -> Iterator[str]:
    shown = [
        rows["note"],
        rows["standing"],
        rows["revenue_guarantee"].notna(),
        rows["welfare_guarantee"].notna(),
    ]
    for (note, standing, *_), alike in rows.groupby(shown, sort=False):
        bounds = [
            f"{_percent_range(1 / alike[column])} of the best {column.partition('_')[0]}"
            for column in ("revenue_guarantee", "welfare_guarantee")
            if alike[column].notna().any()
        ]
        where = "" if len(alike) == len(rows) else f" at {len(alike)} of {len(rows)} sweep points"
        claim = _CLAIMS[Standing(str(standing))] if bounds else "No guarantee"
        yield f"{claim}{where}{': ' * bool(bounds)}{' and '.join(bounds)}. {note}"


def _percent_range(shares: "pd.Series[float]") -> str:
    low, high = (
        f"{100 * s:.0f}%" if s > 0.095 else f"{100 * s:.2g}%" for s in (shares.min(), shares.max())
    )
    return low if low == high else f"{low} to {high}"


def cautions(table: pd.DataFrame) -> list[str]:
    """What the table's own columns say that a reader must not miss."""
    qualified = table[(table["kind"] == Kind.BENCHMARK) & (table["note"] != "")]
    found = list((qualified["mechanism"] + ": " + qualified["note"]).unique())
    for name, rows in table.groupby("mechanism", sort=False):
        if (least := rows["exact_order_share"].min()) < 1:
            found.append(
                f"{name}: the order was provably worst in only {math.floor(1000 * least) / 10:g}% "
                "of trials, so its ratios are only a lower bound on the worst: a true adversary "
                "may do more harm."
            )
    return found


def story(row: Mapping[Any, Any]) -> str:
    """Why one bidder won or lost."""
    price, reserve = short(row["price"]), short(row["reserve"])
    paid = f"won and paid {short(row['payment'])}"
    if row["payment"] == row["reserve"] > 0:
        paid += ", the reserve"
    posted = row.get("kind", Kind.POSTED) == Kind.POSTED
    below = "lost the tie at" if row["bid"] == row["price"] else "was below"
    missed_reserve = f"beat the price {price} but not the reserve {reserve}"
    return {
        "won": f"beat the price {price}, {paid}" if posted else paid,
        "lost": "lost",
        "no offer": "was one to whom the policy makes no offer",
        "sold out": "got no offer, since earlier bidders had used up the capacity",
        "below price": f"{below} the price {price}",
        "below reserve": missed_reserve if posted else f"was below the reserve {reserve}",
        "absent": "did not take part",
        "below lazy reserve": f"{missed_reserve}, so the capacity went unsold",
        "refused": f"beat the price {price}, but the policy turned the bid down",
        "chose another": f"beat the price {price}, but another item left more",
        "left": f"left unserved after waiting {short(row['waited'])}",
        "too late": "came after the horizon",
    }[row["outcome"]]


def stated(values: Mapping[Any, Any]) -> str:
    """A distribution's mean, spread and range."""
    mean, spread, low, high = (float(values[key]) for key in ("mean", "spread", "low", "high"))
    span = f"from {short(low)} " + ("up" if high == math.inf else f"to {short(high)}")
    deviation = "infinite" if spread == math.inf else short(spread)
    whose = "" if values["bidders"] == "all" else f" (bidders: {values['bidders']})"
    facts = f"mean {short(mean)}, standard deviation {deviation}, {span}"
    return f"{values['distribution']}{whose}: {facts}."
