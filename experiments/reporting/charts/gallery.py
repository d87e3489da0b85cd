"""Every chart of a run, by the name of its file."""

import itertools

from experiments.reporting.answer.contest import Contest, Contests
from experiments.reporting.charts import measures
from experiments.reporting.charts.bids import bid_charts
from experiments.reporting.charts.heat import heat_maps
from experiments.reporting.charts.panels import Panel, Panels
from experiments.reporting.charts.replay import replay_charts
from experiments.reporting.charts.rounds import round_charts
from experiments.reporting.charts.tradeoff import tradeoff_chart
from experiments.reporting.drawing.chart import Chart
from experiments.reporting.wording import MEASURES, Row
from experiments.results.findings import Findings

MOST_PANELS, _MOST_BARS = 12, 80
OF_A_PANEL = (
    "revenue", "welfare", "revenue_lift", "welfare_lift", "revenue_ratio", "welfare_ratio",
    "tradeoff", "cost", "cost_lift",
)  # fmt: skip


def panel_chart(
    panel: Panel, name: str, baseline: str | None, most_bars: float = float("inf")
) -> Chart:
    """`name` is one of `OF_A_PANEL`."""
    if name == "tradeoff":
        return tradeoff_chart(panel)
    of, _, form = name.partition("_")
    if form == "ratio":
        return measures.measure_chart(panel, measures.ratio(of, panel), most_bars)
    measure = measures.lift(of, baseline) if form else measures.mean(of)
    return measures.measure_chart(panel, measure, most_bars)


class Gallery:
    """`overall` charts come before those `by_panel`. `left_out` counts panels not drawn."""

    def __init__(self, results: Findings, contests: Contests) -> None:
        panels = Panels(results)
        self.series = panels.series
        best = _best_for(contests.featured)
        maps = {
            f"{measure}_map": list(itertools.islice(heat_maps(panels, measure), MOST_PANELS))
            for measure in MEASURES
        }
        self.overall = {name: charts for name, charts in maps.items() if charts}
        every = panels.combinations()
        # The panel that the answer quotes is never left out. Beside a heat map it is enough.
        quoted = {key: _best_for(contests.featured, key)[key] for key in panels.others}
        shown = [] if self.overall else every[:MOST_PANELS]
        shown = shown if quoted in shown else [*shown[: MOST_PANELS - 1], quoted]
        self.quoted, self.left_out = shown.index(quoted), len(every) - len(shown)
        if replay := results.extras.get("replay"):
            charts = replay_charts(panels, replay, best["point"])
            self.overall |= {name: [chart] for name, chart in charts.items()}
        if market := results.extras.get("market"):
            self.overall = round_charts(panels, market, best["point"]) | self.overall
        ranked = contests.featured.ranked("revenue")
        if bids := bid_charts(panels, results.record.get("bids") or [], ranked)[:MOST_PANELS]:
            self.overall["bids"] = bids
        names = [n for n in OF_A_PANEL if n == "tradeoff" or _has(results, n)]
        if "cost" in names:
            names = [name for name in names if name.startswith("cost")]
        self.by_panel = [
            {name: panel_chart(panel, name, panels.baseline, _MOST_BARS) for name in names}
            for panel in map(panels.at, shown)
        ]

    def files(self) -> dict[str, list[Chart]]:
        by_name = {name: [panel[name] for panel in self.by_panel] for name in self.by_panel[0]}
        return self.overall | by_name


def _best_for(contest: Contest, key: str = "") -> Row:
    """The row that earned most, among the mechanisms that `key` tunes if there are any."""
    ranked = contest.ranked("revenue")
    return [*(row for row in ranked if key in contest.tuned(row)), *ranked, *contest.rows][0]


def _has(results: Findings, column: str) -> bool:
    return column in results.table and bool(results.table[column].notna().any())
