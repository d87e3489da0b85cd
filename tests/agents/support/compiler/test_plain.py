"""Where the tuned compiler cannot be trusted, plain `njit` gives the same numbers."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from agents.support.compiler.choice import SWITCH

ROOT = Path(__file__).parents[4]
USE = """
import numpy as np, agents, auctions
from agents.support.compiler.choice import WHY_PLAIN
from agents.support.uniforms import _fill_by_sfc64, uniforms
ours, numpys = (np.random.Generator(np.random.SFC64(1)) for _ in range(2))
assert (uniforms(ours, 5000) == numpys.random(5000)).all()
assert type(_fill_by_sfc64) is type(numba.njit(lambda: 0))
print(WHY_PLAIN)
"""


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("numba.__version__ = '0.99.0'", "0.99.0 is untested"),
        ("import numba.core.typed_passes as m; del m.NativeLowering", "NativeLowering"),
        ("import numba.core.caching as m; del m.Cache._index_key", "_index_key"),
    ],
    ids=["version", "imported name", "overridden name"],
)
def test_another_numba_gets_plain_njit(change, reason, monkeypatch):
    monkeypatch.delenv(SWITCH, raising=False)
    tested = "numba.__version__ = '0.68.0'"
    code = "\n".join(["import numba", tested, change, USE])
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert reason in done.stdout, done.stderr


def test_only_the_compiler_imports_numba():
    importing = {
        path.parent.relative_to(ROOT).as_posix()
        for package in ("agents", "auctions", "environments", "experiments")
        for path in (ROOT / package).rglob("*.py")
        if re.search(r"(?m)^\s*(from|import) (numba|llvmlite)", path.read_text(encoding="utf-8"))
    }
    assert importing == {"agents/support/compiler"}


def test_the_stored_studies_give_their_numbers_on_plain_njit():
    studies = "tests/test_released.py::test_the_same_study_and_seed_give_the_same_numbers"
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", studies],
        capture_output=True,
        text=True,
        cwd=ROOT,
        env=os.environ | {SWITCH: "1"},
    )
    assert done.returncode == 0, done.stdout
