"""Build `[values]`: a distribution for every bidder."""

import copy
import inspect
import numbers
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Annotated, Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from agents.distributions.base import Distribution
from agents.distributions.coerce import as_distribution, is_observations, owner
from agents.distributions.density import from_density
from agents.distributions.functions import HALF_LINE, from_cdf, from_quantile
from agents.distributions.mixture import Mixture
from agents.distributions.names import named
from agents.distributions.points import Points
from agents.distributions.vectors import is_vector, split_parameters, split_vector
from agents.sources.population import Population
from agents.support.errors import InputError, fold, located
from agents.support.parameters import whole_number
from agents.support.user_code import with_params
from auctions.constraints.base import MOST_BIDDERS
from experiments.files.bids.values import read_bids
from experiments.files.schema import Model, one_of, spelled
from experiments.study.inputs import Inputs, file_name
from experiments.study.logs.recovered import names_a_log, observed_in_log
from experiments.study.observed import (
    FIT_KEYS,
    FileFitKeys,
    ListedFitKeys,
    Observed,
    file_label,
    observed_in_file,
    observed_in_list,
)


def build_population(given: object, bidders: int, inputs: Inputs) -> Population:
    if not _is_list_of_tables(given):
        return Population(_counted(given, bidders, inputs, exactly=bidders))
    counted = []
    for index, entry in enumerate(given):
        with located(f"entry {index}"):
            counted += _counted(entry, 1, inputs)
    _require_total(sum(count for _, count in counted), bidders)
    return Population(counted)


def build_distribution(given: object, inputs: Inputs) -> Distribution:
    return inputs.once(("distribution", given), lambda: _build(given, inputs))


def find_observed(given: Any, inputs: Inputs) -> Iterator[Observed]:
    """Each set of observed numbers in `[values]`, mixtures included, with no fit made yet."""
    if _is_list_of_tables(given):
        for index, entry in enumerate(given):
            with located(f"entry {index}"):
                yield from find_observed(entry, inputs)
    elif is_observations(given):
        yield observed_in_list(given, {}, inputs)
    elif isinstance(given, Mapping):
        name, table = _take(_take(_take(given, "count", 1)[1], "weight", 1)[1], "name", None)
        yield from find_observed(_take(table, "mixture", None)[0], inputs)
        observed = inputs.once(("observed", table), lambda: _observed(table, inputs))
        if observed is not None:
            yield observed if name is None else observed._replace(name=str(name))


def _observed(table: Mapping[str, Any], inputs: Inputs) -> Observed | None:
    if names_a_log(table):
        return observed_in_log(table, inputs)
    for form in ("file", "points", "python", "distribution"):
        source, keys = _take(table, form, None)
        if source is None:
            continue
        if form == "file":
            return observed_in_file(source, keys, inputs)
        source = inputs.code(source) if form == "python" else source
        if form == "points" or is_observations(source):
            return observed_in_list(source, keys, inputs)
    return None


def _is_list_of_tables(given: object) -> TypeGuard[Sequence[object]]:
    """A list of plain numbers is a list of observations."""
    return isinstance(given, list | tuple) and not all(isinstance(x, numbers.Real) for x in given)


def _counted(
    given: object, default: int, inputs: Inputs, exactly: int | None = None
) -> list[tuple[Distribution, int]]:
    stated, given = _take(given, "count", None)
    count = whole_number(default if stated is None else stated, "count", 1, MOST_BIDDERS)
    if exactly is not None:
        _require_total(count, exactly)
    entries = _one_for_each_bidder(given, inputs)
    if entries is None:
        return [(build_distribution(given, inputs), count)]
    if len(entries) != count and (stated is not None or exactly is not None):
        raise InputError(
            f"its parameters have {len(entries):,} entries, one for each bidder, "
            f"but there are {count:,} bidders."
        )
    return [(build_distribution(entry, inputs), 1) for entry in entries]


def _one_for_each_bidder(given: object, inputs: Inputs) -> list[dict[str, Any]] | None:
    """A table for each entry of its parameters, if some of them are vectors."""
    table = given if isinstance(given, Mapping) else {"distribution": given}
    if sum(fold(str(key)) in (*_FORMS, *FIT_KEYS) for key in table) != 1:
        return None
    source, rest = _take(table, "distribution", None)
    reference, others = _take(table, "python", None)
    if reference is not None and not _take(others, "name", None)[1]:
        source, rest = inputs.code(reference), others
    if isinstance(source, str):
        name, parameters = _take(rest, "name", None)
        entries = split_parameters(fold(source).replace("-", "_"), parameters)
        return entries and [{"distribution": source, "name": name, **each} for each in entries]
    if not is_vector(owner(source)):
        return None
    return [{"distribution": each, **rest} for each in split_vector(owner(source))]


def _require_total(described: int, bidders: int) -> None:
    if described != bidders:
        raise InputError(
            f"the counts add up to {described:,}, but the constraint has {bidders:,} bidders. "
            "Correct a `count`, or use a single [values] table for identical bidders."
        )


def _take(given: object, name: str, default: object) -> tuple[Any, Any]:
    """The value of one key, and the table without it."""
    if not isinstance(given, Mapping):
        return default, given
    value = next((given[key] for key in given if fold(str(key)) == name), default)
    return value, {key: each for key, each in given.items() if fold(str(key)) != name}


def _build(given: object, inputs: Inputs) -> Distribution:
    if isinstance(given, str):
        return named(given)
    if not isinstance(given, Mapping):
        return as_distribution(given)
    name, given = _take(given, "name", None)
    forms = [fold(str(key)) for key in given if fold(str(key)) in _FORMS]
    if len(forms) != 1:
        if not forms:
            known = [
                *_FORMS,
                *FileFitKeys.model_fields,
                "weights",
                "form",
                "support",
                "loc",
                "scale",
            ]
            spelled({key: None for key in given if len(str(key)) > 2}, known)
        raise InputError(f"give exactly one of the keys {', '.join(_FORMS)}.")
    if names_a_log(given) or any(fold(str(key)) in FIT_KEYS for key in given):
        observed = _observed(given, inputs)
        if observed is None:
            raise InputError(
                "`fit`, `censored`, `closing`, `reserve` and the like apply only to observed "
                "numbers. Give them as a `file`, or as `points`."
            )
        distribution = observed.distribution()
    else:
        distribution = _FORMS[forms[0]](*_take(given, forms[0], None), inputs)
    if name is not None:
        distribution = copy.copy(distribution)
        distribution.name = str(name)
    return distribution


def _from_name(name: object, keys: dict[str, Any], inputs: Inputs) -> Distribution:
    if isinstance(name, str):
        return named(name, **keys)
    spelled(keys, ())
    return as_distribution(name)


def _from_points(points: ArrayLike, keys: dict[str, Any], inputs: Inputs) -> Distribution:
    made = Points(points, **spelled(keys, ListedFitKeys.model_fields))
    if keys or isinstance(points, list | tuple | range):
        return made
    return made.observed_in(np.size(points))


def _from_mixture(entries: object, keys: dict[str, Any], inputs: Inputs) -> Distribution:
    spelled(keys, ())
    if not isinstance(entries, list | tuple) or not entries:
        raise InputError("mixture must be a list of tables, each with a `weight`.")
    parts, weights = [], []
    for index, entry in enumerate(entries):
        with located(f"mixture[{index}]"):
            weight, rest = _take(entry, "weight", None)
            if weight is None:
                raise InputError("the key `weight` is missing.")
            parts.append(build_distribution(rest, inputs))
            weights.append(weight)
    return Mixture(parts, weights)


def _from_file(file: object, keys: dict[str, Any], inputs: Inputs) -> Distribution:
    read = FileFitKeys.read(keys)
    bids, weights, table = inputs.read(file, read_bids, read)
    inputs.account(file, table.ledger)
    with located(file_name(file)):
        made = Points(bids, weights, name=file_label(read, len(bids)))
    # Weights that are not whole are chances, and say nothing of how much was observed.
    return made if np.mod(weights, 1).any() else made.observed_in(float(np.sum(weights)))


class _PythonKeys(Model):
    form: Annotated[str, one_of(("sampler", "density", "cdf", "quantile"), "form")] = "sampler"
    support: Any = None
    params: Mapping[str, object] | None = None


def _from_python(reference: object, keys: dict[str, Any], inputs: Inputs) -> Distribution:
    read, code = _PythonKeys.read(keys), inputs.code(reference)
    if read.params:
        code = with_params(code, read.params, arguments=2 if read.form == "sampler" else 1)
    if read.form != "sampler" and not callable(code):
        raise InputError(f"a {read.form} must be a function, not {type(code).__name__}.")
    if read.form in ("density", "cdf"):
        make = from_density if read.form == "density" else from_cdf
        return make(code, HALF_LINE if read.support is None else read.support)
    if read.support is not None:
        raise InputError('`support` applies only with form = "density" or form = "cdf".')
    if read.form == "quantile":
        return from_quantile(code)
    if inspect.isfunction(code) and code.__code__.co_argcount == 1:
        raise InputError(
            f"{code.__name__} takes one argument, so it is not a sampler f(rng, size). "
            'Add form = "density", "cdf" or "quantile".'
        )
    return as_distribution(code)


_FORMS: dict[str, Callable[[Any, dict[str, Any], Inputs], Distribution]] = {
    "distribution": _from_name,
    "points": _from_points,
    "mixture": _from_mixture,
    "file": _from_file,
    "python": _from_python,
}
