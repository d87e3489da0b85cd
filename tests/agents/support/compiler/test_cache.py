"""A cached kernel is compiled again exactly when something inside it has changed."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from agents.support.compiler.choice import SWITCH, WHY_PLAIN

pytestmark = pytest.mark.skipif(WHY_PLAIN is not None, reason="plain njit keeps no cache")

HEAD = "from agents.support.compiled import kernel, step\n"
FILES = {
    "sizes": "SCALE = 2\n",
    "shifts": "SHIFT = 0\n",
    "inner": HEAD + "from sizes import SCALE\n@step\ndef scaled(x): return x * SCALE\n",
    "middle": HEAD
    + "import inner, shifts\n@step\ndef both(x): return inner.scaled(x) + shifts.SHIFT",
    "outer": HEAD + "from middle import both\n@kernel\ndef answer(x): return both(x)\n",
}


@pytest.fixture(autouse=True)
def modules(folder, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    for name, text in FILES.items():
        Path(f"{name}.py").write_text(text)


def answer(most_bytes=None):
    """The result for 5, and whether it came from the cache."""
    code = "from outer import answer; print(answer(5), len(answer.stats.cache_hits))"
    if most_bytes is not None:  # to a file, as on a disk that is filling up
        limit = f"resource.RLIMIT_FSIZE, ({most_bytes}, {most_bytes})"
        code = f"import resource; resource.setrlimit({limit}); {code}"
    done = subprocess.run([sys.executable, "-B", "-c", code], capture_output=True, text=True)
    assert not done.stderr
    return tuple(map(int, done.stdout.split()))


def test_edits_to_other_files_are_noticed(folder):
    assert answer() == (10, 0)
    assert answer() == (10, 1)
    for name, old, new, expected in (
        ("inner", "x * SCALE", "x ** SCALE", 25),
        ("sizes", "2", "3", 125),
        ("shifts", "0", "1", 126),
    ):
        Path(f"{name}.py").write_text(FILES[name].replace(old, new))
        assert answer() == (expected, 0)
    for index in folder.rglob("outer*.nbi"):
        index.write_bytes(index.read_bytes()[:-20])
    assert answer() == (126, 0)


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_full_disk_neither_stops_a_run_nor_revives_old_code(folder):
    assert answer(most_bytes=0) == (10, 0)
    assert answer() == (10, 0)
    (index,), (code,) = folder.rglob("outer*.nbi"), folder.rglob("outer*.nbc")
    old_index, old_code = index.read_bytes(), code.read_bytes()
    Path("outer.py").write_text(FILES["outer"].replace("both(x)", "both(x) + 1"))
    assert answer(most_bytes=len(old_code) // 2) == (11, 0)
    assert index.read_bytes() != old_index
    assert code.read_bytes() == old_code
    assert answer() == (11, 0)
    index.write_bytes(old_index[:-20])
    assert answer(most_bytes=0) == (11, 0)


def test_plain_njit_runs_no_old_code(monkeypatch):
    monkeypatch.setenv(SWITCH, "1")
    assert answer() == (10, 0)
    Path("sizes.py").write_text("SCALE = 3")
    assert answer() == (15, 0)
