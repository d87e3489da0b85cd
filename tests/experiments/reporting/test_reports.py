"""The command line, the folder of results, the plots and the report."""

import json
import re
import subprocess
import sys
import warnings
from pathlib import Path
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import experiments
from experiments import load, run, trace
from experiments.study.bundled import examples
from experiments.study.load import load_study

BASE = {
    "constraint": {"kind": "uniform", "bidders": 4, "rank": 2},
    "values": "expon",
    "trials": 200,
}


def test_new_run_report_and_nothing_is_overwritten(auctions):
    auctions("new")
    assert "already exists" in auctions("new", status=2)
    output = auctions("run", "starter.toml", "--trials", "1e3", "--seed", 3)
    assert max(map(len, output.splitlines())) <= 80
    assert "…" not in output
    folder = Path("results/starter")
    record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    assert (record["format"], record["seed"], record["study"]["trials"]) == (1, 3, 1000)
    table = load(folder).table
    pd.testing.assert_frame_equal(
        table, run("starter.toml", trials=1000, seed=3).table, check_exact=True
    )
    pd.testing.assert_frame_equal(table, run(record["study"]).table, check_exact=True)
    assert pd.read_csv(folder / "results.csv").revenue.tolist() == pytest.approx(
        table.revenue.tolist()
    )

    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    assert {"revenue.png", "welfare.svg", "revenue_ratio.png", "tradeoff.svg", "report.html"} < set(
        before
    )
    assert "already holds results" in auctions("run", "starter.toml", "--out", folder, status=2)
    Path("starter.toml").unlink()
    (folder / "report.html").unlink()
    auctions("report", folder)
    assert before == {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_second_run_takes_a_new_folder_and_overwrite_clears_stale_plots(auctions):
    auctions("new", "pairs")
    auctions("run", "pairs.toml", "--trials", 10)
    assert "pairs-2" in auctions("run", "pairs.toml", "--trials", 10)
    run(BASE, mechanisms=[], benchmarks=["vcg"], out="results/pairs", overwrite=True)
    assert not Path("results/pairs/timeline.png").exists()


@pytest.mark.parametrize("name", [name for name in examples() if "/" not in name])
def test_examples_can_be_copied_and_traced(auctions, name):
    auctions("new", name)
    if load_study(f"{name}.toml").keys[0].market:  # its last round is a whole run away
        with Path(f"{name}.toml").open("a") as study:
            study.write("\n[draw]\nround = 30\n")
    assert "Welfare" in auctions("trace", f"{name}.toml")


def test_list_and_describe(auctions):
    listed = " ".join(auctions("list").split())
    assert all(name in listed for name in ("cographic", "balanced-prices", "Not truthful", "reuse"))
    auctions("new", "demo")
    assert re.search(
        r"expon\(scale=2\) +all +2\.0000 +2\.0000 +yes +yes", auctions("describe", "demo.toml")
    )
    assert Path("results/demo-describe/distribution-1.png").exists()


def test_bad_input_exits_with_2_and_one_message(auctions):
    assert auctions("run", "none.toml", status=2) == "Error: none.toml: there is no such file.\n"
    Path("bad.toml").write_text("title = “curly”\n", encoding="utf-8")
    assert "straight quotes" in auctions("run", "bad.toml", status=2)
    assert "no such file" in auctions("report", ".", status=2)
    Path("run.json").write_text('{"format": 99}')
    assert "Upgrade" in auctions("report", ".", status=2)


def test_help_imports_nothing_heavy():
    code = "import sys, experiments.cli; print({'numpy', 'numba', 'pandas'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
        == "set()\n"
    )


def test_users_text_stays_text(auctions):
    hostile = "=SUM(1)<script>[red]$\\x$"
    Path("s.toml").write_text(
        f"title = '{hostile}'\ntrials = 50\nconstraint = {{kind = 'single-item', bidders = 2}}\n"
        f"values = {{name = '{hostile}', points = [1, 2]}}\n"
        f"mechanisms = [{{name = '{hostile}'}}, {{name = \"_a\\u001b[2J\"}}]\nsweep.seed = [1, 2]\n"
    )
    output = auctions("run", "s.toml", "--out", "out")
    assert hostile in output
    assert "\x1b" not in output
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.count("<script") == 1
    assert not re.search(r"(src|href)=", page)
    for image in Path("out").glob("*.svg"):
        assert hostile in "".join(ElementTree.parse(image).getroot().itertext())
    assert "_a" in Path("out/revenue.svg").read_text(encoding="utf-8")
    assert pd.read_csv("out/results.csv").mechanism[0] == "'" + hostile
    assert load("out").table.mechanism[0] == hostile
    assert "<script" not in load("out")._repr_html_()


def test_plot_functions_draw_the_table_on_the_axes_given():
    sweep = {"constraint.bidders": [5, 3, 8], "mechanisms.reserve": ["none", "lazy"]}
    results, ax = run(BASE, sweep=sweep), Figure().subplots()
    assert experiments.plot_revenue(results, ax, where={"mechanisms.reserve": "lazy"}) is ax
    rows = results.table.query("reserve == 'lazy'").sort_values("constraint.bidders")
    assert (
        ax.lines[0].get_xydata().tolist()
        == rows[["constraint.bidders", "revenue"]].to_numpy().tolist()
    )
    assert [t.get_text() for t in ax.get_legend().get_texts()] == [
        "kth-sample + lazy",
        "VCG",
        "Myerson",
    ]
    bound = experiments.plot_ratio(results, Figure().subplots(), measure="welfare").lines[1]
    assert list(bound.get_ydata()) == [2, 2, 2]
    assert experiments.plot_timeline(trace(BASE), ax) is ax
    assert len(experiments.plot_distribution(stats.gamma(2), Figure().subplots(2, 2))) == 4
    assert not plt.get_fignums()


@pytest.mark.parametrize(
    "keys",
    [
        {"trials": 1},
        {"values": {"points": [0]}},
        {"values": {"points": [5]}, "benchmarks": []},
        {"values": {"distribution": "pareto", "b": 1.1, "scale": 1e-12}, "mechanisms": []},
        {"values": lambda rng, size: rng.integers(3, size=size) * rng.random(size)},
        {"constraint": {"kind": "matching", "edges": [[0, 0]]}, "sweep": {"seed": [1, 2]}},
        {
            "sweep": {
                "values": [stats.gamma(2), stats.poisson(3)],
                "arrivals.order": ["random", "given"],
            }
        },
        {
            "constraint": {"kind": "unit-demand", "buyers": 30, "items": 3},
            "arrivals": {"rate": 1},
            "trials": 3,
        },
    ],
)
def test_odd_studies_save_cleanly_and_load_whole(folder, keys):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        results = run(BASE | keys, out="out")
    pd.testing.assert_frame_equal(load("out").table, results.table, check_exact=True)
    assert "nan" not in repr(results).split()


def test_a_run_spares_other_plots_in_its_folder(folder):
    Path("distribution-2.png").write_text("mine")
    with pytest.raises(experiments.InputError, match="already holds"):
        run(BASE, out=folder)


def test_the_summary_counts_each_guarantee_where_it_holds():
    values = [
        stats.expon(),
        stats.pareto(3),
        [{"distribution": "expon"}, {"distribution": "uniform"}],
    ]
    menu = {"kind": "unit-demand", "buyers": 1, "items": 2}
    text = " ".join(
        repr(
            run(
                constraint=menu,
                arrivals={"sees_reserves": False},
                sweep={"values": values},
                trials=10,
            )
        ).split()
    )
    assert text.count("Guaranteed at 1 of 3 sweep points") == 3
