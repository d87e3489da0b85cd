"""The plotting area, which turns a chart's layers into shapes."""

import math
from typing import NamedTuple

import numpy as np

from agents.support.compiled import Floats
from experiments.reporting.drawing.axis import Axis
from experiments.reporting.drawing.chart import (
    Band,
    Boxes,
    Dots,
    Layer,
    Line,
    Note,
    Numbers,
    Segments,
)
from experiments.reporting.drawing.scene import Scene, Shape, Words, box, width_of, wrapped

BAND_OPACITY, NOTE_SIZE = 0.18, 10.5
_MOST_MARKS = 12


class Frame(NamedTuple):
    x: Axis
    y: Axis
    left: float
    top: float
    right: float
    bottom: float

    def xs(self, values: Numbers) -> Floats:
        return self.left + (self.right - self.left) * np.clip(self.x.share(values), 0, 1)

    def ys(self, values: Numbers) -> Floats:
        return self.bottom - (self.bottom - self.top) * np.clip(self.y.share(values), 0, 1)

    def draw(self, scene: Scene, layer: Layer) -> None:
        match layer:
            case Line(x, y, look, owner):
                points = self._visible(x, y)
                scene.stroke(_unbroken(points), look, owner)
                scene.mark(points[:: marker_step(len(points))], look, owner)
            case Dots(x, y, look, owner):
                scene.mark(self._visible(x, y), look, owner)
            case Band(x, low, high, colour, owner):
                runs = _unbroken(np.c_[self.xs(x), self.ys(low), self.ys(high)])
                paths = [np.r_[run[:, :2], run[::-1, ::2]] for run in runs]
                scene.items.append(Shape(paths, fill=colour, opacity=BAND_OPACITY, owner=owner))
            case Segments():
                ends = [
                    each.reshape(2, 2) for each in self._corners(layer) if not np.isnan(each).any()
                ]
                scene.stroke(ends, layer.look, layer.owner)
            case Boxes():
                for corners, colour in zip(self._corners(layer), layer.colours, strict=True):
                    if not np.isnan(corners).any():
                        scene.items.append(Shape([box(*corners)], fill=colour, owner=layer.owner))
            case Note():
                self._note(scene, layer)

    def _corners(self, layer: Segments | Boxes) -> Floats:
        return np.column_stack(
            [self.xs(layer.x0), self.ys(layer.y0), self.xs(layer.x1), self.ys(layer.y1)]
        )

    def _visible(self, x: Numbers, y: Numbers) -> Floats:
        """A point off the axes is left out, since at the edge it would show a false value."""
        shares = np.c_[self.x.share(x), self.y.share(y)]
        inside = (np.abs(shares - 0.5) <= 0.5 + 1e-9).all(axis=1, keepdims=True)
        return np.where(inside, np.c_[self.xs(x), self.ys(y)], np.nan)

    def _note(self, scene: Scene, note: Note) -> None:
        [[x, y]] = self._visible([note.x], [note.y])
        if math.isnan(x):
            return
        [text] = wrapped(note.text, (self.right - self.left) / 2, NOTE_SIZE, most=1)
        width = width_of(text, NOTE_SIZE)
        if not note.centred:
            x, y = self._clearest(scene, x, y, width)
        words = Words(x, y + 0.36 * NOTE_SIZE, text, "middle", note.colour, NOTE_SIZE)
        scene.items.append(words._replace(owner=note.owner))

    def _clearest(self, scene: Scene, x: float, y: float, width: float) -> Floats:
        """The centre for a note, at the corner of its point where it covers least."""
        reach = np.array([width / 2 + 2, 0.7 * NOTE_SIZE])
        centres = (x, y) + (reach + 3) * np.array([(1, -1), (-1, -1), (1, 1), (-1, 1)])
        centres = np.clip(
            centres, np.add(reach, (self.left, 0)), (scene.width, self.bottom) - reach
        )
        paths = [
            np.linspace(path[:-1], path[1:], 12).reshape(-1, 2)
            for item in scene.items
            if isinstance(item, Shape) and item.owner and not item.fill
            for path in item.paths
        ]
        inked = np.concatenate([*paths, np.array([(x, y)])])
        covered = (np.abs(inked - centres[:, None]) < reach).all(axis=2).sum(axis=1)
        clearest: Floats = centres[covered.argmin()]
        return clearest


def marker_step(points: int) -> int:
    return max(1, math.ceil(points / _MOST_MARKS))


def _unbroken(points: Floats) -> list[Floats]:
    """The runs of rows between gaps."""
    whole = np.r_[False, np.isfinite(points).all(axis=1), False]
    edges = np.flatnonzero(whole[1:] != whole[:-1])
    return [points[start:stop] for start, stop in edges.reshape(-1, 2)]
