"""How large a networkx generator's graph will be, judged from its arguments."""

import math
import numbers
from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any

from agents.support.errors import InputError
from auctions.constraints.base import MOST_BIDDERS

_MOST_PAIRS = 500_000_000


def _within(sizes: list[float], inside: float, between: float) -> float:
    """Edges among groups, with one chance inside a group and another between two."""
    squares = sum(size**2 for size in sizes)
    return (inside * squares + between * (sum(sizes) ** 2 - squares)) / 2


def _blocks(g: SimpleNamespace) -> float:
    sizes = g.given["sizes"]
    rows = zip(sizes, g.given["p"], strict=True)
    return float(sum(a * b * p for a, row in rows for b, p in zip(sizes, row, strict=True)) / 2)


def _near(g: SimpleNamespace) -> float:
    """Pairs of points in the unit cube that are within the radius, counted as for a ball."""
    dim = getattr(g, "dim", 2)
    ball = math.pi ** (dim / 2) / math.gamma(dim / 2 + 1) * g.radius**dim
    return float(g.n**2 * min(1, ball) / 2)


_SIZES: dict[str, Callable[[SimpleNamespace], float]] = {
    "path_graph cycle_graph star_graph random_labeled_tree": lambda g: g.n,
    "wheel_graph ladder_graph circular_ladder_graph full_rary_tree": lambda g: 3 * g.n,
    "complete_graph": lambda g: g.n * (g.n - 1) / 2,
    "complete_bipartite_graph": lambda g: g.n1 * g.n2,
    "grid_2d_graph triangular_lattice_graph hexagonal_lattice_graph": lambda g: 2 * g.m * g.n,
    "gnm_random_graph dense_gnm_random_graph hnm_harary_graph": lambda g: g.m,
    "gnp_random_graph erdos_renyi_graph binomial_graph": lambda g: g.n**2 * g.p / 2,
    "fast_gnp_random_graph": lambda g: g.n**2 * g.p / 2,
    "barabasi_albert_graph powerlaw_cluster_graph": lambda g: g.n * g.m,
    "watts_strogatz_graph connected_watts_strogatz_graph hkn_harary_graph": lambda g: g.n * g.k / 2,
    "random_regular_graph": lambda g: g.n * g.d / 2,
    "bipartite.random_graph": lambda g: max(g.n + g.m, g.n * g.m * g.p),
    "bipartite.gnmk_random_graph": lambda g: max(g.n + g.m, g.k),
    "balanced_tree": lambda g: max(g.r**g.h, g.h),
    "hypercube_graph": lambda g: g.n * 2 ** (g.n - 1),
    "binomial_tree": lambda g: 2**g.n,
    "mycielski_graph dorogovtsev_goltsev_mendes_graph": lambda g: 3**g.n,
    "kneser_graph": lambda g: math.comb(int(min(g.n, 1e4)), int(min(g.k, 1e4))) ** 2,
    "sudoku_graph": lambda g: 2 * g.n**6,
    "navigable_small_world_graph": lambda g: g.n ** (2 * getattr(g, "dim", 2)),
    "newman_watts_strogatz_graph": lambda g: g.n * g.k / 2 * (1 + g.p),
    "dual_barabasi_albert_graph": lambda g: g.n * (g.p * g.m1 + (1 - g.p) * g.m2),
    "extended_barabasi_albert_graph": lambda g: g.n * g.m * (1 - g.q) / max(1 - g.p - g.q, 1e-9),
    "maybe_regular_expander maybe_regular_expander_graph": lambda g: g.n * g.d / 2,
    "random_regular_expander_graph": lambda g: g.n * g.d / 2,
    "barbell_graph": lambda g: g.m1 * (g.m1 - 1) + g.m2,
    "lollipop_graph": lambda g: g.m * (g.m - 1) / 2 + g.n,
    "tadpole_graph": lambda g: g.m + g.n,
    "turan_graph": lambda g: g.n**2 * (1 - 1 / g.r) / 2,
    "circulant_graph": lambda g: g.n * len(g.given["offsets"]),
    "caveman_graph connected_caveman_graph relaxed_caveman_graph": lambda g: g.l * g.k**2 / 2,
    "ring_of_cliques": lambda g: g.num_cliques * g.clique_size**2 / 2,
    "windmill_graph": lambda g: g.n * g.k * (g.k - 1) / 2,
    "stochastic_block_model": _blocks,
    "random_partition_graph": lambda g: _within(g.given["sizes"], g.p_in, g.p_out),
    "planted_partition_graph": lambda g: g.l * g.k**2 * (g.p_in + (g.l - 1) * g.p_out) / 2,
    "gaussian_random_partition_graph": lambda g: g.n * (g.s * g.p_in + g.n * g.p_out) / 2,
    "LFR_benchmark_graph": lambda g: g.n * g.given.get("average_degree", 10) / 2,
    "random_geometric_graph soft_random_geometric_graph": _near,
    "thresholded_random_geometric_graph": _near,
    "waxman_graph": lambda g: g.n**2 * g.given.get("beta", 0.4) * g.given.get("alpha", 0.1) / 2,
    "geometric_soft_configuration_graph": lambda g: g.n * g.mean_degree / 2,
    "random_k_out_graph": lambda g: g.n * g.k,
    "paley_graph": lambda g: g.p * (g.p - 1) / 4,
    "chordal_cycle_graph": lambda g: 3 * g.p,
    "margulis_gabber_galil_graph": lambda g: 4 * g.n**2,
    "random_cograph": lambda g: 4**g.n / 4,
    "empty_graph gn_graph gnr_graph random_powerlaw_tree": lambda g: g.n,
    "random_labeled_rooted_tree random_labeled_rooted_forest": lambda g: g.n,
    "generalized_petersen_graph LCF_graph scale_free_graph": lambda g: 3 * g.n,
    "random_internet_as_graph": lambda g: 3 * g.n,
    "gnc_graph": lambda g: g.n * math.log(g.n + 1),
    "duplication_divergence_graph": lambda g: g.n ** max(1, 2 * g.p),
    "random_lobster random_lobster_graph": lambda g: g.n / max((1 - g.p1) * (1 - g.p2), 1e-3),
    "grid_graph": lambda g: len(g.given["dim"]) * math.prod(map(_magnitude, g.given["dim"])),
    "configuration_model havel_hakimi_graph degree_sequence_tree": lambda g: g.deg_sequence / 2,
    "expected_degree_graph": lambda g: g.w / 2,
    "random_degree_sequence_graph": lambda g: g.sequence / 2,
    "directed_configuration_model": lambda g: g.in_degree_sequence,
    "directed_havel_hakimi_graph": lambda g: g.in_deg_sequence,
    "random_clustered_graph": lambda g: g.joint_degree_sequence,
    "random_shell_graph": lambda g: g.constructor,
    "bipartite.configuration_model bipartite.havel_hakimi_graph": lambda g: g.aseq,
    "bipartite.reverse_havel_hakimi_graph": lambda g: g.aseq,
    "bipartite.preferential_attachment_graph": lambda g: g.aseq,
    "bipartite.alternating_havel_hakimi_graph": lambda g: g.aseq,
}
"""About how many edges a generator makes. A list counts as its sum, and is whole in `given`."""

_TRY_EVERY_PAIR = (
    "gnp_random_graph", "erdos_renyi_graph", "binomial_graph", "dense_gnm_random_graph",
    "waxman_graph", "geometric_soft_configuration_graph", "random_k_out_graph",
)  # fmt: skip
_NOT_SIZES = ("seed", "tries", "max_tries", "max_iters")


def require_modest(name: str, arguments: Mapping[str, Any]) -> None:
    """Refuse a graph that would be too large. These are estimates, so no count is stated."""
    sizes = {key: _magnitude(value) for key, value in arguments.items() if key not in _NOT_SIZES}
    limit = f"the limit is {MOST_BIDDERS:,} edges or nodes"
    estimate = next((each for names, each in _SIZES.items() if name in names.split()), None)
    if estimate is None:
        lengths = [len(arguments[k]) if isinstance(arguments[k], list) else sizes[k] for k in sizes]
        if max(lengths, default=0) > 5_000 or max(sizes.values(), default=0) > MOST_BIDDERS:
            raise InputError(
                f"{limit}, and the size of so large a {name} cannot be told in advance. "
                "Build it with networkx, save it, and give it as `file`."
            )
        return
    try:
        edges = float(estimate(SimpleNamespace(**sizes, given=arguments)))
    except OverflowError:
        edges = math.inf
    except (AttributeError, KeyError, TypeError, ValueError, ZeroDivisionError):
        edges = 0.0  # a missing or senseless argument, which the generator will name
    nodes = max(sizes.get("n", 0), sizes.get("sizes", 0), sizes.get("l", 0) * sizes.get("k", 0))
    if max(edges, nodes) > MOST_BIDDERS:
        raise InputError(f"{limit}, and by an estimate from its arguments, {name} makes more.")
    if name in _TRY_EVERY_PAIR and nodes**2 / 2 > _MOST_PAIRS:
        raise InputError(
            f"{name} tries every pair of nodes, which takes too long for so many. "
            "Use fast_gnp_random_graph or gnm_random_graph, or give a `file`."
        )


def _magnitude(value: object) -> float:
    if isinstance(value, list | tuple):
        return float(sum(max(_magnitude(each), 1.0) for each in value))
    return abs(float(value)) if isinstance(value, numbers.Real) else 1.0
