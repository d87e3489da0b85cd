"""Pickle the user's code by value, with the everyday Python that cloudpickle alone refuses."""

import enum
import functools
import io
import marshal
import sys
import threading
import types
import weakref
from collections.abc import Callable
from typing import Any

import cloudpickle

_CACHED: type = type(functools.cache(abs))
_MADE_AFRESH: dict[type, Callable[[], object]] = {
    type(threading.Lock()): threading.Lock,
    type(threading.RLock()): threading.RLock,  # inside a cached_property, up to Python 3.11
}


def dumps(thing: object) -> bytes:
    buffer = io.BytesIO()
    CodePickler(buffer).dump(thing)
    return buffer.getvalue()


class CodePickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Caches arrive empty, and locks open."""

    def reducer_override(self, thing: Any) -> Any:
        kind = type(thing)
        if kind is types.CodeType:  # cloudpickle drops the file's name, which errors show
            return marshal.loads, (marshal.dumps(thing),)
        if kind in _MADE_AFRESH:
            return _MADE_AFRESH[kind], ()
        if kind is threading.local:
            return kind, (), vars(thing), None, None, _fill
        if kind in (weakref.WeakKeyDictionary, weakref.WeakValueDictionary):  # in singledispatch
            return kind, (), None, None, iter(list(thing.items()))
        if kind is _CACHED and not _importable(thing):
            return _cached, (thing.__wrapped__, thing.cache_parameters()), vars(thing)
        if kind is types.ModuleType and thing.__name__ not in sys.modules:
            # Filled once it exists, since modules may import each other.
            names = {name: each for name, each in vars(thing).items() if name != "__builtins__"}
            return kind, (thing.__name__,), names, None, None, _fill
        reduced = super().reducer_override(thing)
        if isinstance(thing, enum.EnumType) and reduced is not NotImplemented:
            *start, state, items, pairs, set_state = reduced
            members = {name: vars(each) for name, each in vars(thing)["_member_map_"].items()}
            return *start, (set_state, state, members), items, pairs, _fill_enum
        return reduced


def _importable(function: object) -> bool:
    module = getattr(function, "__module__", "__main__")
    found = None if module == "__main__" else sys.modules.get(module)
    for name in getattr(function, "__qualname__", "").split("."):
        found = getattr(found, name, None)
    return found is function


def _cached(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)


def _fill(thing: object, names: dict[str, object]) -> None:
    vars(thing).update(names)


def _fill_enum(kind: Any, parts: tuple[Any, object, dict[str, dict[str, object]]]) -> None:
    """cloudpickle restores the members' values, but not what their `__init__` gave them."""
    set_state, state, members = parts
    set_state(kind, state)
    for name, attributes in members.items():
        _fill(kind[name], attributes)
