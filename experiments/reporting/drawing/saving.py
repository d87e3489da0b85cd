"""Write a sheet of charts as PNG and SVG."""

from pathlib import Path

from experiments.files.folders import write_atomically
from experiments.reporting.drawing.chart import Sheet
from experiments.reporting.drawing.layout import lay_out_sheet
from experiments.reporting.drawing.png import png_file
from experiments.reporting.drawing.svg import svg_file


def save_sheet(sheet: Sheet, stem: Path) -> None:
    scene = lay_out_sheet(sheet)
    title = f"{sheet.title}: {sheet.charts[0].title}" if sheet.title else sheet.charts[0].title
    write_atomically(stem.with_name(f"{stem.name}.png"), png_file(scene))
    write_atomically(stem.with_name(f"{stem.name}.svg"), svg_file(scene, title))
