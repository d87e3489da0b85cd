"""audit, certify, stress and paper."""

import itertools
import math
import re
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import user_code
from instances import point_of
from user_code import Auctioneer, FirstPrice, Overcharge, SecretCeiling, SellsToAll, random_sample

from auctions.catalogue import RULES, fitting
from auctions.posted.partition import PartitionPolicy
from experiments import InputError, audit, certify, stress, trace


def item(bidders):
    return {"kind": "single-item", "bidders": bidders}


PATH = {"kind": "matching", "edges": [[0, 1], [1, 2], [2, 3]]}
STAIRS = {"kind": "transversal", "neighbors": [[0, 1, 2, 3], [0, 1, 2], [0, 1], [0], [0, 4]]}
TWO_LAYER = {"kind": "truncated-partition", "sizes": [3, 2], "capacities": [1, 2], "total": 2}
WHEEL = nx.wheel_graph(4)
NEEDED = {"fixed-price": {"price": 2}, "empirical-myerson": {"samples": 4}}


@pytest.mark.parametrize("values", ["expon", {"points": [1, 2, 3, 7], "weights": [5, 3, 3, 1]}])
@pytest.mark.parametrize(
    "constraint",
    [
        item(3),
        {"kind": "uniform", "bidders": 5, "rank": 2},
        STAIRS,
        TWO_LAYER,
        {"kind": "cographic", "graph": WHEEL},
        {"kind": "matching", "graph": WHEEL},
        {"kind": "unit-demand", "buyers": 2, "items": 3},
    ],
)
def test_every_truthful_mechanism_passes_the_audit(constraint, values):
    built = point_of(constraint).constraint
    policies = [name for name in fitting(built) if RULES[name].entry.truthful]
    reserves = itertools.cycle(["lazy", "eager", "none", "monopoly", "reuse"])
    mechanisms = [
        {"policy": name, "reserve": next(reserves)} | NEEDED.get(name, {}) for name in policies
    ]
    table = audit(constraint=constraint, values=values, mechanisms=mechanisms, trials=25)
    assert list(table.mechanism[-2:]) == ["vcg", "myerson"]
    assert set(table.verdict) == {"no violation in 25 trials"}
    assert table.truthful.all()


def utility(study, bidder):
    row = trace(study).set_index("bidder").loc[bidder]
    return row.won * row.value - row.payment


@pytest.mark.parametrize(
    ("constraint", "policy", "most_bidders"),
    [
        ({"kind": "transversal", "neighbors": [[0], [0, 1]]}, "transversal", 2),
        (STAIRS, "transversal", 3),
        (item(4), FirstPrice, 1),
        (item(4), SecretCeiling, 2),
    ],
)
def test_a_lie_is_found_shrunk_and_replayed(constraint, policy, most_bidders):
    found = audit(
        constraint=constraint, values="uniform", mechanisms=[{"policy": policy}], benchmarks=[]
    ).iloc[0]
    assert not found.truthful
    lying = found.study
    assert len(lying["draw"]["values"]) <= most_bidders
    honest = lying | {"draw": {key: v for key, v in lying["draw"].items() if key != "bids"}}
    assert utility(lying, found.bidder) - utility(honest, found.bidder) == pytest.approx(found.gain)
    assert found.gain > 0


def test_infeasible_sales_and_overcharges_are_found():
    mechanisms = [{"policy": SellsToAll}, {"policy": Overcharge}, {"policy": Auctioneer}]
    table = audit(
        constraint=item(3), values="uniform", mechanisms=mechanisms, benchmarks=[], trials=30
    )
    assert list(table.feasible) == [False, True, True]
    assert list(table.within_bid) == [True, False, True]


PLUGIN = Path(user_code.__file__).read_text()
FIRST_PRICE = """
constraint = {kind = "single-item", bidders = 3}
values = {distribution = "uniform"}
mechanisms = [{python = "mine.py:FirstPrice"}]
"""


def test_all_four_commands_work_on_a_users_file(auctions):
    Path("mine.py").write_text(PLUGIN)
    Path("study.toml").write_text(FIRST_PRICE)
    output = auctions("audit", "study.toml", "--trials", 30, status=1)
    assert re.search(r"vcg +no violation in 30 trials", output)
    assert ", bid " in auctions("trace", output.split()[-1])
    worst = auctions("stress", "study.toml", "--evaluations", 150).split()[-1]
    assert re.search(r"FirstPrice .* 2\.000000", auctions("certify", worst))


@pytest.mark.parametrize(
    ("constraint", "policy", "values", "samples", "ratio"),
    [
        (item(2), "max-sample", [4, 3], [2, 1], "13/7"),
        (item(2), Auctioneer, [0.4, 0.3], [0.2, 0.1], "13/7"),
        (PATH, "matching", [5, 6, 3], [4, 1, 2], "14/5"),
        (item(3), "max-sample", [1, 1, 1], [1, 1, 1], "2"),
        (item(1), "secretary-partition", [3], [1], "2"),
    ],
)
def test_exact_ratios(constraint, policy, values, samples, ratio):
    draw = {"values": values, "samples": samples}
    row = certify(constraint=constraint, mechanisms=[{"policy": policy}], draw=draw).iloc[0]
    assert row.fraction == ratio
    assert row.ratio == float(Fraction(ratio))


def test_a_users_coins_are_enumerated():
    pairs, total = [(6, 1), (5, 2), (3, 4)], Fraction(0)
    for sides, pick in itertools.product(itertools.product((0, 1), repeat=3), range(3)):
        values = [pair[side] for pair, side in zip(pairs, sides, strict=True)]
        total += Fraction(
            min((v for v in values if v > pairs[pick][1 - sides[pick]]), default=0), 24
        )
    draw = dict(zip(("values", "samples"), zip(*pairs, strict=True), strict=True))
    row = certify(constraint=item(3), mechanisms=[{"policy": random_sample}], draw=draw).iloc[0]
    assert row.welfare == float(total)


def test_certify_honours_a_fixed_order():
    row = certify(constraint=item(2), draw={"values": [4, 3], "samples": [2, 1], "order": [0, 1]})
    assert row.fraction[0] == "13/8"


GRID = nx.gnm_random_graph(8, 16, seed=1)
SLOTS = {"kind": "transversal", "neighbors": [[b % 5, b % 7, b // 2] for b in range(16)]}


@pytest.mark.parametrize(
    ("constraint", "policy"),
    [
        (item(16), "max-sample"),
        ({"kind": "uniform", "bidders": 16, "rank": 5}, "kth-sample"),
        ({"kind": "uniform", "bidders": 16, "rank": 9}, "rehearsal"),
        ({"kind": "matching", "graph": GRID}, "matching"),
        ({"kind": "unit-demand", "buyers": 4, "items": 4}, "matching"),
        ({"kind": "cographic", "graph": GRID}, "exchange"),
        (SLOTS, "transversal"),
        (SLOTS, "transversal-posted"),
    ],
)
def test_sixteen_bidders(constraint, policy):
    values, samples = np.random.default_rng(1).permutation(32).reshape(2, 16) + 1
    draw = {"values": values, "samples": samples}
    row = certify(constraint=constraint, mechanisms=[{"policy": policy}], draw=draw).iloc[0]
    assert 1 <= row.ratio <= np.nan_to_num(row.guarantee, nan=8)


def test_the_shortcut_for_exchange_agrees_with_the_engine():
    draw = {"values": [9, 3, 7, 12, 5, 1], "samples": [2, 8, 4, 6, 11, 10]}
    incidence = nx.incidence_matrix(WHEEL, oriented=True).toarray()
    found = [
        certify(constraint=constraint, mechanisms=[{"policy": "exchange"}], draw=draw).fraction[0]
        for constraint in (
            {"kind": "graphic", "graph": WHEEL},
            {"kind": "linear", "matrix": incidence},
        )
    ]
    assert found[0] == found[1]


class LateCoins(Auctioneer):
    def __init__(self, constraint, samples, rng):
        super().__init__(constraint, samples, rng)
        self.rng = rng

    def quote(self, bidder):
        return super().quote(bidder) if self.rng.integers(2) else None


@pytest.mark.parametrize(
    ("constraint", "policy", "values", "message"),
    [
        (item(30), "max-sample", "uniform", "2\\^30 cases"),
        ({"kind": "graphic", "graph": nx.star_graph(12)}, "partition", "uniform", "coin outcomes"),
        (item(1), "median-price", {"points": [1]}, "only with some probability"),
        (PATH, "degree-d", "uniform", "takes d² samples"),
        (item(12), "max-sample", {"points": [1]}, "Make them distinct"),
        (item(2), lambda constraint, samples, rng: rng.random(), "uniform", "enumerate rng.random"),
        (item(2), LateCoins, "uniform", "before the first bidder"),
        (item(6), lambda *_: np.random.default_rng().random(), "uniform", "two answers"),
    ],
)
def test_certify_refuses_what_it_cannot_do_exactly(constraint, policy, values, message):
    with pytest.raises(InputError, match=message):
        certify(constraint=constraint, values=values, mechanisms=[{"policy": policy}])


@pytest.mark.parametrize(
    ("constraint", "policy", "known"),
    [
        (item(3), "max-sample", 2),
        (PATH, "matching", 4),
        (STAIRS, "transversal", 4.7),
        (TWO_LAYER, "exchange", 2.66),
    ],
)
def test_stress_reaches_the_known_ratios(constraint, policy, known):
    found = stress(constraint=constraint, mechanisms=[{"policy": policy}]).iloc[0]
    assert known - 1e-9 <= found.ratio <= found.guarantee
    assert certify(found.study).ratio[0] == found.ratio


@pytest.mark.parametrize("price", [50, [0, 3]])
def test_stress_finds_that_a_fixed_price_can_sell_nothing(auctions, price):
    Path("s.toml").write_text(
        'constraint = {kind = "single-item", bidders = 2}\n'
        f'mechanisms = [{{policy = "fixed-price", price = {price}}}]\n'
    )
    assert stress("s.toml").ratio[0] == math.inf
    assert "∞" in auctions("certify", auctions("stress", "s.toml").split()[-1])


def test_paper_has_every_row(auctions):
    output = auctions("paper", "--trials", 300, "--out", "tables")
    table = pd.read_csv("tables/paper.csv")
    assert table.groupby("table", sort=False).size().tolist() == [9, 18, 18, 2, 3]
    competitive = table[table.table == "competitive ratios"]
    assert competitive.paper_bound.tolist() == pytest.approx(
        [32, 32, 8, 6 * 3**0.5, 8, 4, 6, 4.8, 6]
    )
    assert table.ratio.notna().all()
    assert Path("tables/paper.svg").exists()
    assert max(map(len, output.splitlines())) <= 80


def test_paper_fails_if_a_bound_does(auctions, monkeypatch):
    monkeypatch.setattr(PartitionPolicy, "proofs", lambda policy: policy.losing(1, ""))
    output = auctions("paper", "--trials", 300, "--out", "tables", status=1)
    table = pd.read_csv("tables/paper.csv")
    broken = table[table.violated]
    assert f"{len(broken)} rows, marked !, lie clearly beyond a proved bound" in output
    assert output.count(" !") == len(broken) + 1
    assert set(broken.policy) == {"partition"}
    assert {"star of 100 edges", "star of 1,000 edges"} <= set(broken.setting)


def test_certify_and_stress_do_what_they_can_and_name_the_rest(auctions):
    Path("s.toml").write_text(
        'constraint = {kind = "single-item", bidders = 2}\nvalues = {distribution = "uniform"}\n'
        'mechanisms = [{policy = "second-price"}, {reserve = "empirical", samples = 3}, '
        '{policy = "half-max-price"}]\ndraw = {values = [4, 3], samples = [2, 1]}\n'
    )
    exact = certify("s.toml")
    assert exact.fraction[1] == "13/7"
    assert [bool(each) for each in exact.skipped] == [True, False, False]
    assert "Skipped second-price: it hears every bid" in auctions("certify", "s.toml")
    output = auctions("stress", "s.toml", "--evaluations", 200)
    assert "Skipped half-max-price + lazy: its prices come from" in output
    assert "2.000000" in auctions("certify", output.split()[-1])
