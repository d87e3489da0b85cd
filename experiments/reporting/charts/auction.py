"""One auction: each bidder's value, against its price and reserve."""

from collections.abc import Sequence

import numpy as np

from agents.support.compiled import Floats
from environments.mechanisms.base import Kind
from experiments.reporting.drawing import looks
from experiments.reporting.drawing.axis import spanning
from experiments.reporting.drawing.chart import Chart, Dots, Key, Note, Readings, Segments
from experiments.reporting.drawing.looks import Look
from experiments.reporting.outcomes import story, value_word
from experiments.reporting.wording import Row, short

_MARKS = {
    "won": (Look(looks.GREEN, "*", size=6), ["won"]),
    "below price": (Look(looks.BLUE, "o"), ["below price"]),
    "below reserve": (Look(looks.VERMILION, "s"), ["below reserve", "below lazy reserve"]),
    "outbid": (Look(looks.BLUE, "o"), ["lost"]),
    "refused": (Look(looks.PURPLE, "X", size=4), ["refused"]),
    "chose another": (Look(looks.SKY, "D"), ["chose another"]),
    "no offer": (Look(looks.GREY, "o", hollow=True), ["no offer", "sold out"]),
    "left unserved": (Look(looks.ORANGE, "v"), ["left"]),
    "too late": (Look(looks.GREY, ">"), ["too late"]),
    "absent": (Look(looks.PALE, "s", hollow=True), ["absent"]),
}
_TERMS = {
    "price": Look(looks.BLACK, "_", size=5),
    "reserve": Look(looks.VERMILION, "P", hollow=True),
}
_WAITING = Look(looks.GREY, width=1)
_MOST_LABELS = 40


def auction_chart(rows: Sequence[Row]) -> Chart:
    """`rows` are one mechanism's, from a trace. Sealed bids stand in the order of their numbers."""

    def column(name: str) -> Floats:
        return np.array([row[name] for row in rows], float)

    name, values, waited = rows[0]["mechanism"], column("value"), np.nan_to_num(column("waited"))
    at_once = rows[0].get("kind") == Kind.SEALED and np.ptp(column("time") + waited) < 1e-9
    waited *= not at_once
    arrived = column("bidder" if at_once else "time")
    x, offered = arrived + waited, np.isfinite(column("price")) | at_once
    terms = {term: np.where(offered, column(term), np.nan) for term in _TERMS}
    terms["reserve"][terms["reserve"] == 0] = np.nan
    room = np.r_[x - 0.5, x + 0.5] if at_once else arrived
    label = "bidder" if at_once else "time (marks carry the bidder's number)"
    chart = Chart(
        "One auction, bidder by bidder" if at_once else "One auction, as bidders arrive",
        spanning(label, room, x, pad=0.07)._replace(whole=bool((x % 1 == 0).all())),
        spanning(value_word(rows[0]), values, *terms.values(), floor=0, pad=0.1),
        at=name,
        owner=name,
    )
    if waited.any():
        chart.layers.append(Segments(arrived, values, x, values, _WAITING))
        chart.legend.append(Key("waiting", _WAITING))
    marks = [(term, _TERMS[term], heights) for term, heights in terms.items()]
    for label, (look, outcomes) in _MARKS.items():
        chosen = [row["outcome"].replace("above", "below") in outcomes for row in rows]
        marks.append((label, look, np.where(chosen, values, np.nan)))
    for label, look, heights in marks:
        if (shown := np.isfinite(heights)).any():
            chart.layers.append(Dots(x[shown], heights[shown], look))
            if rows[0].get("lowest_wins"):
                label = label.replace("below", "above").replace("reserve", "ceiling")
            chart.legend.append(Key(label, look, sample="mark"))
    if len(rows) <= _MOST_LABELS and not at_once:
        chart.layers += [
            Note(at, r["value"], str(r["bidder"])) for at, r in zip(x, rows, strict=True)
        ]
    chart.readings.append(Readings(x, values, name, list(map(told, rows)), reach="point"))
    return chart


def told(row: Row) -> str:
    shaded = row["bid"] != row["value"] and short(row["bid"])
    bid = f" and bid {shaded}" if shaded else ""
    return (
        f"Bidder {row['bidder']}, with {value_word(row)} {short(row['value'])}{bid}, {story(row)}."
    )
