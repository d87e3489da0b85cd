"""Build `[constraint]`. A kind's keys are the parameters of its class."""

import functools
import inspect
from collections.abc import Iterable, Mapping, Sequence
from types import UnionType
from typing import Any, get_origin

import numpy as np

from agents.support.errors import InputError, fold, located, match_name
from agents.support.user_code import with_params
from auctions.constraints import CONSTRAINTS
from auctions.constraints.base import Constraint
from auctions.constraints.edges import number_vertices
from auctions.constraints.transversal import Transversal
from auctions.constraints.unit_demand import UnitDemand
from experiments.files.graphs.directions import merge_directions
from experiments.files.graphs.edge_lists import GraphKeys
from experiments.files.graphs.matrices import read_matrix
from experiments.files.graphs.reading import read_graph
from experiments.files.schema import spelled
from experiments.files.tables.keys import FileKeys
from experiments.files.tables.ledger import Ledger
from experiments.study.inputs import Inputs, file_name


def keys_of(kind: type[Constraint]) -> list[str]:
    parameters = list(inspect.signature(kind).parameters)
    keys = list(parameters)
    if _file_keys(parameters):
        keys.append("file")
    if "edges" in parameters:
        keys.append("graph")
    if "python" in parameters:
        keys.append("params")
    return keys


def build_constraint(given: object, inputs: Inputs) -> Constraint:
    if isinstance(given, Constraint):
        return given
    if not isinstance(given, Mapping):
        raise InputError('give a table such as {kind = "uniform", bidders = 10, rank = 3}.')
    named = [value for key, value in given.items() if fold(str(key)) == "kind"]
    if not named:
        raise InputError(f"the key `kind` is missing. Choose from: {', '.join(CONSTRAINTS)}.")
    kind = CONSTRAINTS[match_name(named[0], CONSTRAINTS, "kind")]
    parameters = inspect.signature(kind).parameters
    file_keys = _file_keys(parameters)
    options = list(file_keys.model_fields) if file_keys else []
    keys = spelled(given, ["kind", "name", *keys_of(kind), *options])
    settings = {option: keys.pop(option) for option in options if option in keys}
    sources = [key for key in ("edges", "matrix", "file", "graph") if key in keys]
    if len(sources) > 1:
        raise InputError(f"give only one of {' and '.join(sources)}.")
    sided = issubclass(kind, Transversal | UnitDemand)
    if sided and "both_directions" in settings:
        raise InputError(f"`both_directions` does not apply: a {kind.kind} graph has two sides.")
    if (misplaced := [key for key in settings if key != "both_directions"]) and "file" not in keys:
        raise InputError(f"`{misplaced[0]}` applies only with `file`.")

    if "file" in keys and file_keys is GraphKeys:
        ledger = Ledger()
        reader = functools.partial(
            read_graph, name=file_name(keys["file"]), sided=sided, ledger=ledger
        )
        keys["edges"] = inputs.read(keys["file"], reader, GraphKeys.read(settings))
        if ledger.rows:
            inputs.account(keys["file"], ledger)
    elif "file" in keys:
        keys["matrix"] = inputs.read(keys["file"], read_matrix, FileKeys.read(settings))
    if "graph" in keys:
        keys["edges"] = _graph(keys["graph"])
    if "edges" in keys and "file" not in keys and not sided:
        keys["edges"] = _undirected(keys["edges"], settings, inputs.notices)
    if "python" in keys:
        keys["python"] = with_params(inputs.code(keys["python"]), keys.get("params"), arguments=1)
    for name, parameter in parameters.items():
        if name in keys:
            _require_shape(keys[name], parameter.annotation, name)
        elif parameter.default is inspect.Parameter.empty:
            others = {"edges": ", `file` or `graph`", "matrix": " or `file`"}.get(name, "")
            raise InputError(f"a {kind.kind} constraint needs `{name}`{others}.")
    return kind(**{name: keys[name] for name in parameters if name in keys})


def _file_keys(parameters: Iterable[str]) -> type[FileKeys] | None:
    names = set(parameters)
    return GraphKeys if "edges" in names else FileKeys if "matrix" in names else None


def _graph(given: object) -> object:
    if not isinstance(given, Mapping):
        return given
    from experiments.study.generators import generate  # networkx is slow to import

    with located("graph"):
        return generate(given)


def _undirected(edges: Any, settings: dict[str, Any], notices: list[str]) -> Any:
    """A directed graph is merged as a file is. A list of edges is as meant, unless it asks."""
    is_directed = hasattr(edges, "is_directed") and edges.is_directed()
    if GraphKeys.read(settings).both_directions == "keep":
        return edges
    if is_directed:
        pairs = list(edges.edges())
    elif settings:
        pairs = [(one, other) for one, other in number_vertices(edges).tolist()]
    else:
        return edges
    merged = merge_directions(pairs, notices)
    return merged if len(merged) < len(pairs) else edges


def _require_shape(value: object, annotation: Any, place: str) -> None:
    """Lists and tables must be where the annotation has them. The class checks what is inside."""
    annotation = annotation.__args__[0] if get_origin(annotation) is UnionType else annotation
    origin = get_origin(annotation)
    if origin is Mapping and not isinstance(value, Mapping):
        raise InputError(f"{place} must be a table of keys, not {value!r}.")
    if origin is Sequence:
        if not isinstance(value, list | tuple | range | set | np.ndarray):
            raise InputError(f"{place} must be a list, not {value!r}.")
        if get_origin(annotation.__args__[0]) is not None:
            for index, entry in enumerate(value):
                _require_shape(entry, annotation.__args__[0], f"{place}[{index}]")
