"""Right answers by brute force and networkx, from study-file keys. They share no product code."""

import itertools
from fractions import Fraction

import networkx as nx


def bidder_count(spec):
    if "bidders" in spec:
        return spec["bidders"]
    if "sizes" in spec:
        return sum(spec["sizes"])
    return len(spec["matrix"][0] if "matrix" in spec else spec.get("edges") or spec["neighbors"])


def feasible(spec, chosen):
    chosen, kind = set(chosen), spec["kind"]
    if kind in ("single-item", "uniform"):
        return len(chosen) <= spec.get("rank", 1)
    if kind == "positions":
        return len(chosen) <= len(spec["clicks"])
    if kind in ("partition", "truncated-partition"):
        group = [index for index, size in enumerate(spec["sizes"]) for _ in range(size)]
        used = [group[bidder] for bidder in chosen]
        within = all(used.count(index) <= room for index, room in enumerate(spec["capacities"]))
        return within and len(chosen) <= spec.get("total", len(chosen))
    if kind == "laminar":
        return all(len(chosen & set(s["members"])) <= s["capacity"] for s in spec["sets"])
    if kind == "transversal":
        choices = itertools.product(*(spec["neighbors"][bidder] for bidder in chosen))
        return any(len(set(slots)) == len(slots) for slots in choices)
    if kind == "linear":
        columns = [[row[bidder] for row in spec["matrix"]] for bidder in chosen]
        return _independent(columns, spec.get("prime"))
    if kind == "matroid":
        return spec["python"](frozenset(chosen))
    return _feasible_edges(kind, spec["edges"], chosen)


def _feasible_edges(kind, edges, chosen):
    picked = [tuple(edges[bidder]) for bidder in chosen]
    if kind == "graphic":
        return not picked or nx.is_forest(nx.MultiGraph(picked))
    if kind == "cographic":
        whole = nx.MultiGraph([tuple(edge) for edge in edges])
        rest = nx.create_empty_copy(whole)
        rest.add_edges_from(tuple(e) for bidder, e in enumerate(edges) if bidder not in chosen)
        return nx.number_connected_components(rest) == nx.number_connected_components(whole)
    if kind == "unit-demand":
        picked = [(("buyer", buyer), ("item", item)) for buyer, item in picked]
    ends = [end for edge in picked for end in edge]
    return len(set(ends)) == len(ends)


def _independent(columns, prime):
    """Some square minor is not 0."""
    if not columns:
        return True
    for rows in itertools.combinations(range(len(columns[0])), len(columns)):
        minor = _determinant([[Fraction(column[row]) for row in rows] for column in columns])
        if minor % prime if prime else minor:
            return True
    return False


def _determinant(square):
    if not square:
        return 1
    rest = [[row[:at] + row[at + 1 :] for row in square[1:]] for at in range(len(square))]
    return sum((-1) ** at * square[0][at] * _determinant(rest[at]) for at in range(len(square)))


def feasible_sets(spec):
    everyone = range(bidder_count(spec))
    subsets = (itertools.combinations(everyone, size) for size in range(len(everyone) + 1))
    return [set(each) for each in itertools.chain(*subsets) if feasible(spec, each)]


def best_weight(sets, weights, without=()):
    return max(sum(weights[b] for b in chosen) for chosen in sets if chosen.isdisjoint(without))


def best_set(sets, weights, ties):
    """The heaviest set without negative weights, with the sum of tie-breakers deciding ties."""
    allowed = [chosen for chosen in sets if all(weights[bidder] >= 0 for bidder in chosen)]
    return max(allowed, key=lambda s: (sum(weights[b] for b in s), sum(ties[b] for b in s)))


def discrete_virtual_values(points, weights):
    """Slopes of the revenue curve's upper hull, found by trying every chord, in exact fractions."""
    total = sum(weights)
    chance = [Fraction(sum(weights[index:]), total) for index in range(len(points) + 1)]
    curve = [(q, q * price) for q, price in zip(chance, [*points, 0], strict=True)]

    def hull(q):
        chords = [(a, b) for a, b in itertools.permutations(curve, 2) if a[0] <= q <= b[0]]
        return max(a[1] + (b[1] - a[1]) * (q - a[0]) / (b[0] - a[0]) for a, b in chords)

    pairs = zip(points, itertools.pairwise(chance), strict=True)
    return {point: (hull(high) - hull(low)) / (high - low) for point, (high, low) in pairs}
