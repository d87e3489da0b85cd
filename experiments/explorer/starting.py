"""Where the page starts, and what a choice brings with it so that it runs at once."""

import inspect
import itertools
import math
from collections.abc import Mapping
from typing import Any

from agents.distributions.from_scipy import parameter_names
from agents.distributions.names import family_called
from agents.distributions.spellings import SPELLINGS
from auctions.constraints import CONSTRAINTS
from experiments.explorer.annotations import takes
from experiments.study.paths import value_at

DEFAULT_STUDY: dict[str, Any] = {
    "title": "Auction explorer",
    "constraint": {"kind": "uniform", "bidders": 10, "rank": 3},
    "values": {"distribution": "exponential", "mean": 2},
    "arrivals": {"order": "almighty", "sees_reserves": False},
    "mechanisms": [{"policy": "auto"}],
    "sweep": {"constraint.bidders": [2, 3, 4, 6, 8, 10, 14, 18, 24, 30]},
}
GRAPHS: dict[str, dict[str, float]] = {
    "gnm_random_graph": {"n": 6, "m": 10},
    "complete_graph": {"n": 5},
    "cycle_graph": {"n": 8},
    "path_graph": {"n": 8},
    "star_graph": {"n": 8},
    "wheel_graph": {"n": 6},
    "grid_2d_graph": {"m": 3, "n": 3},
}
_OF_CONSTRAINTS: dict[str, object] = {
    "bidders": 10,
    "rank": 3,
    "total": 3,
    "buyers": 4,
    "items": 3,
    "sizes": [4, 3, 3],
    "capacities": [2, 1, 1],
    "clicks": [100, 55, 30],
    "neighbors": [[0], [0], [0, 1], [1], [1, 2], [2]],
    "matrix": [[1, 0, 0, 1, 1, 0], [0, 1, 0, 1, 0, 1], [0, 0, 1, 0, 1, 1]],
    "sets": [{"members": [0, 1, 2], "capacity": 1}, {"members": [0, 1, 2, 3, 4, 5], "capacity": 2}],
}
_OF_DISTRIBUTIONS = {"mean": 2, "sd": 1, "low": 0, "high": 4, "shape": 3, "scale": 2}
_TRIED_AS_SHAPES = (3, 0.5, 10)


def constraint_of(kind: str, earlier: Mapping[str, object]) -> dict[str, object]:
    """It keeps the `earlier` one's numbers where it can."""
    keys: dict[str, object] = {"kind": kind}
    parameters = inspect.signature(CONSTRAINTS[kind]).parameters
    for name, parameter in parameters.items():
        required = parameter.default is parameter.empty
        if name == "edges" and required:
            keys["graph"] = value_at(earlier, "graph") or graph_of(next(iter(GRAPHS)))
        elif name in _OF_CONSTRAINTS:
            kept = None if "sets" in parameters else value_at(earlier, name)
            keys[name] = kept or _OF_CONSTRAINTS[name]
        elif required:
            keys[name] = first_value(parameter, amount=1)
    return keys


def graph_of(generator: str) -> dict[str, object]:
    return {"generator": generator, **GRAPHS[generator]}


def first_value(parameter: inspect.Parameter, amount: float) -> object:
    """For a key that must be given."""
    taken = takes(parameter.annotation)
    if taken.options:
        return taken.options[0]
    guesses = {float: amount, int: 2, bool: False, list: [1, 1]}
    return next((guess for kind, guess in guesses.items() if kind in taken.types), "")


def distribution_of(name: str) -> dict[str, object]:
    """As people write it where there is a way, and otherwise with SciPy's parameters."""
    family = family_called(name)
    for spelling in SPELLINGS.get(family.name, [])[::-1]:
        parameters = inspect.signature(spelling).parameters
        if set(parameters) <= set(_OF_DISTRIBUTIONS):
            finite = [key for key, each in parameters.items() if each.default != math.inf]
            return {"distribution": name} | {key: _OF_DISTRIBUTIONS[key] for key in finite}
    shapes = [key for key in parameter_names(family) if key not in ("loc", "scale")]
    tried = list(itertools.product(_TRIED_AS_SHAPES, repeat=len(shapes)))
    valid = next((each for each in tried if _allows(family, each)), tried[0])
    return {"distribution": name, **dict(zip(shapes, valid, strict=True))}


def _allows(family: Any, shapes: tuple[float, ...]) -> bool:
    try:
        return not math.isnan(family.support(*shapes)[0])
    except (TypeError, ValueError):  # a few families want arrays
        return False
