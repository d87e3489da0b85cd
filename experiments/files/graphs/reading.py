"""A graph's edges, from a file in any of the formats."""

import re

from agents.support.errors import InputError, counted
from experiments.files.formats import FORMATS, TABLES, identify
from experiments.files.graphs.directions import merge_directions, stands_both_ways
from experiments.files.graphs.edge_lists import GraphKeys, read_edge_list
from experiments.files.graphs.json_formats import read_json
from experiments.files.graphs.labels import Edge
from experiments.files.graphs.line_formats import read_dimacs, read_metis, read_tntp
from experiments.files.graphs.matrix_market import read_market
from experiments.files.graphs.network import Network, plain_edges, sided_edges
from experiments.files.graphs.pajek import read_pajek
from experiments.files.graphs.xml_formats import read_gexf, read_graphml, xml_text
from experiments.files.tables.ledger import Ledger
from experiments.files.tables.reading import Files, only_file
from experiments.files.text import decode


def read_graph(
    files: Files,
    keys: GraphKeys,
    notices: list[str],
    name: str = "",
    *,
    sided: bool = False,
    ledger: Ledger | None = None,
) -> list[Edge]:
    """Pairs of labels. A label that is a whole number is an int.

    `name` is the file's. If the graph is `sided`, each pair is a bidder and what it wants.
    `ledger` counts the rows, if it is a table.
    """
    data = only_file(files)
    found = None if data is None else _other_than_table(data, keys, notices, name, sided)
    if found is None:
        found = read_edge_list(files, keys, notices, ledger or Ledger())
    elif keys.where:
        raise InputError("`where` applies only to a table of edges.")
    merge = not sided and keys.both_directions == "merge"
    if not isinstance(found, Network):
        edges = merge_directions(found, notices) if merge else found
    elif sided:
        edges = sided_edges(found, notices)
    else:
        edges = plain_edges(found, notices, merge=merge)
    if not edges:
        raise InputError("it has no edges.")
    return edges


def _other_than_table(
    data: bytes, keys: GraphKeys, notices: list[str], name: str, sided: bool
) -> Network | list[Edge] | None:
    """In a table or a matrix, the two sides may use the same labels, so it is no `Network`."""
    kind = identify(data, keys.format, keys.encoding, name)
    if kind in TABLES and kind != "table":
        return None
    if kind in ("graphml", "gexf"):
        return _network(xml_text(data, keys.encoding, notices), kind, notices, sided)
    text = decode(data, notices, keys.encoding)
    if kind in ("table", "metis"):
        network = _metis(text, kind, keys, notices)
        if network is None and keys.format is None and _is_graph6(text):
            return _network(text, "graph6", notices, sided)
        return network
    if kind == "matrix-market":
        return _market_edges(text, notices, sided)
    if kind == "node-link" and _is_records(text):
        return None
    return _network(text, kind, notices, sided)


def _is_records(text: str) -> bool:
    """JSON with a record for each edge. Cytoscape's elements have theirs under `data`."""
    return bool(re.match(r"\s*(\[\s*\{|\{.*\}\s*\n\s*\{)", text)) and '"data"' not in text


def _network(text: str, kind: str, notices: list[str], sided: bool) -> Network:
    try:
        match kind:
            case "dimacs":
                return read_dimacs(text, notices)
            case "tntp":
                return read_tntp(text)
            case "graphml":
                return read_graphml(text, notices, sided=sided)
            case "gexf":
                return read_gexf(text, notices)
            case "pajek":
                return read_pajek(text, notices)
            case "node-link":
                return read_json(text, notices)
        from experiments.files.graphs import networkx_formats  # which is slow to import

        return networkx_formats.read_with_networkx(text, kind)
    except InputError:
        raise
    except Exception as error:  # the parsers trust their input, so anything can come
        problem = str(error).rstrip(".")[:200] or "it ends too soon"
        if isinstance(error, KeyError):
            problem = f"{problem} is missing"
        raise InputError(f"it cannot be read as {FORMATS[kind]}: {problem}.") from None


def _metis(text: str, kind: str, keys: GraphKeys, notices: list[str]) -> Network | None:
    """METIS has no signature, but hardly any edge list passes its checks. None means a table."""
    if keys.format is not None:
        return read_metis(text) if kind == "metis" else None
    if keys.model_fields_set - {"encoding", "both_directions"}:
        return None
    if not re.match(r"\s*(%.*\n\s*)*[0-9]+[ \t]+[0-9]", text):
        return None
    try:
        network = read_metis(text)
    except InputError as error:
        if kind == "table":
            return None
        rows = [line.split() for line in text.split("\n") if line.strip()[:1] not in ("", "%")]
        fits = rows[0][0] in (str(len(rows) - 1), rows[0][1])
        if fits or len(set(map(len, rows))) > 1:
            raise InputError(f'{error} If it is an edge list, set format = "table".') from None
        notices.append("it is not a METIS graph, so it was read as a list of edges.")
        return None
    if network.links and kind == "table":
        notices.append('it was read as a METIS graph. For a list of edges, set format = "table".')
    return network if network.links else None


def _is_graph6(text: str) -> bool:
    """One word, which as a table could hold no edge."""
    return bool(re.fullmatch(r"\s*:?[?-~]{2,}\s*", text)) and text.count("|") != 1


def _market_edges(text: str, notices: list[str], sided: bool) -> list[Edge]:
    """An entry joins its row to its column."""
    market = read_market(text, dense=False)
    edges = [(row + 1, column + 1) for row, column, _ in market.entries]
    if zeros := sum(value == 0 for _, _, value in market.entries):
        notices.append(f"{counted(zeros, 'edge')} came from listed entries that are 0.")
    if sided:
        if stands_both_ways(edges) and all(row != column for row, column in edges):
            notices.append(
                "it is symmetric, like an adjacency matrix, but each row was read as a bidder and "
                "each column as something else. Give only the bidders' rows."
            )
        return list(edges)
    if market.height != market.width:
        notices.append("it is not square, so its rows and columns were read as different nodes.")
        return [(row, market.height + column) for row, column in edges]
    if loops := sum(row == column for row, column in edges):
        notices.append(f"its diagonal was read as {counted(loops, 'loop')}.")
    return [(row, column) for row, column in edges if row >= column or not market.symmetric]
