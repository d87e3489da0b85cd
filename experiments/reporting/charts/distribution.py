"""Four views of a distribution: density, hazard rate, revenue curve and virtual values."""

import numpy as np

from agents.support.compiled import Floats
from experiments.reporting.drawing import looks
from experiments.reporting.drawing.axis import spanning
from experiments.reporting.drawing.chart import Chart, Dots, Key, Line, Note, Readings, Segments
from experiments.reporting.drawing.looks import Look
from experiments.reporting.wording import short
from experiments.results.findings import Record

_CURVE, _ATOMS = Look(looks.BLUE), Look(looks.VERMILION, width=1.6)
_HULL = Look(looks.VERMILION, dashes=looks.DASHED, width=1.4)
_PRICE = Look(looks.BLACK, dashes=looks.DOTTED, width=1.4)
_MOST_READINGS, _MOST_NAMED = 80, 4


def distribution_charts(portrait: Record) -> list[Chart]:
    data = {k: np.array(v, dtype=float) for k, v in portrait.items() if isinstance(v, list)}
    smooth = bool(data["density"].any())
    density = _by_value(data, "Density" if smooth else "Probability", "density", "atom_mass")
    hazard = _by_value(data, "Hazard rate", "hazard", "atom_hazard")
    return [density, hazard, _revenue(data), _virtual(data, portrait["monopoly_price"], smooth)]


def _readings(name: str, of: str, x: Floats, y: Floats) -> Readings:
    step = len(x) // _MOST_READINGS + 1
    x, y = x[::step], y[::step]
    return Readings(x, y, name, [f"{of} {short(a)}: {short(b)}" for a, b in zip(x, y, strict=True)])


def _by_value(data: dict[str, Floats], title: str, curve: str, stems: str) -> Chart:
    values, heights, atoms, masses = data["values"], data[curve], data["atoms"], data[stems]
    smooth, top = data["density"].any(), np.nanmax(np.r_[masses, 0.0])
    if smooth:
        # A hazard rate that ends in a pole would flatten the rest of the curve.
        peak, usual = np.nanmax(heights), np.nanpercentile(heights, 90)
        top = min(peak, 3 * usual) if curve == "hazard" and usual else peak
    across = spanning("value", values if smooth else [], atoms)
    chart = Chart(title, across, spanning("", [top], floor=0, pad=0.15))
    if smooth:
        chart.layers.append(Line(values, heights, _CURVE))
        chart.readings.append(_readings(title, "value", values, heights))
    if len(atoms):
        tips = masses * top / np.nanmax(masses) if smooth else masses
        chart.layers.append(Segments(atoms, 0 * atoms, atoms, tips, _ATOMS if smooth else _CURVE))
        texts = [f"value {short(a)}: {short(b)}" for a, b in zip(atoms, masses, strict=True)]
        chart.readings.append(Readings(atoms, tips, "Atom", texts, reach="point"))
        if smooth:
            chart.legend.append(Key("atoms, on their own scale", _ATOMS))
            largest = np.argsort(-masses)[:_MOST_NAMED]
            chart.layers += [Note(atoms[i], tips[i], f"{masses[i]:.2g}") for i in largest]
    return chart


def _revenue(data: dict[str, Floats]) -> Chart:
    chance, revenue, hull = data["sale_chance"], data["revenue"], data["hull"]
    return Chart(
        "Revenue curve",
        spanning("chance of a sale", chance, [1], floor=0),
        spanning("", revenue, hull, floor=0, pad=0.1),
        [Line(chance, revenue, _CURVE), Line(chance, hull, _HULL)],
        [Key("revenue", _CURVE), Key("hull", _HULL)],
        [_readings("Revenue", "chance", chance, revenue)],
    )


def _virtual(data: dict[str, Floats], price: float, smooth: bool) -> Chart:
    values, levels = data["virtual_at"], data["virtual"]
    highest = np.nanmax(np.r_[levels, 0.0])
    across = spanning("value", values, [price])
    up = spanning("", np.maximum(levels, -1.5 * highest) if highest else levels, [0])
    return Chart(
        "Ironed virtual value",
        across,
        up,
        [
            Line(values, levels, _CURVE)
            if smooth
            else Dots(values, levels, Look(looks.BLUE, "o", size=2)),
            Segments([across.start], [0], [across.end], [0], Look(looks.GREY, width=1)),
            Segments([price], [up.start], [price], [up.end], _PRICE),
        ],
        [Key("monopoly price", _PRICE)],
        [_readings("Virtual value", "value", values, levels)],
    )
