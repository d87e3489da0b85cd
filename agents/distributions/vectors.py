"""A distribution with vector parameters, as one distribution for each entry."""

from collections.abc import Mapping

import numpy as np

from agents.distributions.from_scipy import frozen_parameters, is_frozen
from agents.distributions.variables import Variable, is_variable
from agents.support.errors import InputError


def split_parameters(
    family: str, parameters: Mapping[str, object]
) -> list[dict[str, object]] | None:
    """The parameters of each entry, or None if none of them is a vector."""
    vectors = {}
    for key, value in parameters.items():
        entries = value.tolist() if hasattr(value, "tolist") else value
        listed_anyway = key.casefold() == "args" or (family, key) == ("poisson_binom", "p")
        if isinstance(entries, list | tuple | range) and not listed_anyway:
            vectors[key] = entries
    if not vectors:
        return None
    count = max(map(len, vectors.values()))
    for key, entries in vectors.items():
        if not entries or len(entries) not in (1, count):
            raise InputError(
                f"the parameter {key} has {len(entries):,} entries. "
                "Give one number, or one for each bidder."
            )
    return [
        {**parameters, **{key: entries[index % len(entries)] for key, entries in vectors.items()}}
        for index in range(count)
    ]


def is_vector(source: Variable) -> bool:
    if is_frozen(source):
        return split_parameters(source.dist.name, frozen_parameters(source)) is not None
    return is_variable(source) and np.ndim(source.support()[0]) > 0


def split_vector(source: Variable) -> list[object]:
    """A SciPy object for each entry of one that `is_vector`. Equal entries share an object."""
    if is_frozen(source):
        make, parameters = source.dist, frozen_parameters(source)
    elif hasattr(source, "_dist") or not hasattr(source, "_original_parameters"):
        raise InputError(f"{source} cannot be taken apart. Give a list, with one for each bidder.")
    else:
        make, parameters = type(source), source._original_parameters
    entries = split_parameters(getattr(make, "name", ""), parameters) or []
    made = {key: make(**entry) for key, entry in {repr(each): each for each in entries}.items()}
    return [made[repr(entry)] for entry in entries]
