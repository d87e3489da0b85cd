"""Charts hold the table's numbers, and are drawn where their axes say."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from experiments import InputError, run
from experiments.files.folders import FIGURES
from experiments.reporting.drawing import looks
from experiments.reporting.drawing.axis import Axis, spanning
from experiments.reporting.drawing.chart import Boxes, Chart, Line, Sheet
from experiments.reporting.drawing.layout import lay_out
from experiments.reporting.drawing.saving import save_sheet

PAIR = {"constraint": {"kind": "single-item", "bidders": 2}, "values": "uniform", "trials": 300}


def axes():
    return Figure().subplots()


def test_bars_are_as_long_as_the_means_and_lifts():
    results = run(PAIR, mechanisms=[{"policy": "fixed-price", "price": 0.1}], baseline="vcg")
    for column in ("revenue", "welfare", "revenue_lift"):
        widths = [bar.get_width() for bar in results.plot(column, axes()).patches]
        assert widths == pytest.approx(results.table[column].tolist())
    for name in ("cumulative", "cost", "cost_lift", "recovered"):
        with pytest.raises(InputError, match=r"needs a \[log\]"):
            results.plot(name, axes())


def test_bids_are_plotted_against_values():
    *_, curve = run(PAIR, mechanisms=[{"policy": "first-price"}]).plot("bids", axes()).lines
    assert curve.get_ydata() == pytest.approx(curve.get_xdata() / 2, abs=1e-3)


def test_two_keys_of_a_mechanism_give_a_heat_map(folder):
    sweep = {"mechanisms.0.reserve": [0.0, 0.9], "mechanisms.0.price": [0.1, 0.6, 0.8]}
    mechanisms = [{"policy": "fixed-price"}, {"policy": "second-price"}]
    results = run(PAIR, mechanisms=mechanisms, sweep=sweep, out="out")
    cells = results.plot("revenue_map", axes()).patches
    darkness = [-sum(cell.get_facecolor()[:3]) for cell in cells]
    means = results.table.query("policy == 'fixed-price'").revenue.to_numpy()
    assert np.argsort(darkness, stable=True).tolist() == np.argsort(means, stable=True).tolist()
    assert "second-price" not in Path("out/revenue_map.svg").read_text(encoding="utf-8")
    assert {"revenue_map", "welfare_map"} < {p.stem for p in Path("out").glob("*.png")} < {*FIGURES}


def test_a_log_gets_its_running_total_and_every_reserve(folder):
    Path("log.csv").write_text("auction,bid\na,10\na,4\nb,7\nb,6\nc,3\nc,1\n")
    log = {"file": "log.csv", "auction": "auction", "bid": "bid", "warmup": 0}
    results = run(log=log, mechanisms=[{"policy": "second-price", "reserve": 5}], out="out")
    assert results.plot("cumulative", axes()).lines[0].get_ydata() == pytest.approx([0, 5, 11, 11])
    curve = dict(results.plot("reserves", axes()).lines[0].get_xydata().tolist())
    assert (curve[0], curve[7]) == pytest.approx((11 / 3, 14 / 3))
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.index("assumed not to react") < page.index("<h2>Ranking")
    assert "Auction a of the log" in page
    assert "Myerson" not in page
    assert {"cumulative", "reserves"} < {p.stem for p in Path("out").glob("*.svg")} < {*FIGURES}


def test_mechanisms_differ_without_colour():
    assert len({look.colour for look in map(looks.nth_look, range(10))}) == 10
    assert len({look.marker for look in map(looks.nth_look, range(10))}) == 10
    assert len({(look.marker, look.dashes) for look in map(looks.nth_look, range(20))}) == 20


def test_the_png_and_the_svg_put_a_box_in_the_same_place(folder):
    box = Boxes([1], [6], [4], [9], ["#ff0000"])
    save_sheet(Sheet("", [Chart("A box", Axis("x", 0, 10), Axis("y", 0, 10), [box])]), Path("box"))
    root = ElementTree.parse("box.svg").getroot()
    [course] = [each.get("d") for each in root if each.get("fill") == "#ff0000"]
    corners = np.array([pair.split(",") for pair in course.strip("MZ").split()], float)
    pixels = np.asarray(Image.open("box.png"))
    red = np.argwhere((pixels == (255, 0, 0)).all(axis=2))[:, ::-1]
    red = red * float(root.get("width")) / pixels.shape[1]
    assert red.min(axis=0) == pytest.approx(corners.min(axis=0), abs=1.5)
    assert red.max(axis=0) == pytest.approx(corners.max(axis=0), abs=1.5)
    ticks = [each for each in root if each.text in ("4", "6")]
    across = {each.text: float(each.get("x")) for each in ticks if each.get("text-anchor") != "end"}
    up = {each.text: float(each.get("y")) for each in ticks if each.get("text-anchor") == "end"}
    assert corners.max(axis=0) == pytest.approx((across["4"], up["6"] - 4), abs=1)


def test_a_curve_breaks_at_a_gap_and_where_it_leaves_the_axes():
    line = Line(range(8), [1, 1, np.nan, 1, 1, 99, 1, 1], looks.Look("#ff0000"))
    scene = lay_out(Chart("", Axis("", 0, 7), Axis("", 0, 2), [line]), 400)
    assert [len(path) for path in scene.items[-1].paths] == [2, 2, 2]


@pytest.mark.parametrize(
    "values", [[0, 0], [5], [1e-13, 3e-13], [1e12, 4e12], [-0.3, 0.33], [1000.001, 1000.004]]
)
def test_an_axis_holds_its_values_and_has_distinct_ticks(values):
    axis = spanning("", values)
    texts = [tick.text for tick in axis.ticks(3)]
    assert axis.start < min(values) <= max(values) < axis.end
    assert len(set(texts)) == len(texts) >= 3
