"""The user's Matplotlib settings, and the figures that we save."""

from pathlib import Path

import matplotlib as mpl

from experiments import run

STUDY = {
    "title": "from $1 to $2",
    "constraint": {"kind": "single-item", "bidders": 2},
    "values": "uniform",
    "trials": 50,
}
SETTINGS = {
    "text.usetex": True,
    "font.size": 40,
    "axes.facecolor": "black",
    "lines.linewidth": 9,
    "text.parse_math": False,
    "font.family": "No Such Font",
    "savefig.bbox": "tight",
    "savefig.transparent": True,
    "figure.facecolor": "black",
    "svg.fonttype": "path",
}


def test_a_matplotlibrc_neither_changes_saved_plots_nor_is_changed(folder):
    results = run(STUDY)
    results.save("plain")
    with mpl.rc_context(SETTINGS):
        results.save("styled")
        assert mpl.rcParams["savefig.transparent"]
    images = [path.name for path in Path("plain").glob("*.png")]
    assert len(images) > 5
    for name in images:
        assert Path("styled", name).read_bytes() == Path("plain", name).read_bytes(), name


def test_plots_are_drawn_without_latex(folder):
    with mpl.rc_context({"text.usetex": True}):
        run(STUDY, out="out")
    assert "from $1 to $2" in Path("out/revenue.svg").read_text(encoding="utf-8")
