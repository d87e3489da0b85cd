"""One graph gives one market, whichever format holds it."""

import io
import json
import random
from pathlib import Path

import networkx as nx
import pytest

from agents import InputError
from auctions import Transversal
from experiments import load
from experiments.files.graphs.edge_lists import GraphKeys
from experiments.files.graphs.reading import read_graph

PATH = [("b1", "s1"), ("b2", "s1"), ("b2", "s2"), ("b3", "s2")]
MARKET = "%%MatrixMarket matrix coordinate "


def read(text, sided=False):
    notices = []
    edges = read_graph(text.encode(), GraphKeys(), notices, sided=sided)
    return edges, " ".join(notices)


def saved_by(write):
    def save(graph):
        buffer = io.BytesIO()
        write(graph, buffer)
        return buffer.getvalue().decode()

    return save


WRITERS = {
    "graphml": saved_by(nx.write_graphml),
    "gexf": saved_by(nx.write_gexf),
    "gml": saved_by(nx.write_gml),
    "pajek": saved_by(nx.write_pajek),
    "node-link": lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
    "adjacency": lambda graph: json.dumps(nx.adjacency_data(graph)),
    "cytoscape": lambda graph: json.dumps(nx.cytoscape_data(graph)),
}
every_writer = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)


def graphml(body, default="undirected", keys=""):
    return f'<graphml>{keys}<graph edgedefault="{default}">{body}</graph></graphml>'


def gexf(body, default="undirected"):
    return f'<gexf version="1.3"><graph defaultedgetype="{default}">{body}</graph></gexf>'


def xml_edges(pairs, more=""):
    return "".join(f'<edge source="{one}" target="{other}" {more}/>' for one, other in pairs)


def elements(pairs):
    return [{"data": {"source": one, "target": other}} for one, other in pairs]


def links(pairs):
    return [{"source": one, "target": other} for one, other in pairs]


@pytest.mark.parametrize(
    "text", [WRITERS["graphml"](nx.Graph(PATH)), "p edge 5 4\ne 1 2\ne 2 3\ne 3 4\ne 4 5\n"]
)
def test_an_undirected_path_has_three_bidders_and_two_winners(auctions, text):
    Path("g.txt").write_text(text)
    Path("s.toml").write_text(
        'trials = 2\nconstraint = {kind = "transversal", file = "g.txt"}\n'
        "values = {points = [1]}\nmechanisms = []"
    )
    assert "found 3 bidders" in " ".join(auctions("run", "s.toml", "--out", "out").split())
    assert load("out").table.winners[0] == 2


@every_writer
@pytest.mark.filterwarnings("ignore:.*is not processed")
def test_marked_sides_and_parallel_edges_survive(write):
    rng = random.Random(1)
    for _ in range(20):
        pairs = [(f"b{rng.randrange(4)}", f"s{rng.randrange(4)}") for _ in range(7)]
        nodes = sorted({end for pair in pairs for end in pair})
        graph = rng.choice([nx.MultiGraph, nx.MultiDiGraph])()
        graph.add_nodes_from(rng.sample(nodes, len(nodes)))
        graph.add_edges_from(rng.sample(pair, 2) for pair in pairs)
        kind = str if write is WRITERS["pajek"] else rng.choice([int, float, bool, str])
        for part in nx.connected_components(graph.to_undirected()):
            for node in rng.sample(sorted(part), rng.randint(1, len(part))):
                graph.nodes[node]["bipartite"] = kind(int(node[0] == "s"))
        assert sorted(read(write(graph), sided=True)[0]) == sorted(pairs)
        assert Transversal(edges=graph).bidders == len(dict(pairs))


@every_writer
@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.DiGraph])
def test_edges_come_in_the_order_that_networkx_gives(write, kind):
    rng = random.Random(2)
    graph = kind(rng.sample("abcdefg", 2) for _ in range(15))
    assert read(write(graph))[0] == list(graph.edges())


@every_writer
def test_nodes_that_the_file_keeps_apart_stay_apart(write):
    star = nx.star_graph(["hub", "1", "01", "1.0"])
    assert nx.is_isomorphic(nx.MultiGraph(read(write(star))[0]), nx.MultiGraph(star))


@every_writer
def test_a_node_at_both_ends_of_directed_edges_gets_a_notice(write):
    assert "start and end at 'b'" in read(write(nx.DiGraph(["ab", "bc"])), sided=True)[1]
    assert read(write(nx.DiGraph(PATH)), sided=True) == (PATH, "")


@pytest.mark.parametrize("name", ["graphml", "gexf", "gml", "pajek", "node-link", "cytoscape"])
def test_undirected_edges_that_are_listed_both_ways_count_once(name):
    text = WRITERS[name](nx.Graph(PATH).to_directed())
    for directed, undirected in (
        ('="directed"', '="undirected"'),
        ("directed 1", "directed 0"),
        ("*arcs", "*edges"),
        ('"directed": true', '"directed": false'),
    ):
        text = text.replace(directed, undirected)
    assert read(text, sided=True)[0] == PATH
    assert sorted(tuple(sorted(edge)) for edge in read(text)[0]) == PATH


SLOT_FIRST = [("s", "a"), ("s", "b")]
SIDED = {
    "graphml default": graphml(
        '<node id="s"><data key="k">1</data></node><node id="a"/><node id="b"/>'
        + xml_edges(SLOT_FIRST),
        keys='<key id="k" for="node" attr.name="bipartite"><default>0</default></key>',
    ),
    "graphml default of 1": graphml(
        '<node id="s"/>'
        + "".join(f'<node id="{each}"><data key="k">0</data></node>' for each in "ab")
        + xml_edges(SLOT_FIRST),
        "directed",
        '<key id="k" for="node" attr.name="bipartite"><default>1.0</default></key>',
    ),
    "graphml edge's own direction": graphml(
        xml_edges(["sa"]) + xml_edges(["bs"], 'directed="true"')
    ),
    "graphml nested": graphml(
        xml_edges(["as"])
        + '<node id="n"><graph edgedefault="undirected">'
        + xml_edges(["sb"])
        + "</graph></node>",
        "directed",
    ),
    "gexf default": gexf(
        '<attributes class="node"><attribute id="0" title="bipartite" type="integer">'
        '<default>1</default></attribute></attributes><nodes><node id="s"/></nodes>'
        f"<edges>{xml_edges(SLOT_FIRST)}</edges>"
    ),
    "gexf edge's own direction": gexf(
        "<edges>"
        + xml_edges(["sa"], 'type="mutual"')
        + xml_edges(["bs"], 'type="directed"')
        + "</edges>"
    ),
    "pajek mixed": '*Vertices 3\n1 "s"\n2 "a"\n3 "b"\n*Edges\n1 2\n*Arcs\n3 1\n',
    "pajek two-mode matrix": '*Vertices 3 2\n1 "a"\n2 "b"\n3 "s"\n*Matrix\n1\n1\n',
    "cytoscape": json.dumps({"elements": elements(["as", "bs"])}),
    "listed both ways": graphml(xml_edges(["as", "sa", "bs", "sb"])),
}


@pytest.mark.parametrize("text", SIDED.values(), ids=SIDED)
def test_what_a_file_says_of_sides_is_honoured(text):
    assert sorted(read(text, sided=True)[0]) == [("a", "s"), ("b", "s")]


def test_dimacs_arcs_keep_their_direction_and_edges_do_not():
    assert read("p sp 3 2\na 1 2 9\na 2 3 9\n", sided=True)[0] == [(1, 2), (2, 3)]
    for text in ("p tw 3 2\n1 2\n2 3\n", "p edge 3 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n"):
        assert read(text, sided=True)[0] == [(1, 2), (3, 2)]


@pytest.mark.parametrize("stamp", ["#\u00a0GMT\u00a0Mon", "\x1b[32m# GMT Mon\x1b[0m"])
def test_an_adjacency_list_pasted_from_a_page_or_a_terminal(stamp):
    text = f"#a.py\n{stamp}\na s\ns b\n".encode()
    assert read_graph(text, GraphKeys(), [], "g.adjlist", sided=True) == [("a", "s"), ("b", "s")]


def test_a_link_by_place_gets_the_side_of_its_node():
    nodes = [{"id": name, "bipartite": int(name == "s")} for name in "sab"]
    text = json.dumps({"nodes": nodes, "links": links([(0, 1), (0, 2)])})
    assert read(text, sided=True)[0] == [(1, 0), (2, 0)]


TWICE = [(1, 2), (1, 2), (2, 3)]
NODES = [{"id": each} for each in (1, 2, 3)]
CYTOSCAPE = {"nodes": [{"data": {"id": each}} for each in "123"], "edges": elements(TWICE)}
WHOLE = {
    "cytoscape": {"elements": CYTOSCAPE},
    "cytoscape's elements": CYTOSCAPE,
    "cytoscape's list": {"elements": CYTOSCAPE["nodes"] + CYTOSCAPE["edges"]},
    "networkx's cytoscape": nx.cytoscape_data(nx.Graph(TWICE))
    | {
        "elements": {"nodes": [{"data": {"value": n}} for n in (1, 2, 3)], "edges": elements(TWICE)}
    },
    "no multigraph": {"multigraph": False, "nodes": NODES, "links": links(TWICE)},
    "one key": {"nodes": NODES, "links": [each | {"key": 0} for each in links(TWICE)]},
    "numbers as text": {"nodes": NODES, "links": links([(1, "2"), ("1", 2), (2, 3)])},
    "adjacency without keys": {
        "nodes": NODES,
        "adjacency": [[{"id": n} for n in each] for each in ([2, 2], [1, 1, 3], [2])],
    },
    "gexf with one id": gexf("<edges>" + xml_edges(TWICE, 'id="0"') + "</edges>"),
    "gexf in two parts": gexf("".join(f"<edges>{xml_edges([each])}</edges>" for each in TWICE)),
    "pajek relations": "*Vertices 9\n*Arcs\n1: 1 2 1\n2:1 2 1\n*Arcslist\n1: 2 3\n",
    "pajek numbers": "*Vertices 9\n*Edges\n1 2\n01 02\n2.0 3\n",
    "pajek project": "*Partition p\n*Vertices 3\n1\n1\n2\n*Network n\n*Vertices 3\n*Edges\n"
    "1 2\n1 2\n2 3\n*Vector v\n*Vertices 3\n0.5\n0.5\n1\n",
    "pajek wrapped matrix": "*Vertices 3\n*Matrix\n0 1\n0 0 0\n1 0 0 0\n*Arcs\n1 2\n",
}


@pytest.mark.parametrize("content", WHOLE.values(), ids=WHOLE)
def test_no_edge_is_lost_or_invented(content):
    text = content if isinstance(content, str) else json.dumps(content)
    assert sorted(read(text)[0]) == TWICE


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("p edge 4 4\ne 1 2\ne 2 3\n", "declares 4 edges, and has 2"),
        ("*Vertices 3\n*Edges 4\n1 2\n2 3\n", "declares 4 edges, and has 2"),
        (gexf(f'<edges count="4">{xml_edges(["ab"])}</edges>'), "declares 4 edges, and has 1"),
        ('*Vertices 4\n*Arcs :1 "likes"\n1 3\n*Arcs :2 "hates"\n2 4\n', "2 relations"),
        (graphml('<node id="1"/><node id="2"/>' + xml_edges([("01", 2)])), "ends at '01'"),
        (json.dumps({"nodes": NODES, "links": links([(1, 4)])}), "ends at 4"),
        (MARKET + "real general\n2 3 2\n1 1 0\n2 3 1\n", "1 edge came from"),
        (MARKET + "pattern symmetric\n3 3 2\n2 1\n3 2\n", "like an adjacency matrix"),
        ('graph [ node [ id 1 bipartite "top" ] node [ id 2 ] edge [ source 1 target 2 ] ]', "top"),
    ],
    ids=range(9),
)
def test_a_doubt_gets_a_notice(text, notice):
    assert notice in read(text, sided=True)[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("*Vertices 4\n*Edges\n1 2\n" * 2, "2 networks"),
        ("*Network a\n*Vertices 4\n*Edges\n1 2\n*Vector v\n*Vertices 1\n7\n" * 2, "2 networks"),
        (graphml(xml_edges(["ab"]) + "</graph><graph>" + xml_edges(["cd"])), "2 networks"),
        (gexf(f"<edges>{xml_edges(['ab'])}</edges></graph><graph>"), "2 networks"),
        (WRITERS["gml"](nx.Graph(PATH)) * 2, "more than one graph"),
        ("p edge 4 1\ne 1 2\np edge 4 2\ne 3 4\n", "row 3 starts a second graph"),
        ("<NUMBER OF LINKS> 2\n1 2 ;\n<NUMBER OF LINKS> 1\n2 3 ;\n", "2 networks"),
        (json.dumps({"nodes": [], "edges": links(["ab"]), "links": links(["cd"])}), "both"),
        (json.dumps({"directed": "false", "nodes": [], "edges": links(["ab"])}), "true or false"),
        (json.dumps({"nodes": NODES, "adjacency": [[{"id": 2}]]}), "lists for 1"),
        ("*Vertices 4\n*Edges\n1 2\n*Links\n3 4\n", r"section \*links"),
        ("*Vertices 4\n*Edges\n1 -2\n", "not the number of a vertex"),
        ("*Vertices 3\n*Matrix\n0 1 0\n0 0 1\n", "should be 3 × 3"),
        ("p edge 3 3\ne 1 2\ne 2 3\ne 3 1\n", "cycle of odd length"),
    ],
    ids=range(14),
)
def test_what_is_not_one_whole_graph_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text, sided=True)
