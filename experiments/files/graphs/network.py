"""A graph as its file states it, whatever the format, and the edges that a constraint gets."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from agents.support.errors import InputError, counted
from auctions.solvers.two_colouring import left_first
from experiments.files.graphs.directions import merge_directions, stands_both_ways, without_returns
from experiments.files.graphs.labels import Edge, labelled

Ends = tuple[Hashable, Hashable]
_ON_THE_RIGHT = {"0": False, "0.0": False, "false": False, "1": True, "1.0": True, "true": True}


class Link(NamedTuple):
    one: Hashable
    other: Hashable
    directed: bool


@dataclass
class Network:
    """`links` are in the order of the file, and `flags` are the nodes' `bipartite` attributes."""

    links: list[Link]
    nodes: Sequence[Hashable] = ()
    flags: Mapping[Hashable, object] = field(default_factory=dict)
    by_node: bool = False
    """Whether the edges are to be numbered as networkx lists them, node by node."""


def plain_edges(network: Network, notices: list[str], *, merge: bool) -> list[Edge]:
    """For a graph without sides."""
    links = network.links
    # Ordering by node forgets which way round an undirected edge was written.
    if merge and not any(link.directed for link in links):
        return _named(_ordered(network, merge_directions(links, notices)), network, notices)
    edges = _named(_ordered(network, links), network, notices)
    return merge_directions(edges, notices) if merge else edges


def sided_edges(network: Network, notices: list[str]) -> list[Edge]:
    """Pairs of a bidder and what it wants."""
    links, right = network.links, _sides(network.flags, notices)
    if not any(link.directed for link in links) and stands_both_ways(links):
        links = without_returns(links)
        notices.append("it is undirected and lists every edge twice, so each two were read as one.")
    ends = _ordered(network, links)
    tails = [link.one for link in links if link.directed]
    if not right and len(tails) == len(links):
        heads = {link.other for link in links}
        if twice := [node for node in tails if node in heads]:
            notices.append(
                f"edges both start and end at {twice[0]!r}, so it was read as a bidder and also as "
                "something that bidders want."
            )
        return _named(ends, network, notices)
    ends = left_first(ends, right, tails)
    if not right and set(ends) != {(link.one, link.other) for link in links}:
        bidders = counted(len({one for one, _ in ends}), "bidder")
        notices.append(
            f"nothing marks its bidders, so a two-colouring found {bidders}, starting from "
            f"{ends[0][0]!r}. To choose them, make each a directed edge's first end."
        )
    return _named(ends, network, notices)


def require_one_network(count: int) -> None:
    if count != 1:
        raise InputError(f"it holds {count:,} networks, and one is needed. Save that one alone.")


def miscount(declared: int, found: int) -> str:
    return f"it declares {declared:,} edges, and has {found:,}."


def note_strangers(network: Network, notices: list[str]) -> None:
    """In a format that lists its nodes, an end that is not listed may be misspelt."""
    known = set(network.nodes)
    strangers = [end for link in network.links for end in link[:2] if end not in known]
    if known and strangers:
        notices.append(f"an edge ends at {strangers[0]!r}, which is not among its listed nodes.")


def _sides(flags: Mapping[Hashable, object], notices: list[str]) -> dict[Hashable, bool]:
    words = {node: str(flag).strip().casefold() for node, flag in flags.items() if flag is not None}
    if unknown := [word for word in words.values() if word and word not in _ON_THE_RIGHT]:
        notices.append(f"`bipartite` should be 0 or 1, so {unknown[0]!r} was ignored.")
    return {node: _ON_THE_RIGHT[word] for node, word in words.items() if word in _ON_THE_RIGHT}


def _ordered(network: Network, links: list[Link]) -> list[Ends]:
    ends = [(link.one, link.other) for link in links]
    if not network.by_node:
        return ends
    import networkx as nx  # which is slow to import

    graph = nx.MultiDiGraph() if any(link.directed for link in links) else nx.MultiGraph()
    graph.add_nodes_from(network.nodes)
    graph.add_edges_from(ends)
    return list(graph.edges())


def _named(ends: list[Ends], network: Network, notices: list[str]) -> list[Edge]:
    """Labelled as the edges of an edge list are, unless that would join two nodes."""
    nodes = dict.fromkeys(end for pair in ends for end in pair)
    if all(type(node) is int for node in nodes):
        return cast(list[Edge], ends)
    edges = labelled([(str(one), str(other)) for one, other in ends], notices)
    if len({end for edge in edges for end in edge}) == len(nodes):
        return edges
    number = {node: index for index, node in enumerate(dict.fromkeys(network.nodes) | nodes)}
    return [(number[one], number[other]) for one, other in ends]
