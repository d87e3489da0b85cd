"""Equilibria beside their known values, and the speed of sealed rules."""

import sys
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

from auctions import sealed_rule
from benchmarks.commands import DEPENDENCIES
from benchmarks.measure import ONE_ITEM, best_seconds, process, repeated, study
from benchmarks.rows import Row, faster, within

FIRST, ALL_PAY, GSP = ({"policy": name} for name in ("first-price", "all-pay", "gsp"))


@sealed_rule
def third_price(constraint: Any, bids: Any, samples: Any, rng: Any) -> Any:
    won = bids == bids.max(axis=1, keepdims=True)
    return won, won * np.sort(bids, axis=1)[:, [-3]]


def _item(bidders: int) -> dict[str, object]:
    return ONE_ITEM | {"bidders": bidders}


def _slots(*clicks: float, bidders: int = 3) -> dict[str, object]:
    return {"kind": "positions", "bidders": bidders, "clicks": list(clicks)}


_TRIANGLE = {"kind": "graphic", "graph": nx.cycle_graph(3)}
_APART = {"distribution": "uniform", "low": [0, 2], "high": [1, 3]}
_THIRD = {"python": third_price, "bidding": "equilibrium"}
_AVERSE = {"bidders": {"risk_aversion": 0.5}}
KNOWN: list[tuple[str, Any, Any, Any, float]] = [
    ("`gsp`, 3 bidders, clicks 1 and 0.5", _slots(1, 0.5), GSP, {}, 1 / 2),
    ("`gsp`, 3 bidders, clicks 1 and 0.75", _slots(1, 0.75), GSP, {}, 1 / 2),
    ("`first-price`, 3 bidders, clicks 1 and 0.5", _slots(1, 0.5), FIRST, {}, 1 / 2),
    *((f"`all-pay`, {n} bidders", _item(n), ALL_PAY, {}, (n - 1) / (n + 1)) for n in (2, 3, 5, 10)),
    ("third price as a user's rule, 4 bidders", _item(4), _THIRD, {}, 3 / 5),
    ("`first-price`, 2 bidders, `lazy`", _item(2), FIRST | {"reserve": "lazy"}, {}, 2 / 9),
    ("`first-price`, a triangle", _TRIANGLE, FIRST, {}, 1 / 2),
    ("`first-price`, 2 bidders, `risk_aversion = 0.5`", _item(2), FIRST, _AVERSE, 4 / 9),
    ("`first-price`, U[0,1] against U[2,3]", _item(2), FIRST, {"values": _APART}, 1),
]


def equilibria() -> Iterator[Row]:
    """A row is met only if its revenue is within 0.5%, and its regret under 0.1%."""
    [importing] = best_seconds(process([sys.executable, "-c", f"import {DEPENDENCIES}"]))

    def timed(work: str, constraint: Any, keys: Any, target: float, repeats: int) -> Row:
        [ours] = best_seconds(study(constraint, 1000, **keys), repeats=repeats)
        return within(work, "importing our dependencies", ours, importing, target)

    for name, constraint, entry, further, revenue in KNOWN:
        keys = {"mechanisms": [entry], "benchmarks": []} | further
        found = study(constraint, 8_000_000, **keys)().table.iloc[0]  # type: ignore[attr-defined]
        work = f"Solving {name}: {found.revenue:.4f} for {revenue:.4f}, regret {found.regret:.3%}"
        row = timed(work, constraint, keys, 2, repeats=2)
        close = abs(found.revenue / revenue - 1) < 0.005 and found.regret < 0.001
        yield row._replace(met=bool(row.met and close))
    graph = {"kind": "graphic", "graph": nx.gnm_random_graph(12, 30, seed=0)}
    yield timed("Solving `first-price`, a graph of 30 edges", graph, {"mechanisms": [FIRST]}, 30, 1)


def sealed_rules() -> Iterator[Row]:
    rng, trials, block = np.random.default_rng(0), 4_000_000, 2000
    gsp = {"mechanisms": [GSP | {"bidding": "truthful"}], "benchmarks": []}
    ours, theirs = best_seconds(
        study(_slots(1, 0.6, 0.3, bidders=48), trials, **gsp),
        repeated(lambda _: rng.random((block, 48)).argsort(axis=1), trials // block),
    )
    work = "Truthful `gsp`, 48 bidders, 3 slots"
    yield faster(work, "NumPy's draws and `argsort`", ours / trials, theirs / trials, 2)

    def alone(_: int) -> object:
        return third_price(None, *rng.random((2, block, 20)), rng)

    ours, theirs = best_seconds(
        study(_item(20), trials, mechanisms=[{"python": third_price}], benchmarks=[]),
        repeated(alone, trials // block),
    )
    work = "A user's sealed rule, one item, 20 bidders"
    yield within(work, "NumPy's draws and the rule", ours / trials, theirs / trials, 1.5)
