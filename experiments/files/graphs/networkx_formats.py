"""The graph formats that networkx reads. Each is first checked for what it would get wrong."""

import io
import json
import re
import shlex
from collections.abc import Callable

import networkx as nx

from agents.support.errors import InputError
from auctions.constraints.base import MOST_BIDDERS
from experiments.files.formats import FORMATS
from experiments.files.graphs.labels import glue_tuples
from experiments.files.limits import require_at_most


def read_with_networkx(text: str, kind: str) -> nx.Graph:
    """A networkx graph, from text in the format called `kind`."""
    try:
        return _READERS[kind](text)
    except InputError:
        raise
    except Exception as error:  # these readers trust their input, so anything can come
        problem = str(error).rstrip(".")[:200] or "it ends too soon"
        raise InputError(f"it cannot be read as {FORMATS[kind]}: {problem}.") from None


def _gml(text: str) -> nx.Graph:
    """networkx refuses parallel edges unless they are announced, and any letter beyond ASCII."""
    if not re.search(r"\bmultigraph\s+[01]\b", text):
        text = re.sub(r"(?m)(^\s*graph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    graph = nx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label=None)
    labels = nx.get_node_attributes(graph, "label")
    return nx.relabel_nodes(graph, labels) if len(set(labels.values())) == len(graph) else graph


def _gexf(text: str) -> nx.Graph:
    """Every version has the same nodes and edges, but networkx knows only some by name."""
    text = re.sub(r'xmlns="[^"]*gexf[^"]*"', 'xmlns="http://www.gexf.net/1.2draft"', text, count=1)
    return nx.read_gexf(io.BytesIO(text.encode()))


def _graph6(text: str) -> nx.Graph:
    lines = re.sub(">>(graph|sparse)6<<", "", text).split()
    if len(lines) != 1:
        raise InputError(f"it holds {len(lines)} graphs in graph6, and one is needed.")
    sparse, code = lines[0].startswith(":"), lines[0].removeprefix(":").encode()
    if not re.fullmatch(rb"[?-~]+", code):
        raise InputError("it has characters that graph6 does not use.")
    nodes = 0
    for digit in code[2:8] if code[:2] == b"~~" else code[1:4] if code[:1] == b"~" else code[:1]:
        nodes = 64 * nodes + digit - 63
    require_at_most(nodes, 2 * MOST_BIDDERS, "nodes")
    return nx.from_sparse6_bytes(b":" + code) if sparse else nx.from_graph6_bytes(code)


def _pajek(text: str) -> nx.Graph:
    """networkx needs every vertex listed, with a label of its own, and one section of edges."""
    section, sizes, directed = "", [0], False
    labels: dict[str, str] = {}
    ends: list[list[str]] = []
    row = 0
    for line in text.split("\n"):
        words = line.split()
        if not words or words[0].startswith("%"):
            continue
        if words[0].startswith("*"):
            section, row = words[0].casefold(), 0
            if section == "*vertices" and not ends:
                sizes = [int(word) for word in words[1:3]]
                require_at_most(sizes[0], 2 * MOST_BIDDERS, "nodes")
            continue
        directed |= section in ("*arcs", "*arcslist", "*matrix")
        if section == "*vertices" and not ends:
            labels[words[0]] = (shlex.split(line.replace("'", "’"))[1:] or words)[0]
        elif section in ("*edges", "*arcs"):
            ends.append([words[0], words[1]])
        elif section in ("*edgeslist", "*arcslist"):
            ends += [[words[0], other] for other in words[1:]]
        elif section == "*matrix":
            row, first = row + 1, sum(sizes[1:]) + 1
            ends += [[str(row), str(to)] for to, cell in enumerate(words, first) if float(cell)]
    numbers = dict.fromkeys([*labels, *(end for pair in ends for end in pair)])
    if len(numbers) > sizes[0]:
        raise InputError(f"it declares {sizes[0]:,} vertices, and has {len(numbers):,}.")
    vertices = [f"*vertices {len(numbers)}", *(f"{each} {each}" for each in numbers)]
    graph = nx.parse_pajek([*vertices, "*arcs" if directed else "*edges", *map(" ".join, ends)])
    if len(sizes) > 1:
        nx.set_node_attributes(graph, {v: int(int(v) > sizes[1]) for v in graph}, "bipartite")
    return nx.relabel_nodes(graph, labels) if len(set(labels.values())) == len(graph) else graph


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
    lines = [re.sub(r"(^|\s)#.*", "", line).strip() for line in glue_tuples(text).split("\n")]
    lines = [line for line in lines if line]
    if any(re.match(r"[^\s{]*[,;]", line) for line in lines):
        return [re.sub("[,;]", " ", line) for line in lines if line.strip(",; ")]
    return [re.sub(r"^(\S+):(?=\s|$)", r"\1", line) for line in lines]


def _json(text: str) -> nx.Graph:
    data = json.loads(re.sub(r"(?m)^[ \t]*(//|#).*", "", text))
    keys = set(data) if isinstance(data, dict) else set()
    if "adjacency" in keys:
        return nx.adjacency_graph(data)
    if "elements" in keys:
        return nx.cytoscape_graph(data)
    if "nodes" not in keys or not keys & {"edges", "links"}:
        raise InputError("it is JSON, but not a node-link graph with `nodes` and `edges`.")
    return nx.node_link_graph(data, edges="edges" if "edges" in keys else "links")


_READERS: dict[str, Callable[[str], nx.Graph]] = {
    "gml": _gml,
    "gexf": _gexf,
    "graph6": _graph6,
    "pajek": _pajek,
    "adjlist": _adjlist,
    "multiline-adjlist": _multiline_adjlist,
    "node-link": _json,
}
