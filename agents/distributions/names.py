"""A distribution by its name and parameters."""

import inspect
import math
from collections.abc import Callable, Mapping

import numpy as np
from scipy import stats

from agents.distributions.base import Distribution, Support
from agents.distributions.from_scipy import (
    Family,
    from_family,
    label,
    one_number,
    parameter_names,
    scipy_names,
)
from agents.distributions.spellings import FAMILY_OF, POSITIVE, SPELLINGS, SYNONYMS, Translation
from agents.support.errors import InputError, fold, located, match_name


def named(name: str, /, **parameters: object) -> Distribution:
    """A distribution by name: any of `scipy.stats`, or a common one as people write it.

    Parameters
    ----------
    name
        A name in `scipy.stats`, or "normal", "lognormal", "exponential" or "weibull".
    **parameters
        SciPy's own, with SciPy's meaning; or `args`, as SciPy's `fit` returns them; or:

        - uniform: `low`, `high`
        - normal: `mean`, `sd`, and optional bounds `low`, `high` in the values' units
        - lognormal: `mu`, `sigma` of the logarithm, or `mean`, `sd` of the values
        - exponential: `rate` or `mean`
        - weibull, gamma, pareto: `shape`, `scale`

    Examples
    --------
    >>> named("uniform", low=2, high=6).mean
    4.0
    >>> round(named("gamma", a=2, scale=3).mean, 4)
    6.0
    """
    written = match_name(name, [*scipy_names(), *FAMILY_OF], "distribution")
    family = family_called(written)
    own, spellings = parameter_names(family), SPELLINGS.get(family.name, [])
    given = _spelled(parameters, written, [*own, *(key for s in spellings for key in _keys(s))])
    if "args" in given:
        given = _with_args(family, given)
    required = [key for key in own if key not in ("loc", "scale")]
    if set(required) <= set(given) <= set(own):
        return from_family(family, given)
    for spelling in spellings:
        keys = _keys(spelling)
        if set(filter(keys.get, keys)) <= set(given) <= set(keys):
            return _translated(written, spelling, given)
    if not spellings:
        missing = " and ".join(key for key in required if key not in given)
        raise InputError(f"{written} needs the parameter {missing}.")
    ways = [*map(_keys, spellings), {key: key in required for key in own}]
    found = f"cannot be made from {', '.join(given)}" if given else "needs parameters"
    raise InputError(
        f"{written} {found}. Give {'; or '.join(map(_listed, ways[:-1]))}; "
        f"or SciPy's {_listed(ways[-1])}."
    )


def family_called(name: str, also: tuple[str, ...] = (), what: str = "distribution") -> Family:
    """SciPy's family of this name. Messages also suggest the names in `also`."""
    written = match_name(name, [*scipy_names(), *FAMILY_OF, *also], what)
    return getattr(stats, FAMILY_OF.get(written, written))


def _keys(spelling: Callable[..., Translation]) -> dict[str, bool]:
    """Its keys, and whether each is required."""
    parameters = inspect.signature(spelling).parameters
    return {key: each.default is each.empty for key, each in parameters.items()}


def _listed(keys: Mapping[str, bool]) -> str:
    required = ", ".join(key for key in keys if keys[key])
    optional = ", ".join(key for key in keys if not keys[key])
    return f"{required} (optional: {optional})" if required and optional else required or optional


def _spelled(parameters: Mapping[str, object], name: str, known: list[str]) -> dict[str, object]:
    given = {}
    for key, value in parameters.items():
        meant = SYNONYMS[fold(key)] if SYNONYMS.get(fold(key)) in known else key
        meant = match_name(meant, dict.fromkeys([*known, "args"]), f"parameter of {name}")
        if meant in given:
            raise InputError(f"the parameter {meant} is given twice.")
        given[meant] = value
    return given


def _with_args(family: Family, given: dict[str, object]) -> dict[str, object]:
    args, names = given.pop("args"), parameter_names(family)
    args = args.tolist() if isinstance(args, np.ndarray) else args
    if not isinstance(args, list | tuple) or len(args) > len(names):
        raise InputError(f"`args` of {family.name} must be a list of: {', '.join(names)}.")
    positional = dict(zip(names, args, strict=False))
    if twice := [key for key in given if key in positional]:
        raise InputError(f"the parameter {twice[0]} is given twice: by name, and in `args`.")
    return positional | given


def _translated(
    written: str, spelling: Callable[..., Translation], given: Mapping[str, object]
) -> Distribution:
    numbers = {key: one_number(key, value) for key, value in given.items()}
    name = label(written, numbers)
    with located(name):
        for key, number in numbers.items():
            if key in POSITIVE and not number > 0:
                raise InputError(f"`{key}` must be above 0, not {number:g}.")
            if key not in ("low", "high") and not math.isfinite(number):
                raise InputError(f"`{key}` must be finite.")
        family, parameters = spelling(**numbers)
    distribution = from_family(getattr(stats, family), parameters, name)
    if family == "truncnorm":  # standard deviations round the bounds
        bounds = (numbers.get("low", 0.0), numbers.get("high", math.inf))
        distribution.support = Support(*(max(float(bound), 0.0) for bound in bounds))
    return distribution
