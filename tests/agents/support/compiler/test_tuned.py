"""Our shortcuts through Numba's compiler give what Python gives."""

import gc
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from agents.support.compiled import kernel, step
from agents.support.compiler.choice import WHY_PLAIN
from agents.support.compiler.words import leading_zeros, trailing_zeros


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


PROMISED = """
import numpy as np
from agents.support.compiled import kernel

NO_NEGATIVE_INDICES, LAST = True, -1

@kernel
def written(row, table, one):
    row[-2] += 100
    table[one, -1] = row[-1]
    end, (down, across) = -1, (-2, -3)
    flat = row[-1], row[-2], row[LAST], row[end], row[-one], row[~one], row[-1 - one]
    return flat, table[-1, -1], table[one, -1], table[-1][-2], table[down, across]

@kernel
def at(row, place):
    return row[place]

def arguments():
    return np.arange(20)[10:15], np.arange(40).reshape(10, 4)[5:8], 1
"""


def last_line(code, **environment):
    if not Path("promised.py").exists():  # a newer file would empty the cache
        Path("promised.py").write_text(PROMISED)
    command = [sys.executable, "-c", f"from promised import *; {code}"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    return (done.stdout + done.stderr).splitlines()[-1]


def test_an_index_that_is_written_negative_counts_from_the_end(folder):
    assert last_line("print(written(*arguments()) == written.py_func(*arguments()))") == "True"


@pytest.mark.skipif(WHY_PLAIN is not None, reason="plain njit takes no promises")
def test_a_bounds_check_catches_a_broken_promise_though_the_kernel_is_cached(folder):
    code = "print(at(np.arange(9)[5:], -1))"
    assert last_line(code, NUMBA_BOUNDSCHECK="0") == "4"
    assert last_line(code, NUMBA_BOUNDSCHECK="1") == "IndexError: index is out of bounds"


@kernel
def _count_zeros(word):
    return leading_zeros(word), trailing_zeros(word)


@pytest.mark.parametrize(
    ("word", "zeros"), [(0, (64, 64)), (1, (63, 0)), (40, (58, 3)), (-(2**63), (0, 63))]
)
def test_zeros_are_counted(word, zeros):
    assert _count_zeros(word) == zeros
