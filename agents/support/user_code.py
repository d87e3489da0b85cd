"""The `params` that a study hands to the user's function or class, and the arrays it returns."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agents.support.errors import InputError, located, match_name, name_of

UserCode = Callable[..., Any]
"""The user's function or class. What it returns is unknown until it is checked."""


def with_params(code: object, params: object, arguments: int) -> UserCode:
    """`code` under its own name, with `params` bound. We pass it the first `arguments`."""
    if not callable(code):
        raise InputError(f"`python` must name a function or a class, not {type(code).__name__}.")
    if not params:
        return code
    with located("params"):
        if not isinstance(params, Mapping):
            raise InputError(f"give a table of keys, not {params!r}.")
        bound = functools.partial(code, **_spelled(code, params, arguments))
    bound.__name__ = name_of(code)  # type: ignore[attr-defined]
    return bound


def unbound(code: UserCode) -> UserCode:
    return code.func if isinstance(code, functools.partial) else code


def is_class(code: UserCode) -> bool:
    return isinstance(unbound(code), type)


def returned_array(returned: object, kinds: str) -> NDArray[Any] | None:
    """The user's array, unless it has gaps or is not of one of NumPy's `kinds`."""
    try:
        array = np.asarray(returned)
    except ValueError:  # rows of unequal lengths
        return None
    return array if array.dtype.kind in kinds and not np.ma.is_masked(returned) else None


def _spelled(code: UserCode, params: Mapping[str, object], arguments: int) -> dict[str, object]:
    try:
        parameters = list(inspect.signature(code).parameters.values())
    except (TypeError, ValueError):  # compiled code need not say what it takes
        return dict(params)
    positional = [each for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]
    ours = [each.name for each in positional[:arguments]]
    if clashes := set(ours) & set(params):
        raise InputError(f"{name_of(code)} already gets {min(clashes)!r} from the auction.")
    if any(each.kind is each.VAR_KEYWORD for each in parameters):
        return dict(params)
    free = [p.name for p in parameters if p.name not in ours and p.kind is not p.VAR_POSITIONAL]
    return {match_name(k, free, f"parameter of {name_of(code)}"): v for k, v in params.items()}
