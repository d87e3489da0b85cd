"""The decorators that compile kernels, and the array types that kernels take."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from agents.support.compiler.choice import compile_lazily

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first use, release the GIL, and keep the machine code on disk if possible."""
    return cast(F, compile_lazily(function, allocates=True, inline=False))


def routine(function: F) -> F:
    """A kernel that neither allocates nor returns an array, so it need not count references."""
    return cast(F, compile_lazily(function, allocates=False, inline=False))


def step(function: F) -> F:
    """A routine for inner loops, which is inlined."""
    return cast(F, compile_lazily(function, allocates=False, inline=True))
