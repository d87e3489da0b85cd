"""Graphs and matrices in the formats of their collections and libraries."""

import gzip
import io
import json
import pickle
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from agents.support.errors import InputError
from experiments.files.bids.logs import LogKeys, read_log
from experiments.files.bids.values import BidKeys, read_bids
from experiments.files.graphs import matrices
from experiments.files.graphs.edge_lists import GraphKeys
from experiments.files.graphs.reading import read_graph
from experiments.files.tables.keys import FileKeys
from experiments.study.constraint import build_constraint
from experiments.study.inputs import Inputs

MARKET = "%%MatrixMarket matrix coordinate "
PATH = [(1, 2), (2, 3), (3, 4)]
PATHS = {
    "real.mtx": MARKET + "real symmetric\n% a path\n4 4 3\n2 1 1.0\n3 2 1.0\n4 3 1.0",
    "pattern.txt": MARKET[1:] + "pattern general\n4 4 6\n1 2\n2 1\n2 3\n3 2\n3 4\n4 3\n",
    "plain.graph": "% a path\n5 3\n2\n1 3\n2 4\n3\n\n",
    "weighted.graph": "4 3 011 2\n7 7 2 9\n% inner\n7 7 1 9 3 8\n7 7 2 8 4 1\n7 7 3 1\n",
    "metis.txt": "4 3\n2\n1 3\n2 4\n3\n",
    "list.graph": "1 2\n2 3\n3 4\n",
    "both.txt": "1 2\n2 1\n2 3\n3 2\n4 3\n3 4\n",
    "a.col": "c a path\np edge 4 3\ne 1 2\ne 2 3\ne 3 4\n",
    "a.gr": "p sp 4 3\na 1 2 7\na 2 3 7\na 3 4 7\n",
    "net.txt": "<NUMBER OF LINKS> 3\n<END OF METADATA>\n\n~ \tInit node\tTerm node\t;\n"
    + "".join(f"\t{one}\t{other}\t25.9\t;\n" for one, other in PATH),
    "bare.net": "*Vertices 4\n*Arcs\n1 2\n*Edgeslist\n3 2 4\n",
    "twins.net": '*Vertices 4\n1 "a"\n2 "a"\n3 "b"\n4 "c"\n*Edges\n1 2\n2 3\n3 4\n',
    "a.adjlist": "1 2\n2 1 3\n3 2 4\n4 3\n",
    "multiline.txt": "1 1 \n2 {} \n2 1\n3 {'weight': 2}\n3 1\n4 {}\n4 0\n",
    "noted.json": "// a path\n" + json.dumps(nx.node_link_data(nx.Graph(PATH), edges="links")),
}
WRITERS = {
    "gml": nx.write_gml,
    "pajek": nx.write_pajek,
    "gexf": nx.write_gexf,
    "graphml": nx.write_graphml,
    "graph6": nx.write_graph6,
    "bare graph6": lambda graph, file: nx.write_graph6(graph, file, header=False),
    "sparse6": nx.write_sparse6,
    "adjlist": nx.write_adjlist,
    "multiline": nx.write_multiline_adjlist,
    "edges": lambda g, file: file.write(json.dumps(nx.node_link_data(g, edges="edges")).encode()),
    "links": lambda g, file: file.write(json.dumps(nx.node_link_data(g, edges="links")).encode()),
}


def written(write, content):
    buffer = io.BytesIO()
    write(content, buffer)
    return buffer.getvalue()


def edges(content, name="", **keys):
    data = content.encode() if isinstance(content, str) else content
    return read_graph(data, GraphKeys.read(keys), [], name)


@pytest.fixture
def build(tmp_path):
    def build(kind, data=None, name="data", **keys):
        if data is not None:
            (tmp_path / name).write_bytes(data)
            keys["file"] = name
        return build_constraint({"kind": kind, **keys}, Inputs(tmp_path))

    return build


@pytest.mark.parametrize("name", PATHS)
def test_a_path_in_each_format(name, build):
    for encoding in ("utf-8", "utf-16"):
        data = PATHS[name].replace("\n", "\r\n").encode(encoding)
        assert sorted(tuple(sorted(edge)) for edge in edges(data, name)) == PATH
    assert build("graphic", gzip.compress(data), name + ".gz").bidders == 3


def test_a_metis_cycle_is_no_edge_list_unless_the_study_says_so():
    text = "4 4\n2 4\n1 3\n2 4\n1 3\n"
    assert edges(text) == edges(text, "a.graph") == [(1, 2), (1, 4), (2, 3), (3, 4)]
    assert len(edges(text, "a.graph", format="edgelist")) == 5


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_what_networkx_writes_is_read_whatever_its_name(write, build):
    graph = nx.gnm_random_graph(9, 16, seed=3)
    assert sorted(map(sorted, edges(written(write, graph)))) == sorted(map(sorted, graph.edges))
    sides = nx.relabel_nodes(nx.complete_bipartite_graph(2, 3), {1: 4, 4: 1})
    mixed = nx.Graph()
    mixed.add_nodes_from(sorted(sides))
    mixed.add_edges_from(sides.edges)
    assert build("transversal", written(write, mixed)).bidders == 2


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize(
    "nodes",
    [[(1.5, 2.5), (-1.5, 2e-9), (0.0, 1.0)], [("a b", 1), ("a", 2), ((0, 1), 2)]],
)
def test_nodes_may_be_tuples(nodes, delimiter):
    lines = nx.generate_edgelist(nx.cycle_graph(nodes), delimiter)
    found = edges("\n".join(lines), header=False)
    assert nx.is_isomorphic(nx.MultiGraph(found), nx.MultiGraph(nx.cycle_graph(3)))


def test_both_directions_merge_only_if_every_edge_has_them(build):
    both = b"1 2\n2 1\n2 3\n3 2\n"
    assert edges(both + b"3 3\n") == [(1, 2), (2, 3), (3, 3)]
    assert len(edges(both + b"3 4\n")) == 5
    assert build("graphic", both, both_directions="keep").bidders == 4
    assert build("unit-demand", both).bidders == 4
    paley = {"generator": "paley_graph", "p": 13}
    assert build("graphic", graph=paley).bidders == 39
    assert build("matching", graph=nx.paley_graph(13)).bidders == 39
    assert build("graphic", graph=paley, both_directions="keep").bidders == 78
    assert build("graphic", edges=[[1, 2], [2, 1]]).bidders == 2
    assert build("graphic", edges=[[1, 2], [2, 1]], both_directions="merge").bidders == 1


@pytest.mark.parametrize("store", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize(
    "rows",
    [
        [[1, 0, 0, 1], [0, 1, 0, 1], [0, 0, 1, 0]],
        [[0.1, 2.5], [2.5, 0]],
        [[0, -3, 1], [3, 0, 0], [-1, 0, 0]],
    ],
)
def test_what_scipy_writes_is_the_same_matrix(rows, store):
    data = written(lambda matrix, file: scipy.io.mmwrite(file, matrix), store(np.array(rows)))
    assert matrices.read_matrix(data, FileKeys(), []) == [[f"{x:g}" for x in row] for row in rows]


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("linear", MARKET + "real general\n99999999 99999999 1\n1 1 1\n", "limit is 4,000,000"),
        ("graphic", MARKET + "real general\n9 9 99999999999\n1 1 1\n", "limit is 4,000,000"),
        ("linear", MARKET + "real general\n2 2 2\n1 1 1\n", "declares 2 entries"),
        ("linear", MARKET + "real general\n2 2 1\n1 1 1,5\n", "not an entry"),
        ("linear", MARKET + "complex general\n2 2 1\n1 1 1 2\n", "real"),
        ("linear", "p edge 2 1\ne 1 2\n", "DIMACS"),
        ("graphic", "p edge 4 3\ne 1 2\ne 2 3\n", "declares 3 edges"),
        ("graphic", "*Vertices 99999999999\n*Edges\n1 2\n", "limit"),
        ("graphic", ":~~~~~~~~", "limit"),
        ("graphic", '<!DOCTYPE a [<!ENTITY b "c">]><gexf >&b;</gexf>', "entity"),
        ("graphic", "digraph G {\n a -> b\n}", "Graphviz DOT"),
        ("graphic", "1 2 3\n2 3\n3\n", 'format = "adjlist"'),
        ("graphic", pickle.dumps([(1, 2)]), "pickle"),
        ("linear", written(lambda array, file: np.save(file, array), np.eye(2)), "NumPy"),
        ("linear", written(lambda array, file: np.savez(file, array), np.eye(2)), "npz"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_what_cannot_be_read_is_named(kind, content, message, build):
    with pytest.raises(InputError, match=message):
        build(kind, content.encode() if isinstance(content, str) else content)


@pytest.mark.parametrize("rows", [3, 6000])
def test_a_large_matrix_is_refused_before_its_cells_are_converted(rows, monkeypatch):
    monkeypatch.setattr(matrices, "MOST_ENTRIES", 5)
    with pytest.raises(InputError, match="limit is 5 entries"):
        matrices.read_matrix(b"1,2\n" * rows + b"3,oops\n", FileKeys(), [])


@pytest.mark.parametrize(
    "graph",
    [
        {"generator": "dense_gnm_random_graph", "n": 30, "m": 100},
        {"generator": "newman_watts_strogatz_graph", "n": 400, "k": 4, "p": 0.1},
        {"generator": "stochastic_block_model", "sizes": [200, 200], "p": [[0.1, 0], [0, 0.1]]},
        {"generator": "ring_of_cliques", "num_cliques": 300, "clique_size": 6},
        {"generator": "k_random_intersection_graph", "n": 60, "m": 90, "k": 2},
    ],
)
def test_a_modest_graph_is_generated(graph, build):
    arguments = {key: value for key, value in graph.items() if key != "generator"}
    seed = {} if "cliques" in graph["generator"] else {"seed": 0}
    expected = getattr(nx, graph["generator"])(**arguments, **seed)
    assert build("graphic", graph=graph).bidders == expected.number_of_edges()


def damaged(data, rng):
    start = rng.randrange(len(data))
    end = start + rng.choice([0, 1, 1, 5, 40])
    noise = [b"", b"\n", b'"', b",", b"-", b"#", b"9" * 30, rng.randbytes(2), data[start:end] * 2]
    return data[:start] if rng.random() < 0.2 else data[:start] + rng.choice(noise) + data[end:]


def test_a_damaged_file_gives_a_result_or_an_input_error():
    log = pd.DataFrame({"a": [1, 1, 2], "t": pd.date_range("2024-03-12", periods=3), "b": 1.5})
    tables = [log.to_csv().encode(), b"1;2,5;0\n3;4;1\n", written(pd.DataFrame.to_excel, log)]
    markets = [PATHS["real.mtx"].encode(), b"%%MatrixMarket matrix array real general\n1 2\n1\n2\n"]
    graphs = [(name, text.encode()) for name, text in PATHS.items()]
    graphs += [("", written(write, nx.path_graph(3))) for write in WRITERS.values()]
    readers = [
        (lambda data: read_bids(data, BidKeys(column="b"), []), tables),
        (lambda data: read_bids(data, BidKeys(column=2, weight_column=1), []), tables),
        (lambda data: read_log(data, LogKeys(auction="a", bid="b", time="t"), []), tables),
        (lambda data: read_log(data, LogKeys(auction=1, bid=2, bidder=3), []), tables),
        (lambda data: matrices.read_matrix(data, FileKeys(), []), tables + markets),
        (edges, tables),
        *((lambda data, name=name: edges(data, name), [data]) for name, data in graphs),
    ]
    rng, refused, tried = random.Random(0), 0, 0
    for read, samples in readers:
        for data in samples * 40:
            tried += 1
            try:
                read(damaged(data, rng))
            except InputError:
                refused += 1
    assert tried / 5 < refused < tried
