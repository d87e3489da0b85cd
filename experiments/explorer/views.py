"""The parts of the page that change, in the report's own words and charts."""

import math
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from environments.mechanisms.base import Kind
from environments.plans.repeated.plan import Repeated
from experiments.reporting import report
from experiments.reporting.answer.digest import Digest
from experiments.reporting.answer.verdict import Finding
from experiments.reporting.charts.auction import auction_chart, told
from experiments.reporting.charts.gallery import panel_chart
from experiments.reporting.charts.panels import Panels
from experiments.reporting.charts.rounds import round_charts
from experiments.reporting.drawing import looks
from experiments.reporting.drawing.chart import Chart, Key, Note, Segments
from experiments.reporting.wording import Row, printable, short
from experiments.results.findings import Findings
from experiments.results.tracing import trace
from experiments.study.point import SweepPoint
from experiments.study.study import Study

_PAGE = Path(__file__).with_name("page")
_HERE = looks.Look(looks.PALE, width=3)
_MOST_TOLD = 100


@cache
def _templates() -> jinja2.Environment:
    environment = report.templates()
    assert environment.loader is not None
    loaders = [jinja2.FileSystemLoader(_PAGE), environment.loader]
    environment.loader = jinja2.ChoiceLoader(loaders)
    return environment


def _render(name: str, **given: object) -> str:
    return _templates().get_template(name).render(**given)


def page(most_bytes: int) -> tuple[str, str]:
    """The whole page, and the policy under which it can load and run nothing else."""
    scripts = [report.SCRIPT, _PAGE / "controls.js", _PAGE / "explorer.js"]
    script = "\n".join(path.read_text("utf-8") for path in scripts)
    digest = report.script_hash(script)
    policy = (
        f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'; "
        "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    )
    return _render("explorer.html", script=Markup(script), most_bytes=most_bytes), policy


def answer(results: Findings) -> dict[str, Any]:
    digest = Digest(results)
    for line in digest.other_guarantees():
        claim, stop, why = line.partition(". ")
        digest.findings.append(Finding("Guarantee", claim + stop.strip(), why))
    # What changes with a drag comes first, since a phone has room for little else.
    digest.findings.sort(key=lambda finding: finding.topic in ("Guarantee", "Today"))
    return {
        "title": printable(digest.title),
        "scope": digest.scope,
        "notes": len(digest.notices),
        "findings": _render("findings.html", digest=digest),
        "details": _render("details.html", digest=digest),
    }


def curves(results: Findings, here: float | None) -> str:
    """With a line at `here`, where the slider stands."""
    panels = Panels(results)
    if here is None and (market := results.extras.get("market")):
        by_round = round_charts(panels, market, 0)
        return _figures([charts[0] for charts in by_round.values() if charts][:2])
    measures = ["revenue", "welfare"]
    if "cost" in results.table:
        measures = ["cost", "cost_lift"] if panels.baseline else ["cost"]
    charts = [panel_chart(panels.at(None), each, panels.baseline) for each in measures]
    for chart in charts:
        if here is not None and chart.x.start <= here <= chart.x.end:
            chart.legend.append(Key("now", _HERE))
            chart.layers.insert(0, Segments([here], [chart.y.start], [here], [chart.y.end], _HERE))
    return _figures(charts)


def auction(study: Study, place: int, trial: int, step: int) -> dict[str, Any]:
    """One trial of the row at `place`, as far as the first `step` bidders."""
    point = _typical(study.points[0])
    place, trial = min(place, len(point.rows) - 1), trial % point.plan.observations
    rows = _traced(study, place, trial)
    come, name = rows[:step], point.name_of_trial(trial)
    winners, paid = sum(row["won"] for row in come), sum(row["payment"] for row in come)
    said = (
        f"{name}: {len(come):,} of {len(rows):,} bidders, {winners:,} served, {short(paid)} paid."
    )
    if _is_sealed(rows):
        said += " The bids are sealed, and opened together."
    return {
        "rows": [printable(row.name) for row in point.rows],
        "row": place,
        "bidders": len(rows),
        "said": printable(said),
        "told": [printable(told(row)) for row in come[-_MOST_TOLD:]],
        "html": _figures([_so_far(rows, len(come))]) if rows else "",
    }


def _typical(point: SweepPoint) -> SweepPoint:
    """In a market, at the first round that is measured. By the last, budgets may have run out."""
    if not isinstance(point.plan, Repeated) or point.draw.round is not None:
        return point
    draw = point.draw.model_copy(update={"round": point.plan.calendar.unmeasured})
    return replace(point, draw=draw)


@lru_cache(maxsize=1)
def _traced(study: Study, place: int, trial: int) -> list[Row]:
    """It is kept for the next step, since a market must play every earlier round to get there."""
    point = _typical(study.points[0])
    draw = point.draw.model_copy(update={"trial": trial})
    alone = replace(point, mechanisms=[point.rows[place]], benchmarks=[], baseline=None, draw=draw)
    rows: list[Row] = list(trace(replace(study, points=[alone])).to_dict("records"))
    if _is_sealed(rows):
        rows.sort(key=lambda row: (row["time"], row["bidder"]))
    return rows


def _is_sealed(rows: list[Row]) -> bool:
    return any(row["kind"] != Kind.POSTED for row in rows)


def _so_far(rows: list[Row], count: int) -> Chart:
    """On the axes of the whole auction, so that nothing moves as bidders are added."""
    unseen = dict.fromkeys(("value", "price", "reserve"), math.nan)
    whole = auction_chart(rows)
    part = auction_chart([*rows[:count], *({**row, **unseen} for row in rows[count:])])
    layers = [each for each in part.layers if not (isinstance(each, Note) and math.isnan(each.y))]
    return replace(whole, layers=layers, readings=part.readings, at="")


def _figures(charts: list[Chart]) -> str:
    return _render("figures.html", charts=charts, inline=report.Inline({}))
