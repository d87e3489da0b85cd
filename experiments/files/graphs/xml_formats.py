"""Graphs in XML, which is read without expanding entities."""

import contextlib
import re
from collections.abc import Hashable, Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from agents.support.errors import InputError
from experiments.files.graphs.directions import stands_both_ways
from experiments.files.graphs.network import (
    Link,
    Network,
    miscount,
    note_strangers,
    require_one_network,
)
from experiments.files.text import decode

_DIRECTED = {
    **dict.fromkeys(("directed", "true", "1"), True),
    **dict.fromkeys(("undirected", "mutual", "false", "0"), False),
}


def xml_text(data: bytes, encoding: str | None, notices: list[str]) -> str:
    """The text without its declaration, whose encoding counts if the bytes are not UTF-8."""
    heard: list[str] = []
    text = decode(data, heard, encoding)
    if heard and (declared := re.match(r"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", text)):
        with contextlib.suppress(InputError):
            text, heard = decode(data, [], declared[1]), []
    notices += heard
    if "<!ENTITY" in text:
        raise InputError("XML with entity definitions is not supported; export it without.")
    return re.sub(r"^\s*(<\?xml[^>]*\?>)?", "", text)


def read_graphml(text: str, notices: list[str], *, sided: bool) -> Network:
    root = ElementTree.fromstring(text)
    if root.find(".//{*}hyperedge") is not None:
        raise InputError("it has hyperedges, which are not supported.")
    keys = {
        key.get("id"): key.findtext("{*}default")
        for key in root.findall("{*}key")
        if key.get("attr.name", key.get("id")) == "bipartite"
        and key.get("for", "all") in ("node", "all")
    }
    graph = _only_graph(root)
    nodes = {node.attrib["id"].strip(): node for node in graph.findall(".//{*}node")}
    stated: dict[Hashable, str] = {
        name: each.text or ""
        for name, node in nodes.items()
        for each in node.findall("{*}data")
        if each.get("key") in keys
    }
    default = next(iter(keys.values()), None)
    flags: dict[Hashable, object] = {name: stated.get(name, default) for name in nodes}
    links = list(_graphml_links(graph, True))
    if not sided and not stands_both_ways(links):
        links = _marked_ends_last(links, stated)
    network = Network(links, list(nodes), flags)
    note_strangers(network, notices)
    return network


def _graphml_links(element: Element, directed: bool) -> Iterator[Link]:
    """A graph inside a node has its own default. One with none is taken as it is written."""
    directed = _is_directed(element, "edgedefault", directed)
    for child in element:
        if _tag(child) == "edge":
            yield _link(child, _is_directed(child, "directed", directed))
        if _tag(child) in ("graph", "node", "edge"):
            yield from _graphml_links(child, directed)


def _marked_ends_last(links: list[Link], flags: dict[Hashable, str]) -> list[Link]:
    """It makes the same graph. But it numbers the nodes, on which seeded results depend."""
    marked = {node for node, flag in flags.items() if flag.strip().casefold() in ("1", "true")}
    turned = []
    for one, other, directed in links:
        if one in marked and other not in marked:
            one, other = other, one
        turned.append(Link(one, other, directed))
    return turned


def read_gexf(text: str, notices: list[str]) -> Network:
    graph = _only_graph(ElementTree.fromstring(text))
    keys = {
        key.get("id"): key.findtext("{*}default")
        for key in graph.findall("{*}attributes[@class='node']/{*}attribute")
        if key.get("title", key.get("id")) == "bipartite"
    }
    flags: dict[Hashable, object] = {}
    for node in _gexf_nodes(graph):
        name = node.attrib["id"].strip()
        flags[name] = next(iter(keys.values()), None)
        for each in node.findall("{*}attvalues/{*}attvalue"):
            if each.get("for", each.get("id")) in keys:
                flags[name] = each.get("value")
    directed = _is_directed(graph, "defaultedgetype", False)
    edges = graph.findall(".//{*}edges/{*}edge")
    declared = [each.get("count", "") for each in graph.findall(".//{*}edges")]
    if declared and all(map(str.isdecimal, declared)) and sum(map(int, declared)) != len(edges):
        notices.append(miscount(sum(map(int, declared)), len(edges)))
    links = [_link(edge, _is_directed(edge, "type", directed)) for edge in edges]
    network = Network(links, list(flags), flags, by_node=True)
    note_strangers(network, notices)
    return network


def _gexf_nodes(parent: Element) -> Iterator[Element]:
    for node in parent.findall("{*}nodes/{*}node"):
        yield from _gexf_nodes(node)
        yield node


def _only_graph(root: Element) -> Element:
    graphs = root.findall("{*}graph")
    require_one_network(len(graphs))
    return graphs[0]


def _link(edge: Element, directed: bool) -> Link:
    return Link(edge.attrib["source"].strip(), edge.attrib["target"].strip(), directed)


def _is_directed(element: Element, attribute: str, default: bool) -> bool:
    word = element.get(attribute, "").strip().casefold()
    if word and word not in _DIRECTED:
        raise InputError(f"{attribute}={word!r} does not say whether an edge is directed.")
    return _DIRECTED.get(word, default)


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]
