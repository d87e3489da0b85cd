"""Print the table of lower bounds in docs/paper.md: `stress` on a few hard shapes."""

import networkx as nx

from experiments import stress


def on(kind: str, graph: nx.Graph) -> dict[str, object]:
    return {"kind": kind, "graph": graph}


def units(bidders: int, rank: int) -> dict[str, object]:
    return {"kind": "uniform", "bidders": bidders, "rank": rank}


def two_layer(sizes: list[int], capacities: list[int], total: int) -> dict[str, object]:
    return {"kind": "truncated-partition", "sizes": sizes, "capacities": capacities, "total": total}


def staircase(bidders: int) -> dict[str, object]:
    steps = [list(range(count)) for count in range(bidders - 1, 0, -1)]
    return {"kind": "transversal", "neighbors": [*steps, [0, bidders - 1]]}


def chain(depth: int) -> dict[str, object]:
    sets = [{"members": range(2 * level), "capacity": level} for level in range(1, depth + 1)]
    return {"kind": "laminar", "bidders": 2 * depth, "sets": sets}


SHARED_ROWS = [[1, 1, 1, 1], [1, 1, 1, 1], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
TAILED_CLIQUE = nx.corona_product(nx.complete_graph(4), nx.empty_graph(1))
CASES = [
    ("max-sample", "one item, 4 bidders", units(4, 1)),
    ("kth-sample", "3 units, 7 bidders", units(7, 3)),
    ("rehearsal", "4 units, 8 bidders", units(8, 4)),
    ("exchange", "groups of 3 and 2, capacities 1 and 2, total 2", two_layer([3, 2], [1, 2], 2)),
    ("exchange", "groups of 4 and 6, capacities 1 and 3, total 3", two_layer([4, 6], [1, 3], 3)),
    ("exchange", "laminar chain of depth 5", chain(5)),
    ("exchange", "graphic, K5", on("graphic", nx.complete_graph(5))),
    ("matching", "path of 3 edges", on("matching", nx.path_graph(4))),
    ("matching", "K4 with a tail at each vertex", on("matching", TAILED_CLIQUE)),
    ("matching", "3 buyers, 3 items", {"kind": "unit-demand", "buyers": 3, "items": 3}),
    ("transversal", "staircase of 5", staircase(5)),
    ("transversal", "staircase of 10", staircase(10)),
    ("transversal-posted", "staircase of 8", staircase(8)),
    ("partition", "graphic, star of 5 edges", on("graphic", nx.star_graph(5))),
    ("partition", "uniform, 4 units, 5 bidders", units(5, 4)),
    ("partition", "laminar, 8 free bidders", {"kind": "laminar", "bidders": 8, "sets": []}),
    ("partition", "cographic, prism", on("cographic", nx.circular_ladder_graph(3))),
    ("partition", "linear, k = 3, two shared rows", {"kind": "linear", "matrix": SHARED_ROWS}),
    ("density-partition", "graphic, K4", on("graphic", nx.complete_graph(4))),
    ("secretary-partition", "one item, 6 bidders", units(6, 1)),
]

if __name__ == "__main__":
    print("| Policy | Instance | Lower bound found | Upper bound |\n|---|---|---|---|")
    for policy, name, constraint in CASES:
        keys = {"constraint": constraint, "mechanisms": [{"policy": policy}]}
        has_coins = "partition" in policy  # and so many more cases to enumerate
        found = stress(keys, evaluations=600 if has_coins else 6000).iloc[0]
        upper = f"{found.guarantee:.4g}" if found.guarantee > 0 else "none proved"
        print(f"| `{policy}` | {name} | {found.ratio:.3f} | {upper} |", flush=True)
