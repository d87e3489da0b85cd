"""Hypothesis strategies for small instances, and shortcuts for running them."""

from functools import partial

import pandas as pd
from hypothesis import strategies as st
from oracles import feasible

from experiments import run
from experiments.study.load import load_study

BIDDERS = st.integers(1, 6)
VERTEX = st.integers(0, 4)


def _lists(element, size):
    return st.lists(element, min_size=size, max_size=size)


def _edges(kind):
    edges = st.lists(_lists(VERTEX, 2), min_size=1, max_size=6)
    return st.builds(dict, kind=st.just(kind), edges=edges)


@st.composite
def _partitions(draw, kind):
    sizes = draw(st.lists(st.integers(1, 2), min_size=1, max_size=3))
    spec = {"kind": kind, "sizes": sizes, "capacities": draw(_lists(st.integers(0, 2), len(sizes)))}
    return spec | ({} if kind == "partition" else {"total": draw(st.integers(1, 3))})


@st.composite
def _laminar(draw):
    line = draw(st.permutations(range(draw(BIDDERS))))
    sets, pending = [], [line]
    while pending:
        members = pending.pop()
        if draw(st.booleans()):
            sets.append({"members": members, "capacity": draw(st.sampled_from([1, 2, 1, 3, 0]))})
        if len(members) > 1:
            cut = draw(st.integers(1, len(members) - 1))
            pending += [members[:cut], members[cut:]]
    return {"kind": "laminar", "bidders": len(line), "sets": draw(st.permutations(sets))}


@st.composite
def _linear(draw):
    rows = st.lists(_lists(st.integers(-2, 2), draw(BIDDERS)), min_size=1, max_size=3)
    prime = draw(st.sampled_from([{}, {}, {"prime": 2}, {"prime": 3}, {"prime": 2**61 - 1}]))
    return {"kind": "linear", "matrix": draw(rows)} | prime


@st.composite
def _positions(draw):
    bidders, factor = draw(BIDDERS), st.sampled_from([1, 1, 0.5, 0.3, 3])
    clicks = sorted(draw(st.lists(factor, min_size=1, max_size=4)), reverse=True)
    quality = draw(st.none() | _lists(factor, bidders))
    spec = {"kind": "positions", "bidders": bidders, "clicks": clicks}
    return spec if quality is None else spec | {"quality": quality}


def _as_oracle(spec):
    return {"kind": "matroid", "bidders": len(spec["edges"]), "python": partial(feasible, spec)}


_SLOTS = st.lists(st.integers(0, 3), max_size=3, unique=True)
_BIPARTITE = st.lists(st.tuples(st.integers(0, 2), st.integers(3, 5)), min_size=1, max_size=6)

CONSTRAINTS = {
    "single-item": st.builds(dict, kind=st.just("single-item"), bidders=BIDDERS),
    "uniform": st.builds(dict, kind=st.just("uniform"), bidders=BIDDERS, rank=st.integers(1, 9)),
    "partition": _partitions("partition"),
    "truncated-partition": _partitions("truncated-partition"),
    "laminar": _laminar(),
    "transversal": st.builds(
        dict,
        kind=st.just("transversal"),
        neighbors=st.lists(_SLOTS, min_size=1, max_size=6).filter(any),
    ),
    "graphic": _edges("graphic"),
    "cographic": _edges("cographic"),
    "linear": _linear(),
    "matroid": _edges("graphic").map(_as_oracle),
    "matching": _edges("matching") | st.builds(dict, kind=st.just("matching"), edges=_BIPARTITE),
    "unit-demand": st.builds(dict, kind=st.just("unit-demand"), edges=_BIPARTITE),
}
EVERY_KIND = CONSTRAINTS | {"positions": _positions()}
MATROIDS = [kind for kind in CONSTRAINTS if kind not in ("matching", "unit-demand")]

VALUES = st.sampled_from(
    [
        {"distribution": "uniform"},
        {"distribution": "expon", "scale": 1e12},
        {"points": [0, 1, 2, 4], "weights": [1, 3, 2, 2]},
        {"points": [1]},
    ]
)
RESERVES = st.sampled_from(["none", "lazy", "eager", "monopoly", "reuse"])
RESERVE_KEYS = st.builds(dict, reserve=RESERVES) | st.sampled_from(
    [
        {"reserve": 1},
        {"reserve": 0.5, "eager": False},
        {"reserve": "monopoly", "eager": True},
        {"reserve": "empirical", "samples": 3},
        {"reserve": "empirical", "samples": 2, "pool": True, "eager": False},
    ]
)
SEEDS = st.integers(0, 10**6)


def point_of(constraint, **keys):
    return load_study(
        {"constraint": constraint, "values": {"distribution": "uniform"}} | keys
    ).points[0]


def auction_of(point, trials):
    return point.mechanisms[0].auction(point.plan.draws(0, range(trials)))


def serve(auction, trial, order, bids=None):
    """The payments of one trial in a fixed order, with some `bids` changed."""
    planned = dict(enumerate(auction.bids.bid[trial].tolist())) | (bids or {})
    seller, menu = auction.seller(trial), auction.constraint.menu
    visits = [v for buyer in order for v in seller.serve(menu(buyer), lambda b, _: planned[b])]
    return {visit.bidder: visit.payment for visit in visits if visit.won}


def item(bidders):
    return {"kind": "single-item", "bidders": bidders}


def first_row(constraint, mechanism, values="uniform", trials=400_000, order="random", **keys):
    keys |= {"mechanisms": [mechanism], "arrivals": {"order": order} | keys.get("arrivals", {})}
    return run(constraint=constraint, values=values, trials=trials, **keys).table.iloc[0]


def assert_near(row, welfare=None, revenue=None, rounding=1e-6):
    """Within four standard errors."""
    for measure, expected in (("welfare", welfare), ("revenue", revenue)):
        if expected is not None:
            assert abs(row[measure] - expected) <= 4 * row[f"{measure}_se"] + rounding, measure


def log_of(auctions, **keys):
    """`[log]` for lists of bids, one for each auction."""
    rows = [
        (lot, bid) for lot, bids in enumerate(auctions) for bid in (bids if len(bids) else [None])
    ]
    frame = pd.DataFrame(rows, columns=["lot", "bid"])
    return {"file": frame, "auction": "lot", "bid": "bid", "warmup": 0} | keys
