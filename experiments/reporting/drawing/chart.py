"""A chart as data. Coordinates are those of its axes, and NaN leaves a gap.

A layer's `owner` is the mechanism that it belongs to, which the page can hide.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from agents.support.compiled import Floats
from experiments.reporting.drawing.axis import Axis
from experiments.reporting.drawing.looks import INK, Look

Numbers = Sequence[float] | Floats


class Line(NamedTuple):
    x: Numbers
    y: Numbers
    look: Look
    owner: str = ""


class Dots(NamedTuple):
    x: Numbers
    y: Numbers
    look: Look
    owner: str = ""


class Band(NamedTuple):
    x: Numbers
    low: Numbers
    high: Numbers
    colour: str
    owner: str = ""


class Segments(NamedTuple):
    x0: Numbers
    y0: Numbers
    x1: Numbers
    y1: Numbers
    look: Look
    owner: str = ""


class Boxes(NamedTuple):
    x0: Numbers
    y0: Numbers
    x1: Numbers
    y1: Numbers
    colours: Sequence[str]
    owner: str = ""


class Note(NamedTuple):
    """Text beside a point, or centred on it."""

    x: float
    y: float
    text: str
    owner: str = ""
    centred: bool = False
    colour: str = INK


Layer = Line | Dots | Band | Segments | Boxes | Note


class Readings(NamedTuple):
    """What pointing at each of some points shows. `reach` is where a pointer picks them up."""

    x: Numbers
    y: Numbers
    name: str
    texts: Sequence[str]
    owner: str = ""
    reach: Literal["curve", "row", "point", "cell"] = "curve"


class Key(NamedTuple):
    """An entry of the legend."""

    label: str
    look: Look
    owner: str = ""
    sample: Literal["line", "mark", "box"] = "line"


@dataclass
class Chart:
    """`at` tells apart charts of one `title`. `height` is of the plotting area, if it is fixed."""

    title: str
    x: Axis
    y: Axis
    layers: list[Layer] = field(default_factory=list)
    legend: list[Key] = field(default_factory=list)
    readings: list[Readings] = field(default_factory=list)
    caption: str = ""
    at: str = ""
    owner: str = ""
    height: float | None = None

    @property
    def full_title(self) -> str:
        return f"{self.title}: {self.at}" if self.at else self.title


class Sheet(NamedTuple):
    """The charts of one file."""

    title: str
    charts: list[Chart]
    panel_width: int = 600
