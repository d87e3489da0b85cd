"""The figures of a run, and one self-contained HTML page."""

import base64
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from experiments.files import folders
from experiments.reporting import plots, style, wording
from experiments.reporting.portrait import portrait_figure
from experiments.reporting.timeline import timeline_figure
from experiments.results.findings import Findings
from experiments.results.frames import frame_from_json
from experiments.study import labels
from experiments.study.instance_file import as_toml

_MOST_PANELS = 12
_MOST_ROWS = 2000
_CAPTIONS = {
    "revenue": "Mean revenue, with 95% intervals.",
    "welfare": "Mean welfare, with 95% intervals.",
    "revenue_ratio": "How many times more revenue Myerson earns. 1 is best.",
    "welfare_ratio": "How many times more welfare VCG reaches. 1 is best.",
    "tradeoff": "Revenue against welfare. Up and to the right is better.",
}


@style.house_style()
def write_report(results: Findings, folder: Path, *, replacing: bool = False) -> Path:
    """Write each figure as PNG and SVG, then report.html. `replacing` clears another run's."""
    record = results.record
    example = frame_from_json(record["example"])
    figures = dict(_curve_figures(results))
    for index, portrait in enumerate(record["distributions"], 1):
        figures[f"distribution-{index}"] = portrait_figure(portrait)
    if len(example):
        figures["timeline"] = timeline_figure(example)
    images = {}
    for stem, figure in figures.items():
        svg = style.save_figure(figure, folder / stem)
        images[stem] = "data:image/svg+xml;base64," + base64.b64encode(svg).decode()
    for name in folders.images(*(set(folders.FIGURES) - set(figures))) if replacing else ():
        (folder / name).unlink(missing_ok=True)

    page = _template("report.html").render(
        **_table_context(results),
        record=record,
        images=images,
        captions=_CAPTIONS,
        panels=len(plots.panels(results)),
        most_panels=_MOST_PANELS,
        example=example.to_dict("records"),
        study=as_toml(record["study"], ""),
    )
    folders.write_atomically(folder / folders.REPORT, page.encode())
    return folder / folders.REPORT


def notebook_html(results: Findings) -> str:
    return _template("notebook.html").render(**_table_context(results))


def _curve_figures(results: Findings) -> Iterator[tuple[str, Figure]]:
    all_panels = plots.panels(results)
    panels = all_panels[:_MOST_PANELS]
    columns = min(len(panels), 2)
    rows = math.ceil(len(panels) / columns)
    bars = 0 if plots.has_curves(results) else len(results.table) // len(all_panels)
    for measure in _CAPTIONS:
        if measure.endswith("_ratio") and results.table[measure].isna().all():
            continue
        height = min(12.0, max(2.4, 0.9 + 0.27 * bars)) if bars and measure != "tradeoff" else 3.6
        figure = style.new_figure(5.8 if columns == 1 else 9.6, height * rows)
        axes = [figure.add_subplot(rows, columns, index + 1) for index in range(len(panels))]
        for ax, where in zip(axes, panels, strict=True):
            plots.plot(results, measure, ax, where)
        figure.suptitle(style.literal(results.title, 58 * columns), size=11)
        style.legend_below(figure, axes)
        yield measure, figure


def _table_context(results: Findings) -> dict[str, Any]:
    table = results.table
    return {
        "title": results.title,
        "swept": results.swept,
        "rows": table.head(_MOST_ROWS).to_dict("records"),
        "row_count": len(table),
        "trials": (int(table["trials"].min()), int(table["trials"].max())),
        "orders": [order for order in table["order"].unique() if order],
        "timed": "mean_wait" in table,
        "summaries": list(wording.summaries(table)),
        "notices": results.notices + wording.cautions(table),
    }


def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("experiments.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"wording": wording, "labels": labels}
    return environment.get_template(name)
