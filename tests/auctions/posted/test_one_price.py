"""`best-price` and `static-price`, against enumeration and closed forms."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from instances import auction_of, point_of
from known_values import LAWS, assert_means, bidders_with, chances, rule_of, units
from scipy import stats

from agents.support.errors import InputError
from auctions.posted.demand import Demand
from auctions.rules.evidence import Evidence
from auctions.rules.proofs import Standing


def takers(chances):
    """The law of their number, one bidder at a time."""
    law = np.ones(1)
    for chance in chances:
        law = np.convolve(law, [1 - chance, chance])
    return law


def test_known_values_of_three_units_and_ten_bidders():
    static, best = (rule_of(name, units(10, 3)) for name in ("static-price", "best-price"))
    assert static.price == pytest.approx(0.788102, abs=1e-6)
    assert best.price == pytest.approx(0.6694, abs=1e-4)
    sold = takers([1 - best.price] * 10) @ np.minimum(range(11), 3)
    assert best.price * sold == pytest.approx(1.719733, abs=1e-6)
    assert_means({"policy": "static-price"}, units(10, 3), welfare=1.721010, revenue=1.517063)
    assert_means({"policy": "best-price"}, units(10, 3), revenue=1.719733)


@pytest.mark.parametrize("rank", [1, 7, 30_000, 59_000, 100_000, 200_000])
def test_demand_of_many_unequal_bidders(rank):
    values = [{"distribution": "uniform", "high": top, "count": 50_000} for top in (1, 2)]
    population = rule_of("static-price", units(100_000, 1), values).population
    prices = np.array([0.0, 0.5467, 0.9333, 1.9997, 2.0])
    for price, sold, left in zip(prices, *Demand(population, rank).at(prices), strict=True):
        weak, strong = (stats.binom(50_000, max(1 - price / top, 0)) for top in (1, 2))
        counts = np.arange(50_001)
        assert left == pytest.approx(weak.pmf(counts) @ strong.cdf(rank - 1 - counts), abs=1e-9)
        capped = np.r_[0, np.cumsum(strong.sf(counts))][np.clip(rank - counts, 0, 50_000)]
        assert sold == pytest.approx(weak.pmf(counts) @ (np.minimum(counts, rank) + capped))


@given(laws=LAWS, rank=st.integers(1, 5))
def test_best_price_is_the_lowest_atom_that_earns_most(laws, rank):
    def revenue(price):
        return sum(
            math.prod(chance for _, chance in case)
            * price
            * min(rank, sum(value >= price for value, _ in case))
            for case in itertools.product(*map(chances, laws))
        )

    best = max(sorted({value for law in laws for value in law}), key=revenue)
    assert rule_of("best-price", units(len(laws), rank), bidders_with(laws)).price == best


@pytest.mark.parametrize("rank", [1, 2, 9])
@pytest.mark.parametrize(
    "laws",
    [
        [stats.uniform()],
        [stats.pareto(1.3)] * 3,
        [stats.lognorm(2), stats.expon(scale=5), stats.uniform(6, 1)],
        [stats.uniform(0, 1)] * 6 + [stats.uniform(2, 0.1), stats.uniform(0, 9)],
        [stats.beta(0.5, 0.5), stats.gamma(9, scale=0.1)] * 2,
    ],
)
def test_no_price_on_a_fine_grid_earns_more(laws, rank):
    def revenue(prices):
        law = np.zeros((len(laws) + 1, len(prices)))
        law[0] = 1
        for each in laws:
            law += (np.roll(law, 1, axis=0) - law) * each.sf(prices)
        return prices * (np.minimum(range(len(law)), rank) @ law)

    values = [{"distribution": each, "count": 1} for each in laws]
    price = rule_of("best-price", units(len(laws), rank), values).price
    assert revenue(np.array([price]))[0] >= revenue(np.geomspace(0.01, 500, 40_000)).max() - 1e-5


def test_best_price_for_one_item_and_many_bidders():
    price = rule_of("best-price", units(100_000, 1)).price
    assert price == pytest.approx(100_001 ** (-1 / 100_000), abs=1e-8)


@pytest.mark.parametrize("values", ["expon", {"points": [0, 1, 2, 3, 6]}])
@pytest.mark.parametrize(("rank", "samples"), [(1, 1), (1, 6), (2, 5), (9, 3)])
def test_each_trial_is_priced_on_its_own_samples(values, rank, samples):
    row = {"policy": "best-price", "samples": samples}
    point = point_of(units(4, rank), values=values, mechanisms=[row])
    rule = point.rows[0].rule
    evidence = Evidence(auction_of(point, 32).draws, rule)
    prices = rule.prices(evidence).price[:, 0]
    assert str(rule.knows).startswith(f"{samples} sample")
    for trials, sets in evidence.sample_sets(samples):
        for trial, past in zip(trials, sets, strict=True):
            earned = {p: p * np.minimum((past >= p).sum(1), rank).sum() for p in sorted(past.flat)}
            assert prices[trial] == max(earned, key=earned.get)


@pytest.mark.parametrize("samples", [0, 2.5, True, "many"])
def test_samples_must_be_a_count(samples):
    with pytest.raises(InputError, match="samples must be"):
        rule_of("best-price", units(2, 1), samples=samples)


@pytest.mark.parametrize(
    ("rank", "share"), [(1, 0.5), (2, 0.5859), (3, 0.6309), (4, 0.6605), (5, 0.6821)]
)
def test_static_price_falls_to_its_stated_constants(rank, share):
    few, many = (1 / rule_of("static-price", units(n, rank)).proofs()[0].ratio for n in (9, 10**5))
    assert few >= many == pytest.approx(share, abs=1e-4)


@given(laws=LAWS, rank=st.integers(1, 3))
def test_static_price_balances_on_atoms_and_keeps_its_bound_in_the_worst_order(laws, rank):
    rule = rule_of("static-price", units(len(laws), rank), bidders_with(laws))
    ratio, buys = rule.proofs()[0].ratio, Fraction(1 - max(rule.tie, 0))

    def outcomes(law):
        for value, chance in chances(law):
            taking = buys if value == rule.price else int(value > rule.price)
            yield from [(value, True, chance * taking), (value, False, chance * (1 - taking))]

    welfare = best = sold = left = 0
    for case in itertools.product(*(list(outcomes(law)) for law in laws)):
        chance = math.prod(each[2] for each in case)
        taking = sorted(value for value, takes, _ in case if takes)
        welfare += chance * sum(taking[:rank])
        best += chance * sum(sorted(each[0] for each in case)[-rank:])
        sold += chance * min(len(taking), rank) / rank
        left += chance * (len(taking) < rank)
    assert best <= ratio * welfare * (1 + 1e-8)
    if len(laws) <= rank:
        assert (rule.price, ratio) == (0, 1)
    else:
        assert [float(sold), float(left)] == pytest.approx([1 / ratio] * 2)
        assert ratio <= 2


def test_static_price_is_tight_on_a_long_shot():
    laws = [{1: 1}, {0: 99, 100: 1}]
    assert_means({"policy": "static-price"}, units(2, 1), bidders_with(laws), welfare=1)
    assert rule_of("static-price", units(2, 1), bidders_with(laws)).proofs()[0].ratio == 2


@pytest.mark.parametrize("policy", ["static-price", "optimal-online"])
def test_a_sampler_makes_the_bound_an_estimate(policy):
    rule = rule_of(policy, units(3, 1), lambda rng, size: rng.random(size))
    assert rule.proofs()[0].caveat.standing is Standing.ESTIMATED
    assert rule_of(policy, units(3, 1)).proofs()[0].caveat is None
