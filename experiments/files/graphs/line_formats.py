"""The graph formats that networkx does not read: METIS, DIMACS and TNTP."""

import re
from collections import Counter

from agents.support.errors import InputError
from experiments.files.graphs.network import Link, Network, miscount, require_one_network

_WHOLE = re.compile(r"[0-9]{1,18}")
_OF_EDGES = ("edge", "edges", "col")
_OF_ARCS = ("sp", "max", "min", "asn")
"""The DIMACS problems whose graphs are undirected, and those whose graphs are directed."""


def read_metis(text: str) -> Network:
    """After the sizes, each line lists one node's neighbours, and an empty line has none."""
    lines = [line.split() for line in text.split("\n") if not line.lstrip().startswith("%")]
    start = next((index for index, line in enumerate(lines) if line), 0)
    sizes, *lines = lines[start:] or [[]]
    if not 2 <= len(sizes) <= 4 or not all(map(_WHOLE.fullmatch, sizes)):
        raise InputError("a METIS graph must start with its numbers of nodes and edges.")
    nodes, edges = int(sizes[0]), int(sizes[1])
    code = int(sizes[2]) if len(sizes) > 2 else 0
    weights = int(sizes[3]) if len(sizes) > 3 else 1
    if not re.fullmatch("[01]{1,3}", str(code)):
        raise InputError(f"{code} is not a METIS format code.")
    if sum(map(bool, lines)) == nodes:  # so that any empty line is only spacing
        lines = [line for line in lines if line]
    if any(lines[nodes:]):
        raise InputError(f"as a METIS graph it declares {nodes:,} nodes, and has more.")
    has_sizes, has_node_weights, has_edge_weights = (digit == "1" for digit in f"{code:03}")
    skipped = 1 if has_sizes else 0
    if has_node_weights:
        skipped += max(weights, 1)
    step = 2 if has_edge_weights else 1
    arcs = []
    for node, line in enumerate(lines[:nodes], 1):
        listed = line[skipped:]
        if len(listed) % step or not all(_is_node(each, nodes) for each in listed[::step]):
            raise InputError(f"as a METIS graph, node {node} has a neighbour that is not a node.")
        arcs += [(node, int(other)) for other in listed[::step]]
    found = [(one, other) for one, other in arcs if one < other]
    if len(arcs) != 2 * edges or Counter(found) != Counter((v, u) for u, v in arcs if u >= v):
        raise InputError(
            f"as a METIS graph it must list each of its {edges:,} edges at both ends, "
            "and it does not."
        )
    return Network([Link(one, other, False) for one, other in found])


def read_dimacs(text: str, notices: list[str]) -> Network:
    """A `p` line gives the sizes. Edges start with `e` or `a`, or with nothing as in PACE."""
    links, nodes, declared, problem = [], 10**18, None, ""
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        if not words or words[0][0] in "c#%" or words[0] in ("n", "v", "d", "x"):
            continue
        if words[0] == "p" and len(words) == 4 and all(map(_WHOLE.fullmatch, words[2:])):
            if problem:
                raise InputError(f"row {number} starts a second graph, and one is needed.")
            problem = words[1].casefold()
            if problem in ("cnf", "wcnf"):
                raise InputError("it is a DIMACS formula, not a graph.")
            nodes, declared = int(words[2]), int(words[3])
            continue
        ends = words[1:3] if words[0] in ("e", "a") else words[:2]
        if len(ends) < 2 or not all(_is_node(end, nodes, lowest=0) for end in ends):
            raise InputError(f"row {number} is not an edge between two nodes of this DIMACS graph.")
        directed = words[0] != "e" and problem in _OF_ARCS
        if words[0] == "a" and problem not in _OF_EDGES:
            directed = True
        links.append(Link(int(ends[0]), int(ends[1]), directed))
    # Where edges stand in both directions, some files count them once and some twice.
    pairs = {frozenset(link[:2]) for link in links}
    if declared == 2 * len(links):
        notices.append(
            f"{miscount(declared, len(links))} Some files count each edge twice; otherwise half "
            "are missing."
        )
    elif declared is not None and declared != len(pairs):
        _require_count(declared, len(links))
    return Network(links)


def read_tntp(text: str) -> Network:
    """Each row is a link that starts with its two nodes."""
    declared = re.findall(r"(?i)<NUMBER OF LINKS>\s*([0-9]{1,18})", text)
    if declared:
        require_one_network(len(declared))
    links: list[Link] = []
    for number, line in enumerate(text.split("\n"), 1):
        words = line.replace(";", " ").split()
        if not words or words[0][0] in "<~":
            continue
        if words[0].casefold() in ("origin", "node"):
            raise InputError("it is a TNTP file of trips or nodes. Give the one that ends in _net.")
        if len(words) > 1 and all(map(_WHOLE.fullmatch, words[:2])):
            links.append(Link(int(words[0]), int(words[1]), True))
        elif links or not words[0][0].isalpha():
            raise InputError(f"row {number} does not start with the two nodes of a TNTP link.")
    if declared:
        _require_count(int(declared[0]), len(links))
    return Network(links)


def _is_node(word: str, nodes: int, lowest: int = 1) -> bool:
    return bool(_WHOLE.fullmatch(word)) and lowest <= int(word) <= nodes


def _require_count(declared: int, found: int) -> None:
    if declared != found:
        raise InputError(f"{miscount(declared, found)} If none is missing, correct that number.")
