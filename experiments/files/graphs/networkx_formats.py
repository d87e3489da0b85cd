"""The graph formats that networkx reads. Each is first checked for what it would get wrong."""

import re
from collections.abc import Callable

import networkx as nx

from agents.support.errors import InputError
from auctions.constraints.base import MOST_BIDDERS
from experiments.files.graphs.directions import stands_both_ways
from experiments.files.graphs.labels import glue_tuples
from experiments.files.graphs.network import Link, Network
from experiments.files.limits import require_at_most

_GML_START = r"(?m)(^\s*graph\s*\[)"


def read_with_networkx(text: str, kind: str) -> Network:
    graph = _READERS[kind](text)
    if kind == "gml" and not graph.is_directed() and len(set(graph.edges())) < graph.size():
        return _gml_as_written(text, graph)
    # An adjacency list does not say if it has directions, and from networkx it mostly has none.
    from_networkx = "adjlist" in kind and re.search(r"#\sGMT\s", text)
    directed = graph.is_directed() and not from_networkx
    links = [Link(one, other, directed) for one, other in graph.edges()]
    return Network(links, list(graph), nx.get_node_attributes(graph, "bipartite"))


def _gml(text: str) -> nx.Graph:
    """networkx refuses parallel edges unless they are announced, and any letter beyond ASCII."""
    if not re.search(r"\bmultigraph\s+[01]\b", text):
        text = re.sub(_GML_START, r"\1 multigraph 1 ", text, count=1)
    graph = nx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label=None)
    labels = nx.get_node_attributes(graph, "label")
    return nx.relabel_nodes(graph, labels) if len(set(labels.values())) == len(graph) else graph


def _gml_as_written(text: str, undirected: nx.Graph) -> Network:
    """Parallel edges may be one edge listed both ways, which only a directed reading shows."""
    unmarked = re.sub(r"\bdirected\s+0\b", "", text)
    written = _gml(re.sub(_GML_START, r"\1 directed 1 ", unmarked, count=1))
    ends = list(written.edges())
    if not stands_both_ways(ends):
        ends = list(undirected.edges())
    links = [Link(one, other, False) for one, other in ends]
    return Network(links, list(written), nx.get_node_attributes(written, "bipartite"))


def _graph6(text: str) -> nx.Graph:
    lines = re.sub(">>(graph|sparse)6<<", "", text).split()
    if len(lines) != 1:
        raise InputError(f"it holds {len(lines)} graphs in graph6, and one is needed.")
    sparse, code = lines[0].startswith(":"), lines[0].removeprefix(":").encode()
    if not re.fullmatch(rb"[?-~]+", code):
        raise InputError("it has characters that graph6 does not use.")
    if code.startswith(b"~~"):
        digits = code[2:8]
    elif code.startswith(b"~"):
        digits = code[1:4]
    else:
        digits = code[:1]
    nodes = 0
    for digit in digits:
        nodes = 64 * nodes + digit - 63
    require_at_most(nodes, 2 * MOST_BIDDERS, "nodes")
    return nx.from_sparse6_bytes(b":" + code) if sparse else nx.from_graph6_bytes(code)


def _adjlist(text: str) -> nx.Graph:
    lines = _listed(text)
    if any(line.endswith("}") for line in lines):
        raise InputError(
            'it has attributes in braces. Set format = "multiline-adjlist" or "table".'
        )
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(line.split()[0] for line in lines)  # keeps the order of the file
    graph.update(nx.parse_adjlist(lines, comments="\0", create_using=nx.MultiDiGraph))
    return graph


def _multiline_adjlist(text: str) -> nx.Graph:
    lines = [re.sub(r"\s\{.*", " {}", line) for line in _listed(text)]
    return nx.parse_multiline_adjlist(iter(lines), comments="\0", create_using=nx.MultiDiGraph)


def _listed(text: str) -> list[str]:
    """The lines without comments, and with spaces between their nodes."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", text)  # a terminal's colours would hide a comment
    lines = [re.sub(r"(^|\s)#.*", "", line).strip() for line in glue_tuples(text).split("\n")]
    lines = [line for line in lines if line]
    if any(re.match(r"[^\s{]*[,;]", line) for line in lines):
        return [re.sub("[,;]", " ", line) for line in lines if line.strip(",; ")]
    return [re.sub(r"^(\S+):(?=\s|$)", r"\1", line) for line in lines]


_READERS: dict[str, Callable[[str], nx.Graph]] = {
    "gml": _gml,
    "graph6": _graph6,
    "adjlist": _adjlist,
    "multiline-adjlist": _multiline_adjlist,
}
