"""Each kind of bidder's bid against its value, for the rows that are played in equilibrium."""

from collections.abc import Sequence

from environments.mechanisms.analysis import Play
from experiments.reporting import wording
from experiments.reporting.charts.panels import Panels
from experiments.reporting.drawing import looks
from experiments.reporting.drawing.axis import spanning
from experiments.reporting.drawing.chart import Chart, Key, Line, Readings
from experiments.reporting.drawing.looks import Look
from experiments.reporting.wording import Row, short
from experiments.results.findings import Record

_TRUTH = Look(looks.GREY, dashes=looks.DOTTED, width=1.2)


def bid_charts(panels: Panels, games: Sequence[Record], best: Sequence[Row]) -> list[Chart]:
    """One for each mechanism: at its row among `best`, or else at the first on record."""
    stored = {(point, name): game for game in games for point, name in game["rows"]}
    charts: dict[str, Chart] = {}
    for row in (*best, *panels.rows):
        name = row["mechanism"]
        if name not in charts and (game := stored.get((row["point"], name))):
            everywhere = len(game["rows"]) == panels.rows[-1]["point"] + 1
            charts[name] = _chart(game, row, "" if everywhere else wording.place(row, panels.swept))
    return list(charts.values())


def _chart(game: Record, row: Row, place: str) -> Chart:
    curves, name = game["curves"], row["mechanism"]
    values = [value for curve in curves for value in curve["values"]]
    ends = [min(values), max(values)]
    chart = Chart(
        "Bid against value",
        spanning("value", values),
        spanning("bid", ends, *(curve["bids"] for curve in curves)),
        caption=_caption(game, row),
        at=f"{name}, {place}" if place else name,
        owner=name,
    )
    labels = ["every bidder" if game["kinds"] == 1 else curve["bidders"] for curve in curves]
    add_bid_curves(chart, curves, labels, ends)
    return chart


def add_bid_curves(
    chart: Chart,
    curves: Sequence[Record],
    labels: Sequence[str],
    ends: list[float],
    noun: str = "value",
) -> None:
    """Over the line of truthful bids, which runs between `ends`."""
    chart.layers.append(Line(ends, ends, _TRUTH))
    for index, (curve, label) in enumerate(zip(curves, labels, strict=True)):
        look = looks.nth_look(index)._replace(marker="", width=1.8)
        pairs = zip(curve["values"], curve["bids"], strict=True)
        texts = [f"{noun} {short(value)}: bid {short(bid)}" for value, bid in pairs]
        chart.layers.append(Line(curve["values"], curve["bids"], look))
        chart.readings.append(Readings(curve["values"], curve["bids"], label, texts))
        chart.legend.append(Key(label, look))
    chart.legend.append(Key(f"the {noun} itself", _TRUTH))


def _caption(game: Record, row: Row) -> str:
    said = ["The middle 99% of values."]
    if row["bidding"] == Play.UNSETTLED:
        said.append("The search did not settle, so these are no equilibrium.")
    if "auctions" in row:
        said.append(f"For an auction of {game['bidders']:,} bids.")
    if game["kinds"] > len(game["curves"]):
        said.append(f"The first {len(game['curves'])} of {game['kinds']:,} kinds of bidders.")
    return " ".join(said)
