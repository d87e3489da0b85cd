"""A user's `rv_continuous` subclass whose formulas were written for one number at a time."""

import copy
import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from agents.support.compiled import Floats
from agents.support.errors import blame, name_of

F = TypeVar("F")


def for_arrays(family: F, inside: float, shapes: list[float]) -> F:
    """A copy whose formulas take arrays, as SciPy expects. They are tried at `inside`."""
    adapted = copy.copy(family)
    for method in ("_pdf", "_cdf", "_sf"):
        formula = getattr(family, method)
        own = not getattr(formula, "__module__", "").startswith("scipy.")
        if own and not _takes(formula, 2, [inside, *shapes]):
            setattr(adapted, method, _Pointwise(formula, _takes(formula, 1, [inside, *shapes])))
    return adapted


def _takes(formula: Callable[..., object], length: int, arguments: list[float]) -> bool:
    try:
        with np.errstate(all="ignore"):
            formula(*(np.full(length, each) for each in arguments))
    except Exception:  # a real fault shows again when it is called on one number
        return False
    return True


class _Pointwise:
    """Calls the formula on arrays of one number if it takes them, as SciPy does, or on numbers."""

    def __init__(self, formula: Callable[..., Floats], as_arrays: bool) -> None:
        self._formula, self._as_arrays = formula, as_arrays

    def __call__(self, *arrays: Floats) -> Floats:
        columns = np.broadcast_arrays(*arrays)
        shape = (-1, 1) if self._as_arrays else (-1,)
        results = np.empty(columns[0].size)
        for index, arguments in enumerate(zip(*(c.reshape(shape) for c in columns), strict=True)):
            try:
                try:
                    results[index : index + 1] = self._formula(*arguments)
                except TypeError:  # only some of its branches take arrays
                    results[index] = self._formula(*(each.item() for each in arguments))
            except OverflowError:
                results[index] = math.nan
            except Exception as error:
                raise blame(error, name_of(self._formula)) from error
        return results.reshape(columns[0].shape)
