"""Graphs in JSON: node-link, adjacency and Cytoscape. networkx's readers can drop an edge."""

import json
import re
from collections.abc import Hashable
from typing import Any

from agents.support.errors import InputError
from experiments.files.graphs.directions import without_returns
from experiments.files.graphs.network import Link, Network, note_strangers

Element = dict[str, Any]


def read_json(text: str, notices: list[str]) -> Network:
    data = json.loads(re.sub(r"(?m)^[ \t]*(//|#).*", "", text))
    if isinstance(data, list) and all(isinstance(each, dict) and "data" in each for each in data):
        data = {"elements": data}
    keys = set(data) if isinstance(data, dict) else set()
    if "adjacency" in keys:
        return _adjacency(data, notices)
    if "elements" in keys:
        return _cytoscape(data, data["elements"], notices)
    if "nodes" not in keys or not keys & {"edges", "links"}:
        raise InputError("it is JSON, but not a node-link graph with `nodes` and `edges`.")
    if data.get("edges") and data.get("links") and data["edges"] != data["links"]:
        raise InputError("it has both `edges` and `links`, and they differ. Remove one.")
    edges = data.get("edges") or data.get("links") or []
    if edges and all("data" in edge and "source" not in edge for edge in edges):
        return _cytoscape(data, {"nodes": data["nodes"], "edges": edges}, notices)
    names = [node.get("id", place) for place, node in enumerate(data["nodes"])]
    ends = [(edge["source"], edge["target"]) for edge in edges]
    return _network(data, names, data["nodes"], ends, notices)


def _adjacency(data: Element, notices: list[str]) -> Network:
    names = [node["id"] for node in data["nodes"]]
    if len(names) != len(data["adjacency"]):
        listed = len(data["adjacency"])
        raise InputError(f"it has {len(names):,} nodes, and `adjacency` has lists for {listed:,}.")
    lists = zip(names, data["adjacency"], strict=True)
    ends = [(name, other["id"]) for name, others in lists for other in others]
    network = _network(data, names, data["nodes"], ends, notices)
    if not _is_directed(data):  # each edge is listed at both of its ends
        network.links = without_returns(network.links)
    return network


def _cytoscape(data: Element, elements: Any, notices: list[str]) -> Network:
    """networkx adds `directed`, and names a node by its `value`. Cytoscape does neither."""
    if isinstance(elements, dict):
        nodes = [each["data"] for each in elements.get("nodes", [])]
        edges = [each["data"] for each in elements.get("edges", [])]
    else:
        listed = [each["data"] for each in elements]
        nodes = [each for each in listed if not {"source", "target"} <= set(each)]
        edges = [each for each in listed if {"source", "target"} <= set(each)]
    ends = [(edge["source"], edge["target"]) for edge in edges]
    values = [_hashable(node["value"]) for node in nodes if node.get("value") is not None]
    by_value = {_hashable(end) for pair in ends for end in pair} <= set(values)
    names = values if by_value and len(set(values)) == len(nodes) else [n["id"] for n in nodes]
    network = _network(data, names, nodes, ends, notices)
    network.by_node = "directed" in data
    return network


def _network(
    data: Element,
    names: list[Any],
    nodes: list[Element],
    ends: list[tuple[Any, Any]],
    notices: list[str],
) -> Network:
    names = list(map(_hashable, names))
    flags = {name: node.get("bipartite") for name, node in zip(names, nodes, strict=True)}
    spelled = {str(name): name for name in names}

    def node_at(end: Any) -> Hashable:
        """An edge may give as text a node that is listed as a number, or the reverse."""
        name = _hashable(end)
        return name if name in flags else spelled.get(str(name), name)

    directed = _is_directed(data)
    links = [Link(node_at(one), node_at(other), directed) for one, other in ends]
    used = {end for link in links for end in link[:2]}
    if used.isdisjoint(names) and used <= set(range(len(names))):  # D3 gives a node's place
        places: dict[Hashable, object] = dict(enumerate(flags[name] for name in names))
        return Network(links, (), places, by_node=True)
    network = Network(links, names, flags, by_node=True)
    note_strangers(network, notices)
    return network


def _is_directed(data: Element) -> bool:
    directed = data.get("directed") or False
    if directed not in (True, False):
        raise InputError(f"`directed` must be true or false, not {directed!r}.")
    return bool(directed)


def _hashable(name: Any) -> Hashable:
    if isinstance(name, list):
        return tuple(each if each is None else _hashable(each) for each in name)
    if not isinstance(name, str | int | float | tuple):
        raise InputError(f"a node must be named by a number or by text, not by {name!r:.80}.")
    return name
