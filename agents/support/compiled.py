"""The decorators that compile kernels, and the array types that kernels take."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from agents.support.compiler.cache import KernelCache
from agents.support.compiler.linking import Kernel, KernelCompiler

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile on first use, release the GIL, and keep the machine code on disk if possible."""
    return _compile(function)


def routine(function: F) -> F:
    """A kernel that neither allocates nor returns an array, so it need not count references."""
    return _compile(function, _nrt=False)


def step(function: F) -> F:
    """A routine for inner loops, which is inlined."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: F, **options: bool) -> F:
    if numba.config.DISABLE_JIT:
        return function
    compiled = Kernel(function, targetoptions=_OPTIONS | options, pipeline_class=KernelCompiler)
    # It fails if neither the install folder nor the user's cache folder is writable.
    with contextlib.suppress(RuntimeError):
        compiled._cache = KernelCache(function)
    return cast(F, compiled)
