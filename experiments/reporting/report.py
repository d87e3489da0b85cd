"""The figures of a run, and one self-contained HTML page."""

import base64
import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

import jinja2
import numpy as np
from markupsafe import Markup

from experiments.files import folders
from experiments.reporting import wording
from experiments.reporting.answer import tables
from experiments.reporting.answer.digest import Digest
from experiments.reporting.charts.auction import told
from experiments.reporting.charts.gallery import Gallery
from experiments.reporting.drawing.chart import Chart, Key, Sheet
from experiments.reporting.drawing.layout import lay_out, sample
from experiments.reporting.drawing.saving import save_sheet
from experiments.reporting.drawing.scene import Scene
from experiments.reporting.drawing.svg import svg_inline
from experiments.reporting.portrait import portrait_figure
from experiments.reporting.timeline import timeline_figure
from experiments.results.findings import Findings
from experiments.results.frames import frame_from_json
from experiments.study.writing import as_toml

SCRIPT = Path(__file__).with_name("templates") / "report.js"
_MOST_ROWS, _MOST_IN_NOTEBOOK, _MOST_READINGS = 2000, 60, 400


def write_report(results: Findings, folder: Path, *, replacing: bool = False) -> Path:
    """Write each figure as PNG and SVG, then report.html. `replacing` clears another run's."""
    record, digest = results.record, Digest(results)
    gallery, example = Gallery(results, digest.contests), frame_from_json(record["example"])
    sheets = {name: Sheet(results.title, charts) for name, charts in gallery.files().items()}
    for index, portrait in enumerate(record["distributions"], 1):
        sheets[f"distribution-{index}"] = portrait_figure(portrait)
    if len(example) and (timeline := timeline_figure(example)).charts:
        sheets["timeline"] = timeline._replace(title=results.title)
    for stem, sheet in sheets.items():
        save_sheet(sheet, folder / stem)
    for name in folders.images(*(set(folders.FIGURES) - set(sheets))) if replacing else ():
        (folder / name).unlink(missing_ok=True)

    script = SCRIPT.read_text("utf-8")
    page = (
        templates()
        .get_template("report.html")
        .render(
            digest=digest,
            rows=digest.excerpt(_MOST_ROWS),
            gallery=gallery,
            sheets=sheets,
            inline=Inline({series.name: index for index, series in enumerate(gallery.series)}),
            record=record,
            example=example.to_dict("records"),
            study=as_toml(record["study"], ""),
            script=Markup(script),
            script_hash=script_hash(script),
        )
    )
    folders.write_atomically(folder / folders.REPORT, page.encode())
    return folder / folders.REPORT


def script_hash(script: str) -> str:
    """By which a page's security policy allows this script and no other."""
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def notebook_html(results: Findings) -> str:
    digest, template = Digest(results), templates().get_template("notebook.html")
    return template.render(digest=digest, rows=digest.excerpt(_MOST_IN_NOTEBOOK))


class Inline:
    """Charts for the page, where a mechanism goes by its number in `owners`, never by its name."""

    def __init__(self, owners: Mapping[str, int]) -> None:
        self.owners = owners

    def chart(self, chart: Chart, width: int, title: str) -> tuple[Markup, str]:
        """Its SVG, and as JSON what pointing at it shows."""
        scene, curves = lay_out(chart, width), []
        for x, y, name, texts, owner, reach in scene.readings:
            step = len(texts) // _MOST_READINGS + 1 if reach == "curve" else 1
            places = np.column_stack([x, y]).round(1)[::step]
            points = [
                [*place.tolist(), wording.printable(text)]
                for place, text in zip(places, texts[::step], strict=True)
                if np.isfinite(place).all()
            ]
            curve = {"name": wording.printable(name), "of": self.owners.get(owner), "reach": reach}
            if points:
                curves.append(curve | {"points": points})
        readings = json.dumps(curves, ensure_ascii=False, separators=(",", ":"))
        return Markup(svg_inline(scene, self.owners, title)), readings

    def sample(self, key: Key) -> Markup:
        scene = Scene(30, 16)
        sample(scene, key, 1, 8)
        return Markup(svg_inline(scene, {}))


def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("experiments.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: wording.printable(value) if type(value) is str else value,
    )
    environment.globals |= {"wording": wording, "tables": tables, "told": told}
    return environment
