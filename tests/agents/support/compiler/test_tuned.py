"""Our shortcuts through Numba's compiler give what Python gives."""

import gc
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from agents.support.compiled import kernel, step


@step
def _add(target, row, column, amount):
    target[row, column] += amount


@kernel
def _scatter(source, places, target, flags):
    for row in range(len(places)):
        _add(target, row, places[row], source[places[row], row])
        _add(target, 0, -1, 1)
        flags[places[row]] = source[row, -2] > 4
    target[1][0] = source[1:, 0][0]


@pytest.mark.parametrize(
    ("view", "places"),
    [
        (np.s_[:, :], np.array([2, -1, 0])),
        (np.s_[::-1, ::2], np.array([1, 0, 2], np.uint8)),
    ],
)
def test_indexing_matches_python(view, places):
    source = np.arange(24).reshape(4, 6)[view]
    ours, pythons = ((np.zeros((3, 4), order="F"), np.zeros(4, bool)) for _ in range(2))
    _scatter(source, places, *ours)
    _scatter.py_func(source, places, *pythons)
    assert pythons[0].sum() > 3
    assert all((one == other).all() for one, other in zip(ours, pythons, strict=True))
    assert gc.isenabled()


def test_a_bounds_check_catches_a_broken_promise(folder):
    code = "from agents.support.compiled import kernel\nimport numpy as np\n"
    code += "@kernel\ndef at(row, place): return row[place]\nprint(at(np.arange(3), -1))\n"
    outputs = []
    for promise in (False, True):
        Path("last.py").write_text(f"NO_NEGATIVE_INDICES = {promise}\n{code}")
        environment = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
        done = subprocess.run([sys.executable, "last.py"], capture_output=True, env=environment)
        outputs.append((done.stdout + done.stderr).decode().splitlines()[-1])
    assert outputs == ["2", "IndexError: index is out of bounds"]
