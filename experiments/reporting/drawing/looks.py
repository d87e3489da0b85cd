"""Colours, marks and dashes. Colour is never the only cue, and is safe for the colour-blind."""

import math
from typing import NamedTuple

# Okabe and Ito's palette, and then four of Paul Tol's muted colours.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, *_ = COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9",
    "#332288", "#999933", "#882255", "#117733",
)  # fmt: skip
BLACK, GREY, PALE, GRID, WHITE = "#111111", "#777777", "#b5b5b5", "#e6e6e6", "#ffffff"
INK, QUIET = "#1c2127", "#56606b"
DASHED, DASH_DOT, DOTTED = (4.0, 2.0), (5.0, 1.5, 1.0, 1.5), (1.0, 2.0)
_DASHES = ((), (7.0, 2.0), (2.5, 1.5), (7.0, 1.5, 1.5, 1.5, 1.5, 1.5))
_SHADES = ("#f7fbef", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#172976")

Outline = tuple[tuple[float, float], ...]


def _star(points: int, turn: float, *radii: float) -> Outline:
    """Corners at equal angles, with `radii` in turn. The y axis points down."""
    angles = [math.radians(turn + 360 * corner / points) for corner in range(points)]
    return tuple(
        (radii[i % len(radii)] * math.sin(angle), -radii[i % len(radii)] * math.cos(angle))
        for i, angle in enumerate(angles)
    )


MARKERS: dict[str, Outline] = {
    "o": _star(12, 0, 1),
    "s": _star(4, 45, 1.25),
    "^": _star(3, 0, 1.35),
    "D": _star(4, 0, 1.3),
    "v": _star(3, 180, 1.35),
    "P": _star(8, 0, 1.45, 0.5),
    "X": _star(8, 45, 1.45, 0.5),
    "<": _star(3, 270, 1.35),
    "*": _star(10, 0, 1.5, 0.65),
    ">": _star(3, 90, 1.35),
    "_": ((-1.5, 0), (1.5, 0)),
    "|": ((0, -2), (0, 2)),
}
"""By Matplotlib's names for them."""


class Look(NamedTuple):
    """`size` is a marker's radius, in pixels. `dashes` are in line widths."""

    colour: str
    marker: str = ""
    dashes: tuple[float, ...] = ()
    hollow: bool = False
    size: float = 3.2
    width: float = 1.8


def nth_look(index: int) -> Look:
    """Every other one is hollow and larger, so that a curve beneath it still shows."""
    marker = list(MARKERS)[(index + index // 10) % 10]
    look = Look(COLOURS[index % 10], marker, _DASHES[index // 5 % 4])
    return look._replace(hollow=True, size=4.4, width=1.4) if index % 2 else look


def shade(share: float) -> str:
    """From light at 0 to dark at 1, so that it also reads in grey."""
    step, within = divmod(min(share, 1 - 1e-9) * (len(_SHADES) - 1), 1)
    low, high = (bytes.fromhex(colour[1:]) for colour in _SHADES[int(step) : int(step) + 2])
    return "#" + bytes(round(a + within * (b - a)) for a, b in zip(low, high, strict=True)).hex()
