"""Graphs from networkx's generators, refused before they are built if they would be too large."""

import inspect
from collections.abc import Callable, Mapping

import networkx as nx

from agents.support.errors import InputError, fold, match_name
from experiments.files.schema import spelled
from experiments.study.generator_sizes import require_modest


def generate(keys: Mapping[str, object]) -> nx.Graph:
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
    require_modest(name, arguments)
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


def _generators() -> dict[str, Callable[..., object]]:
    found = {}
    for prefix, module in (("", nx.generators), ("bipartite.", nx.bipartite.generators)):
        for name, function in vars(module).items():
            if (
                name[0] != "_"
                and callable(function)
                and ".generators" in getattr(function, "__module__", "")
            ):
                found[name if getattr(nx, name, None) is function else prefix + name] = function
    return found
