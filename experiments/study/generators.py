"""Graphs from networkx's generators, refused before they are built if they would be too large."""

import inspect
import math
import numbers
from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any

import networkx as nx

from agents.support.errors import InputError, fold, match_name
from auctions.constraints.base import MOST_BIDDERS
from experiments.files.limits import require_at_most
from experiments.files.schema import spelled

_SIZES: dict[str, Callable[[Any], float]] = {
    "path_graph cycle_graph star_graph random_labeled_tree": lambda g: g.n,
    "wheel_graph ladder_graph circular_ladder_graph full_rary_tree": lambda g: 3 * g.n,
    "complete_graph": lambda g: g.n * (g.n - 1) / 2,
    "complete_bipartite_graph": lambda g: g.n1 * g.n2,
    "grid_2d_graph triangular_lattice_graph hexagonal_lattice_graph": lambda g: 2 * g.m * g.n,
    "gnm_random_graph": lambda g: max(g.n, g.m),
    "gnp_random_graph erdos_renyi_graph binomial_graph": lambda g: g.n**2 * max(g.p / 2, 1e-3),
    "fast_gnp_random_graph": lambda g: max(g.n, g.n**2 * g.p / 2),
    "barabasi_albert_graph powerlaw_cluster_graph": lambda g: g.n * g.m,
    "watts_strogatz_graph connected_watts_strogatz_graph": lambda g: g.n * max(g.k / 2, 1),
    "random_regular_graph": lambda g: g.n * max(g.d / 2, 1),
    "bipartite.random_graph": lambda g: max(g.n + g.m, g.n * g.m * g.p),
    "bipartite.gnmk_random_graph": lambda g: max(g.n + g.m, g.k),
    "balanced_tree": lambda g: max(g.r**g.h, g.h),
    "hypercube_graph": lambda g: g.n * 2 ** (g.n - 1),
    "binomial_tree": lambda g: 2**g.n,
    "mycielski_graph dorogovtsev_goltsev_mendes_graph": lambda g: 3**g.n,
    "kneser_graph": lambda g: math.comb(int(min(g.n, 1e4)), int(min(g.k, 1e4))) ** 2,
    "sudoku_graph": lambda g: 2 * g.n**6,
    "navigable_small_world_graph": lambda g: g.n ** (2 * getattr(g, "dim", 2)),
}
"""About how many edges or nodes a generator makes. The others get a cautious estimate."""


def generate(keys: Mapping[str, Any]) -> Any:
    """A generator that takes a `seed` gets 0 by default, so a study always means one graph."""
    arguments = {key: value for key, value in keys.items() if fold(key) != "generator"}
    if len(arguments) == len(keys):
        raise InputError('name a networkx generator, as in {generator = "star_graph", n = 50}.')
    known = _generators()
    name = match_name(next(keys[key] for key in keys if key not in arguments), known, "generator")
    parameters = [p for p in inspect.signature(known[name]).parameters if p not in _NOT_KEYS]
    arguments = {
        key: int(value) if isinstance(value, float) and value.is_integer() and value > 1 else value
        for key, value in spelled(arguments, parameters).items()
    }
    require_at_most(_size(name, arguments), MOST_BIDDERS, "edges or nodes")
    if "seed" in parameters:
        arguments.setdefault("seed", 0)
    try:
        graph = known[name](**arguments)
    except Exception as error:  # generators do not check their arguments, so anything can come
        raise InputError(f"{name}({', '.join(parameters)}) failed: {error}.") from None
    if not isinstance(graph, nx.Graph):
        raise InputError(f"{name} does not make a graph.")
    return graph


_NOT_KEYS = ("create_using", "backend", "backend_kwargs")


def _generators() -> dict[str, Any]:
    found = {}
    for prefix, module in (("", nx.generators), ("bipartite.", nx.bipartite.generators)):
        for name, function in vars(module).items():
            if callable(function) and ".generators" in getattr(function, "__module__", ""):
                found[name if getattr(nx, name, None) is function else prefix + name] = function
    return found


def _size(name: str, arguments: dict[str, Any]) -> float:
    sizes = {key: _magnitude(value) for key, value in arguments.items() if key != "seed"}
    try:
        for names, estimate in _SIZES.items():
            if name in names.split():
                return float(estimate(SimpleNamespace(**sizes)))
        if name == "grid_graph":
            return float(len(arguments["dim"]) * math.prod(map(_magnitude, arguments["dim"])))
        return math.prod(max(size, 1.0) for size in sizes.values()) ** 2 / 2
    except OverflowError:
        return math.inf
    except (AttributeError, KeyError, TypeError, ValueError, ZeroDivisionError):
        return 0.0  # a missing or senseless argument, which the generator will name


def _magnitude(value: Any) -> float:
    if isinstance(value, list | tuple):
        return float(sum(max(_magnitude(each), 1.0) for each in value))
    return abs(float(value)) if isinstance(value, numbers.Real) else 1.0
