"""A scene as PNG, painted by Matplotlib's rasteriser with no figure or axes in between."""

# mypy: disable-error-code="no-untyped-call"

import io
import math
import warnings

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from PIL import Image

from experiments.reporting.drawing.scene import Scene, Shape, Words, backdrop, font_file, width_of

_SCALE = 1.5
_SHIFTS = {"start": 0.0, "middle": 0.5, "end": 1.0}
_SETTINGS = ("text.", "path.", "agg.", "font.")


def png_file(scene: Scene) -> bytes:
    usual = {k: v for k, v in matplotlib.rcParamsDefault.items() if k.startswith(_SETTINGS)}
    with matplotlib.rc_context(usual), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        size = int(_SCALE * scene.width), int(_SCALE * scene.height)
        canvas = RendererAgg(*size, 72 * _SCALE)
        flip = Affine2D().scale(_SCALE, -_SCALE).translate(0, size[1])
        for item in (backdrop(scene), *scene.items):
            if isinstance(item, Words):
                _write(canvas, item)
            elif item.paths:
                _paint(canvas, item, flip)
    buffer = io.BytesIO()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.save(buffer, "png", compress_level=2, dpi=(96 * _SCALE, 96 * _SCALE))
    return buffer.getvalue()


def _paint(canvas: RendererAgg, shape: Shape, flip: Affine2D) -> None:
    pen = canvas.new_gc()
    pen.set_foreground(shape.stroke or shape.fill)
    pen.set_linewidth(shape.width if shape.stroke else 0)
    pen.set_dashes(0, list(shape.dashes) or None)
    fill = to_rgba(shape.fill, shape.opacity) if shape.fill else None
    for corners in shape.paths:
        path = Path(np.r_[corners, corners[:1]], closed=True) if shape.fill else Path(corners)
        canvas.draw_path(pen, path, flip, fill)


def _write(canvas: RendererAgg, words: Words) -> None:
    pen = canvas.new_gc()
    pen.set_foreground(words.colour)
    font = FontProperties(fname=font_file(bold=words.bold), size=words.size)
    shift, angle = _SHIFTS[words.anchor] * width_of(words.text, words.size), 90 * words.upright
    x = words.x - shift * math.cos(math.radians(angle))
    y = words.y + shift * math.sin(math.radians(angle))
    if words.text.strip():
        canvas.draw_text(pen, _SCALE * x, _SCALE * y, words.text, font, angle)
