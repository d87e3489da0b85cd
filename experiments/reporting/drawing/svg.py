"""A scene as SVG. Text stays text, so a browser can draw scripts that the PNG's font lacks."""

from collections.abc import Mapping
from html import escape

from experiments.reporting.drawing.scene import TEXT, Scene, Shape, Words, backdrop
from experiments.reporting.wording import printable

_FONTS = "system-ui, 'Segoe UI', Roboto, 'DejaVu Sans', sans-serif"


def svg_file(scene: Scene, title: str) -> bytes:
    size = f'width="{scene.width:g}" height="{scene.height:g}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="{_FONTS}" {_view(scene)}>'
    body = f"<title>{escape(printable(title))}</title>{_element(backdrop(scene), {})}"
    return f"{head}\n{body}\n{_elements(scene, {})}</svg>\n".encode()


def svg_inline(scene: Scene, owners: Mapping[str, int], label: str = "") -> str:
    """Each element says which of `owners` it belongs to. Without a `label` it is decoration."""
    role = f'role="img" aria-label="{escape(printable(label))}"' if label else 'aria-hidden="true"'
    return f"<svg {role} {_view(scene)}>{_elements(scene, owners)}</svg>"


def _view(scene: Scene) -> str:
    return (
        f'viewBox="0 0 {scene.width:g} {scene.height:g}" font-size="{TEXT:g}" '
        'stroke-linejoin="round"'
    )


def _elements(scene: Scene, owners: Mapping[str, int]) -> str:
    return "".join(_element(item, owners) + "\n" for item in scene.items)


def _element(item: Shape | Words, owners: Mapping[str, int]) -> str:
    owned = f' data-of="{owners[item.owner]}"' if item.owner in owners else ""
    if isinstance(item, Words):
        at = f"{item.x:.1f} {item.y:.1f}"
        style = "" if item.anchor == "start" else f' text-anchor="{item.anchor}"'
        if item.size != TEXT:
            style += f' font-size="{item.size:g}"'
        if item.bold:
            style += ' font-weight="600"'
        if item.upright:
            style += f' transform="rotate(-90 {at})"'
        head = f'x="{item.x:.1f}" y="{item.y:.1f}" fill="{item.colour}"{style}{owned}'
        return f"<text {head}>{escape(item.text)}</text>"
    fill = item.fill or "none"
    close = "Z" if item.fill else ""
    course = "".join(
        "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in path.tolist()) + close for path in item.paths
    )
    style = f' stroke="{item.stroke}" stroke-width="{item.width:g}"' if item.stroke else ""
    if item.dashes:
        lengths = " ".join(f"{each:g}" for each in item.dashes)
        style += f' stroke-dasharray="{lengths}"'
    if item.opacity < 1:
        style += f' opacity="{item.opacity:g}"'
    return f'<path d="{course}" fill="{fill}"{style}{owned}/>' if course else ""
