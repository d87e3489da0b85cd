"""Which compiler serves: the tuned one where it is known to work, and otherwise plain `njit`."""

import os
from collections.abc import Callable
from typing import Any

import numba

TESTED = ("0.61", "0.62", "0.63", "0.64", "0.65", "0.66", "0.67", "0.68")
"""The versions of Numba on which the tuned compiler has passed its tests and the stored studies."""
SWITCH = "AUCTIONS_PLAIN_NUMBA"

Function = Callable[..., Any]


def _why_plain() -> str | None:
    if os.environ.get(SWITCH, "0") not in ("", "0"):
        return f"{SWITCH} is set"
    if ".".join(numba.__version__.split(".")[:2]) not in TESTED:
        return f"Numba {numba.__version__} is untested, unlike {TESTED[-1]}"
    try:
        from agents.support.compiler import tuned

        tuned.require_internals()
    except Exception as error:  # subclassing what has changed can fail in any way
        return f"Numba {numba.__version__} is not as expected ({error})"
    return None


WHY_PLAIN = _why_plain()
"""None if the tuned compiler serves."""


def compile_lazily(function: Function, *, allocates: bool, inline: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    if WHY_PLAIN is None:
        from agents.support.compiler import tuned

        return tuned.compile_lazily(function, allocates=allocates, inline=inline)
    # Uncached, because Numba's own cache misses an edit to what a kernel calls or reads.
    compiled: Function = numba.njit(function, nogil=True, error_model="numpy")
    return compiled
