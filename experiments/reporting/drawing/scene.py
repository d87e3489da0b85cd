"""Shapes and words in pixels, with y pointing down: what an SVG or a PNG is painted from."""

import functools
import textwrap
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

import matplotlib
import numpy as np
from matplotlib.ft2font import FT2Font, LoadFlags

from agents.support.compiled import Floats
from experiments.reporting.drawing.chart import Readings
from experiments.reporting.drawing.looks import INK, MARKERS, WHITE, Look
from experiments.reporting.wording import printable

TEXT, LEADING = 12.0, 15.0
Anchor = Literal["start", "middle", "end"]


class Shape(NamedTuple):
    """Each of `paths` has a row for each corner. With a `fill` they are closed."""

    paths: list[Floats]
    stroke: str = ""
    fill: str = ""
    width: float = 1.0
    dashes: tuple[float, ...] = ()
    opacity: float = 1.0
    owner: str = ""


class Words(NamedTuple):
    """`y` is the baseline. `upright` words are turned to run upwards."""

    x: float
    y: float
    text: str
    anchor: Anchor = "start"
    colour: str = INK
    size: float = TEXT
    bold: bool = False
    upright: bool = False
    owner: str = ""


@dataclass
class Scene:
    width: float
    height: float = 0.0
    items: list[Shape | Words] = field(default_factory=list)
    readings: list[Readings] = field(default_factory=list)

    def stroke(self, paths: list[Floats], look: Look, owner: str = "") -> None:
        dashes = tuple(look.width * each for each in look.dashes)
        self.items.append(Shape(paths, look.colour, "", look.width, dashes, owner=owner))

    def mark(self, centres: Floats, look: Look, owner: str = "") -> None:
        if look.marker:
            outline = look.size * np.array(MARKERS[look.marker])
            paths = [centre + outline for centre in centres if np.isfinite(centre).all()]
            fill, width = ("none" if look.hollow else look.colour), 1.2 + (len(outline) == 2)
            self.items.append(Shape(paths, look.colour, fill, width, owner=owner))

    def write(self, lines: list[str], first: Words) -> None:
        for index, line in enumerate(lines):
            self.items.append(first._replace(text=line, y=first.y + index * 1.25 * first.size))

    def paste(self, other: "Scene", x: float, y: float) -> None:
        for item in other.items:
            if isinstance(item, Words):
                self.items.append(item._replace(x=item.x + x, y=item.y + y))
            else:
                self.items.append(item._replace(paths=[np.add(p, (x, y)) for p in item.paths]))
        self.height = max(self.height, y + other.height)


def box(x0: float, y0: float, x1: float, y1: float) -> Floats:
    return np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])


def backdrop(scene: Scene) -> Shape:
    return Shape([box(0, 0, scene.width, scene.height)], fill=WHITE)


def font_file(*, bold: bool = False) -> Path:
    return Path(
        matplotlib.get_data_path(),
        "fonts",
        "ttf",
        "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf",
    )


def width_of(text: str, size: float = TEXT) -> float:
    """In the PNG's font, which is as wide as any that a browser is likely to use."""
    return size * sum(map(_advance, text))


def wrapped(text: str, room: float, size: float = TEXT, most: int = 2) -> list[str]:
    text = printable(text)
    lines, letters = [text], min(len(text), int(room / size * 4))
    while letters > 2 and max(width_of(line, size) for line in lines) > room:
        lines = textwrap.wrap(text, letters, max_lines=most, placeholder="…") or [""]
        letters -= 1
    return lines


@functools.cache
def _font() -> FT2Font:
    font = FT2Font(str(font_file()))
    font.set_size(100, 72)
    return font


@functools.cache
def _advance(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.15
    unhinted = LoadFlags(LoadFlags.NO_HINTING)  # Matplotlib 3.10 declares its flags as integers
    glyph = _font().load_glyph(_font().get_char_index(ord(letter)), unhinted)
    return glyph.linearHoriAdvance / 65536 / 100
