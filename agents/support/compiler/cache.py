"""Numba's cache of machine code, made to notice every change that would alter that code.

Numba watches only the file that defines a kernel. But the kernels that it calls and the constants
that it reads are compiled into it too, so a digest of those joins the cache's key.
"""

import hashlib
import inspect
import pickle
from collections.abc import Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType

import numpy as np
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher

from agents.support.compiler import indexing, linking


class KernelCache(FunctionCache):  # type: ignore[misc]
    def _index_key(self, signature: object, codegen: object) -> tuple[object, ...]:
        text = "\n".join([_translator(), *_ingredients(self._py_func, set())])
        return (*super()._index_key(signature, codegen), hashlib.sha256(text.encode()).hexdigest())

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except (ImportError, AttributeError, EOFError, pickle.UnpicklingError):
            self.flush()  # it is damaged, or names a class that has since moved
            return None


@cache
def _translator() -> str:
    """Our part of the compiler is an ingredient of every kernel."""
    return inspect.getsource(indexing) + inspect.getsource(linking)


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
                    scopes += [vars(value)] * all(vars(value) is not each for each in scopes)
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
