"""Node names that may be one name, typed in two ways."""

from pathlib import Path

import pytest

from experiments import run


@pytest.mark.parametrize(
    ("name", "doubtful"), [("CY", True), ("cy.", True), ("\uff43\uff59", True), ("cyd", False)]
)
def test_names_that_look_alike_stay_apart_with_a_notice(folder, name, doubtful):
    Path("g.csv").write_text(f"source,target\nann,bob\nbob,cy\n{name},ann\n", encoding="utf-8")
    graph = {"kind": "graphic", "file": "g.csv"}
    results = run(constraint=graph, values={"points": [1]}, mechanisms=[], trials=2)
    assert results.table.welfare[0] == 3
    assert any("different nodes" in notice for notice in results.notices) == doubtful
