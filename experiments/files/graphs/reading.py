"""A graph's edges, from a file in any of the formats."""

import re

from agents.support.errors import InputError, counted
from experiments.files.formats import identify
from experiments.files.graphs.directions import graph_edges, merge_directions, two_sided
from experiments.files.graphs.edge_lists import GraphKeys, read_edge_list
from experiments.files.graphs.labels import Edge, glue_tuples
from experiments.files.graphs.line_formats import read_dimacs, read_metis, read_tntp
from experiments.files.graphs.matrix_market import read_market
from experiments.files.graphs.xml_formats import read_graphml, xml_text
from experiments.files.text import decode

_ATTRIBUTES = re.compile(r"""(?m)(?:[ \t]\{|[,;|]\{(?=[}']))[^\n]*\}[ \t]*$""")


def read_graph(
    data: bytes, keys: GraphKeys, notices: list[str], name: str = "", *, sided: bool = False
) -> list[Edge]:
    """Pairs of labels. A label that is a whole number is an int.

    `name` is the file's. If the graph is `sided`, each pair is a bidder and what it wants.
    """
    kind = identify(data, keys.format, keys.encoding, name)
    if kind == "workbook":
        edges = read_edge_list(data, keys, notices)
    else:
        is_xml = kind in ("graphml", "gexf")
        text = (
            xml_text(data, keys.encoding, notices)
            if is_xml
            else decode(data, notices, keys.encoding)
        )
        edges = _from_text(text, kind, keys, notices, sided)
    if not edges:
        raise InputError("it has no edges.")
    return edges if sided or keys.both_directions == "keep" else merge_directions(edges, notices)


def _from_text(
    text: str, kind: str, keys: GraphKeys, notices: list[str], sided: bool
) -> list[Edge]:
    if kind in ("table", "metis"):
        if (edges := _metis(text, kind, keys, notices)) is not None:
            return two_sided(edges, {}) if sided else edges
        if keys.format is None and _is_graph6(text):
            return _from_text(text, "graph6", keys, notices, sided)
        plain = glue_tuples(_ATTRIBUTES.sub("", text)).encode(errors="replace")
        settled = keys.model_copy(update={"encoding": "utf-8", "format": "table"})
        return read_edge_list(plain, settled, notices)
    if kind in ("dimacs", "tntp"):
        return list((read_dimacs if kind == "dimacs" else read_tntp)(text))
    if kind == "matrix-market":
        return _market_edges(text, notices, sided)
    if kind == "graphml":
        return read_graphml(text, notices)
    from experiments.files.graphs.networkx_formats import (
        read_with_networkx,  # which is slow to import
    )

    graph = read_with_networkx(text, kind)
    # An adjacency list does not say if it has directions, and from networkx it mostly has none.
    directed = graph.is_directed() and not ("adjlist" in kind and "\n# GMT " in text)
    return graph_edges(graph, notices, sided, directed)


def _metis(text: str, kind: str, keys: GraphKeys, notices: list[str]) -> list[Edge] | None:
    """METIS has no signature, but hardly any edge list passes its checks. None means a table."""
    if keys.format is not None:
        return list(read_metis(text)) if kind == "metis" else None
    if keys.model_fields_set - {"encoding", "both_directions"}:
        return None
    if not re.match(r"\s*(%.*\n\s*)*[0-9]+[ \t]+[0-9]", text):
        return None
    try:
        edges: list[Edge] = list(read_metis(text))
    except InputError as error:
        if kind == "table":
            return None
        rows = [line.split() for line in text.split("\n") if line.strip()[:1] not in ("", "%")]
        fits = rows[0][0] in (str(len(rows) - 1), rows[0][1])
        if fits or len(set(map(len, rows))) > 1:
            raise InputError(f'{error} If it is an edge list, set format = "table".') from None
        notices.append("it is not a METIS graph, so it was read as a list of edges.")
        return None
    if edges and kind == "table":
        notices.append('it was read as a METIS graph. For a list of edges, set format = "table".')
    return edges or None


def _is_graph6(text: str) -> bool:
    """One word, which as a table could hold no edge."""
    return bool(re.fullmatch(r"\s*:?[?-~]{2,}\s*", text)) and text.count("|") != 1


def _market_edges(text: str, notices: list[str], sided: bool) -> list[Edge]:
    """An entry joins its row to its column."""
    market = read_market(text, dense=False)
    edges = [(row + 1, column + 1) for row, column, _ in market.entries]
    if sided:
        return list(edges)
    if market.height != market.width:
        notices.append("it is not square, so its rows and columns were read as different nodes.")
        return [(row, market.height + column) for row, column in edges]
    if loops := sum(row == column for row, column in edges):
        notices.append(f"its diagonal was read as {counted(loops, 'loop')}.")
    return [(row, column) for row, column in edges if row >= column or not market.symmetric]
