"""The manual's examples run, and its names and links exist."""

import importlib
import re
import runpy
import shlex
import tomllib
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest
from nbclient import NotebookClient

from experiments import run
from experiments.files.bids.values import BidKeys
from experiments.study import keys
from experiments.study.learners import LEARNERS
from experiments.study.logs.keys import ReplayKeys

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|toml|csv|console|text)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def read(path):
    return (ROOT / path).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(read(p))], ids=lambda p: p.name)
def test_examples_run(auctions, page):
    """A block that starts with a file's name is that file, text is output, and the rest are run."""
    namespace, printed = {}, []
    for language, text in BLOCK.findall(read(page)):
        if named := re.match(r"# (\w+\.\w+)\n", text):
            Path(named.group(1)).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, namespace)
        elif language == "text":
            assert " ".join(text.split()) in " ".join("".join(printed).split())
        else:
            assert language == "console"
            for line in text.splitlines():
                printed.append(auctions(*shlex.split(line.removeprefix("$ auctions "))))
                assert printed[-1]
    plt.close("all")


def test_the_notebook_runs(monkeypatch, folder):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300).execute()
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert sum("image/png" in each for each in shown) == 3
    assert any("of Myerson" in each.get("text/html", "") for each in shown)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", read(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", read(path))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_catalogue_is_current():
    catalogue = runpy.run_path(str(ROOT / "docs" / "catalogue.py"))
    assert catalogue["current_page"]() == read("docs/policies.md"), "run `make catalogue`"


def test_every_public_name_key_and_column_is_documented():
    packages = map(importlib.import_module, ("agents", "auctions", "environments", "experiments"))
    tables = (
        keys.StudyKeys,
        keys.ArrivalKeys,
        keys.MechanismKeys,
        keys.DrawKeys,
        keys.BidderKeys,
        keys.MarketKeys,
        *(each.keys for each in LEARNERS.values()),
        BidKeys,
        ReplayKeys,
    )
    timed = run(
        constraint={"kind": "single-item", "bidders": 1},
        values="expon",
        arrivals={"rate": 1},
        trials=2,
    )
    for text, names in (
        (read("docs/python.md"), [name for package in packages for name in package.__all__]),
        (
            "".join(
                read(f"docs/{page}.md") for page in ("study-file", "data-files", "markets", "logs")
            ),
            [k for t in tables for k in t.model_fields],
        ),
        (read("docs/results.md"), [*timed.table.columns, *timed.record]),
    ):
        assert [name for name in names if not re.search(rf"`\[*{name}\b", text)] == []


def test_the_citation_and_changelog_have_the_version():
    version = tomllib.loads(read("pyproject.toml"))["project"]["version"]
    assert f"\nversion: {version}\n" in read("CITATION.cff")
    assert re.findall(r"(?m)^## (\d.*)", read("CHANGELOG.md"))[0] == version
