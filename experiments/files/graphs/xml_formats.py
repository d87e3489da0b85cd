"""Graphs in XML, which is read without expanding entities."""

import contextlib
import re
from xml.etree import ElementTree

from agents.support.errors import InputError
from experiments.files.graphs.labels import Edge, labelled
from experiments.files.tables.rows import label
from experiments.files.text import decode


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


def read_graphml(text: str, notices: list[str]) -> list[Edge]:
    """Bidders are numbered in the order of the file's edges, which networkx would not keep."""
    try:
        root = ElementTree.fromstring(text)
        if root.find(".//{*}hyperedge") is not None:
            raise InputError("it has hyperedges, which are not supported.")
        ends = [(e.attrib["source"], e.attrib["target"]) for e in root.findall(".//{*}edge")]
    except (ElementTree.ParseError, KeyError) as error:
        raise InputError(f"it is not valid GraphML: {error}.") from None
    flags = {key.get("id") for key in root.findall("{*}key") if key.get("attr.name") == "bipartite"}
    right = {
        node.get("id")
        for node in root.findall(".//{*}node")
        for each in node.findall("{*}data")
        if each.get("key") in flags and label(each.text or "") in ("1", "true")
    }
    ends = [(v, u) if u in right and v not in right else (u, v) for u, v in ends]
    return labelled([(u.strip(), v.strip()) for u, v in ends], notices)
