"""Numba's cache of machine code, made to notice every change that would alter that code.

Numba watches only the file that defines a kernel. But the kernels that it calls and the constants
that it reads are compiled into it too, so a digest of those joins the cache's key.
"""

import contextlib
import hashlib
import inspect
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import config
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.dispatcher import Dispatcher

from agents.support.compiler import indexing, linking, words


class KernelCache(FunctionCache):  # type: ignore[misc]
    """No fault of the cache stops a run, which then compiles what it needs."""

    def __init__(self, function: Callable[..., Any], options: Mapping[str, object]) -> None:
        super().__init__(function)
        self._options = options
        self._cache_file: _KeyedFiles = _KeyedFiles(self._cache_file)

    def _index_key(self, signature: object, codegen: object) -> tuple[object, ...]:
        settings = (numba.__version__, config.BOUNDSCHECK, config.OPT, self._options)
        text = "\n".join([repr(settings), _translator(), *_ingredients(self._py_func, set())])
        return (*super()._index_key(signature, codegen), hashlib.sha256(text.encode()).hexdigest())

    def save_overload(self, signature: object, result: object) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(signature, result)


class _KeyedFiles:
    """Each file of machine code holds its own key.

    Numba writes its index first, and reuses the names of old files. So after a failed write, or a
    race between two processes, the index can point at the code of another key.
    """

    def __init__(self, files: IndexDataCacheFile) -> None:
        self._files = files
        self.flush = files.flush

    def load(self, key: object) -> object:
        try:
            stored = self._files.load(key)
        except Exception:  # it is damaged, or names a class that has since moved
            with contextlib.suppress(OSError):
                self.flush()
            return None
        return stored[1] if stored is not None and stored[0] == key else None

    def save(self, key: object, code: object) -> None:
        with contextlib.suppress(Exception):  # a full disk, or a damaged index that must stay
            self._files.save(key, (key, code))


@cache
def _translator() -> str:
    """Our part of the compiler is an ingredient of every kernel."""
    return "".join(map(inspect.getsource, (indexing, linking, words)))


def _ingredients(function: FunctionType, seen: set[FunctionType]) -> Iterator[str]:
    """The function's code, and all that it reads from its module or from modules named there."""
    seen.add(function)
    yield repr((function.__defaults__, function.__globals__.get(indexing.PROMISE)))
    for code in _with_nested(function.__code__):
        constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
        yield f"{code.co_code.hex()} {code.co_names} {constants}"
        scopes = [function.__globals__]
        for scope in scopes:
            for value in (scope[name] for name in code.co_names if name in scope):
                if isinstance(value, ModuleType) and value is not np:
                    if all(vars(value) is not each for each in scopes):
                        scopes.append(vars(value))
                elif isinstance(value, Dispatcher) and value.py_func not in seen:
                    yield repr(sorted(value.targetoptions.items()))
                    yield from _ingredients(value.py_func, seen)
                elif isinstance(value, np.ndarray):
                    yield value.tobytes().hex()
                elif isinstance(value, int | float | complex | str | tuple | np.generic):
                    yield repr(value)
                elif isinstance(value, type):
                    yield repr(getattr(value, "_fields", ()))


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_nested(constant)
