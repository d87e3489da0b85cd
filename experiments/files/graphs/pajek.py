"""Pajek networks. networkx needs every vertex listed and labelled, and one section of edges."""

import re
import shlex
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from agents.support.errors import InputError
from auctions.constraints.base import MOST_BIDDERS
from experiments.files.graphs.network import Link, Network, miscount, require_one_network
from experiments.files.limits import require_at_most

_OF_EDGES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_ATTACHED = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
"""What a project file holds beside its network. Each may have a `*Vertices` line of its own."""
_RELATION = re.compile(r"^\s*([0-9]+)\s*:")


class _Section(NamedTuple):
    name: str
    heading: str
    """What follows the name."""
    lines: list[str]


def read_pajek(text: str, notices: list[str]) -> Network:
    vertices, *sections = _network_sections(text)
    count, *first_mode = (int(word) for word in vertices.heading.split()[:2])
    require_at_most(count, 2 * MOST_BIDDERS, "nodes")
    listed = [shlex.split(line.replace("'", "’")) for line in vertices.lines]
    labels = {_vertex(words[0]): (words[1:] or words)[0] for words in listed}
    links = [link for each in sections for link in _links(each, count, first_mode, notices)]
    nodes = list(dict.fromkeys([*labels, *(end for link in links for end in link[:2])]))
    if len(nodes) > count:
        raise InputError(f"it declares {count:,} vertices, and has {len(nodes):,}.")
    if len(relations := _relations(sections)) > 1:
        notices.append(f"its {len(relations):,} relations were read as one graph.")

    flags: dict[Hashable, object] = {
        _vertex(words[0]): words[words.index("bipartite", 2) + 1]
        for words in listed
        if "bipartite" in words[2:-1]
    }
    if first_mode:
        flags = {node: int(str(node)) > first_mode[0] for node in nodes}
    if len(set(labels.values())) == len(nodes):
        links = [Link(labels[one], labels[other], directed) for one, other, directed in links]
        flags = {labels[node]: flag for node, flag in flags.items()}
        nodes = [labels[node] for node in nodes]
    return Network(links, nodes, flags, by_node=True)


def _network_sections(text: str) -> list[_Section]:
    """The vertices, and then each section of edges."""
    found: list[_Section] = []
    attached = False
    for section in _sections(text):
        if section.name in _ATTACHED:
            attached = True
        elif section.name == "*network":
            attached = False
        elif section.name not in ("*vertices", *_OF_EDGES):
            if section.lines and not attached:
                raise InputError(f"it has a section {section.name}, which cannot be read.")
        elif section.name != "*vertices" or not attached:
            found.append(section)
    names = [section.name for section in found]
    if names[:1] != ["*vertices"]:
        raise InputError("a Pajek network must start with *Vertices.")
    require_one_network(names.count("*vertices"))
    return found


def _sections(text: str) -> list[_Section]:
    sections: list[_Section] = []
    for line in map(str.strip, text.split("\n")):
        if heading := re.match(r"(\*[a-zA-Z]*)(.*)", line):
            sections.append(_Section(heading[1].casefold(), heading[2], []))
        elif sections and line and not line.startswith(("%", "#")):
            sections[-1].lines.append(line)
    return sections


def _links(
    section: _Section, count: int, first_mode: list[int], notices: list[str]
) -> Iterator[Link]:
    directed = not section.name.startswith("*edges")
    if section.name == "*matrix":
        yield from _matrix_links(section.lines, count, first_mode)
        return
    declared = section.heading.strip()
    is_list = section.name.endswith("list")
    if not is_list and declared.isdecimal() and int(declared) != len(section.lines):
        notices.append(miscount(int(declared), len(section.lines)))
    for line in section.lines:
        one, *others = _RELATION.sub("", line).split()
        if not is_list and not others:
            raise InputError(f"the line {line!r} is not an edge between two vertices.")
        for other in others if is_list else others[:1]:
            yield Link(_vertex(one), _vertex(other), directed)


def _matrix_links(lines: list[str], count: int, first_mode: list[int]) -> Iterator[Link]:
    """A row may run over several lines. With two modes, the columns are the second."""
    skipped = sum(first_mode)
    height, width = skipped or count, count - skipped
    cells = " ".join(lines).split()
    if len(cells) != height * width:
        raise InputError(f"its matrix should be {height} × {width}, and has {len(cells):,} cells.")
    for place, cell in enumerate(cells):
        if float(cell):
            yield Link(str(place // width + 1), str(skipped + place % width + 1), True)


def _relations(sections: list[_Section]) -> set[int]:
    """A relation's number is in a heading, as in `*Arcs :2`, or starts a line, as in `2: 1 3`."""
    headed = [re.match(r"\s*:\s*([0-9]+)", each.heading) for each in sections if each.lines]
    prefixed = [_RELATION.match(line) for each in sections for line in each.lines]
    return {int(found[1]) for found in headed + prefixed if found}


def _vertex(word: str) -> Hashable:
    """A vertex is a number, so 01 is 1. Some writers put its label there."""
    if re.fullmatch(r"[0-9]+(\.0*)?", word):
        return str(int(word.partition(".")[0]))
    if re.fullmatch(r"[-+0-9.,;:]+", word):
        raise InputError(f"{word!r} is not the number of a vertex.")
    return word
