"""A cached kernel is compiled again exactly when something inside it has changed."""

import subprocess
import sys
from pathlib import Path

HEAD = "from agents.support.compiled import kernel, step\n"
FILES = {
    "sizes": "SCALE = 2\n",
    "shifts": "SHIFT = 0\n",
    "inner": HEAD + "from sizes import SCALE\n@step\ndef scaled(x): return x * SCALE\n",
    "middle": HEAD
    + "import inner, shifts\n@step\ndef both(x): return inner.scaled(x) + shifts.SHIFT",
    "outer": HEAD + "from middle import both\n@kernel\ndef answer(x): return both(x)\n",
}


def answer():
    """The result for 5, and whether it came from the cache."""
    code = "from outer import answer; print(answer(5), len(answer.stats.cache_hits))"
    done = subprocess.run([sys.executable, "-B", "-c", code], capture_output=True, text=True)
    assert not done.stderr
    return tuple(map(int, done.stdout.split()))


def test_edits_to_other_files_are_noticed(folder):
    for name, text in FILES.items():
        Path(f"{name}.py").write_text(text)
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
