"""First-price equilibria against closed forms, second-price revenue, and brute-force deviations."""

import pickle

import numpy as np
import pytest
from scipy import integrate, stats

from agents import Mixture, Points, named
from agents.sources.population import Population
from agents.support.errors import InputError
from environments.equilibrium.first_price import solve
from environments.equilibrium.first_price.dominant import Dominant
from environments.equilibrium.first_price.kinds import kinds_of
from environments.equilibrium.first_price.regret import regret_of


def uniform(low, high):
    return named("uniform", loc=low, scale=high - low)


UNIT = uniform(0, 1)
OBSERVED = Points(np.round(np.random.default_rng(0).lognormal(0, 0.7, 400) * 2) / 2)
GAPPED = Mixture([UNIT, Points([0.5, 2]), uniform(4, 5)], [3, 2, 1])
SHAPES = [UNIT, named("gamma", a=2), named("pareto", b=2.5), OBSERVED, GAPPED, Points([1.5])]


def market(*groups):
    """From (distribution, count, reserve) triples."""
    distributions, counts, reserves = zip(*groups, strict=True)
    return Population(zip(distributions, counts, strict=True)), np.repeat(reserves, counts) * 1.0


def solved(*groups, units=1):
    population, reserves = market(*groups)
    return solve(population, units, reserves)


def bids_of(equilibrium, values, bidder=0, ties=0.5):
    values = np.asarray(values, dtype=float)
    return equilibrium.bids(np.full(values.shape, bidder), values, np.full(values.shape, ties))


def types_at(distribution, above):
    """The value and the tie-breaker that a draw beats with each chance."""
    curve = distribution.curve
    values = curve.value_at(above)
    over, under = curve.survival(values), curve.survival(np.nextafter(values, -1))
    return values, np.clip((under - above) / np.maximum(under - over, 1e-300), 0, 1)


def brute_force(equilibrium, groups, units=1, types=2000):
    """Each group's mean gain from its best deviation, and the revenue and welfare."""
    above = (np.arange(types, 0, -1) - 0.5) / types
    starts = np.cumsum([0] + [count for _, count, _ in groups])
    values, bids = [], []
    for (distribution, _, reserve), start in zip(groups, starts, strict=False):
        own, ties = types_at(distribution, above)
        values.append(own)
        bids.append(np.where(own >= reserve, bids_of(equilibrium, own, start, ties), -1))

    def chance(group, offers):
        below = [
            sum(np.searchsorted(np.sort(each), offers, side) for side in ("left", "right"))
            / (2 * types)
            for each in bids
        ]
        rivals = np.diff(starts) - (np.arange(len(groups)) == group)
        if units > 1:
            return stats.binom.cdf(units - 1, rivals[0], 1 - below[0])
        return np.prod(np.array(below) ** rivals[:, None], axis=0)

    gains, revenue, welfare = [], 0, 0
    for group, (_, count, reserve) in enumerate(groups):
        offers = np.linspace(reserve, max(reserve, np.max(bids)) * 1.001, 1500)
        best = ((values[group][:, None] - offers) * chance(group, offers)).max(axis=1).clip(0)
        wins = chance(group, bids[group]) * (bids[group] >= 0)
        gains.append(np.mean(best - wins * (values[group] - bids[group])))
        revenue += count * np.mean(wins * bids[group])
        welfare += count * np.mean(wins * values[group])
    return np.array(gains), revenue, welfare


@pytest.mark.parametrize("bidders", [2, 3, 100, 100_000])
@pytest.mark.parametrize("reserve", [0, 0.37])
def test_uniform_bidders_for_one_item(bidders, reserve):
    values = np.linspace(reserve + 1e-9, 1, 777)
    exact = values - (values - reserve * (reserve / values) ** (bidders - 1)) / bidders
    equilibrium = solved((UNIT, bidders, reserve))
    assert bids_of(equilibrium, values) == pytest.approx(exact, abs=1e-9)
    assert equilibrium.symmetric
    assert equilibrium.regret is None


def test_two_bidders_with_unbounded_values():
    values = np.geomspace(0.01, 1e7, 300)
    exponential = 1 - values * np.exp(-values) / -np.expm1(-values)
    assert bids_of(solved((named("expon"), 2, 0)), values) == pytest.approx(exponential, abs=2e-6)
    pareto = bids_of(solved((named("pareto", b=2), 2, 0)), 1 + values)
    assert pareto == pytest.approx(2 * (1 + values) / (2 + values), rel=2e-6)


@pytest.mark.parametrize(("bidders", "units"), [(3, 2), (10, 3), (100, 99), (100_000, 30_000)])
def test_uniform_bidders_for_several_units(bidders, units):
    loser, shifted = stats.beta(bidders - units, units), stats.beta(bidders - units + 1, units)
    values = np.r_[loser.ppf(np.geomspace(1e-100, 0.999, 300)), loser.isf([1e-5, 1e-8]), 1]
    exact = loser.mean() * shifted.cdf(values) / loser.cdf(values)
    assert bids_of(solved((UNIT, bidders, 0), units=units), values) == pytest.approx(
        exact, abs=1e-9
    )


def test_a_bidder_on_an_atom_mixes_by_its_tie_breaker():
    ties = np.linspace(0, 0.999, 50)
    equilibrium = solved((Points([1, 2]), 2, 0))
    assert bids_of(equilibrium, np.full(50, 2), ties=ties) == pytest.approx(2 - 1 / (1 + ties))
    assert (bids_of(equilibrium, np.ones(50), ties=ties) == 1).all()


@pytest.mark.parametrize("distribution", SHAPES, ids=str)
@pytest.mark.parametrize(("bidders", "units"), [(2, 1), (7, 3), (100_000, 1), (5000, 2000)])
@pytest.mark.parametrize("reserve", [0, 0.5, 1.2])
def test_revenue_is_that_of_second_price(distribution, bidders, units, reserve):
    present = float(distribution.curve.survival(np.nextafter([reserve], -1))[0])
    edges = present * np.unique(np.r_[np.linspace(0, 1, 20_001), np.geomspace(1e-14, 1, 20_001)])
    edges = np.unique(np.r_[edges, distribution.curve.above.clip(0, present)])
    above, weights = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
    values, ties = types_at(distribution, above)
    bids = bids_of(solved((distribution, bidders, reserve), units=units), values, ties=ties)
    first = bidders * np.sum(weights * bids * stats.binom.cdf(units - 1, bidders - 1, above))
    # Winners pay the best loser's value, or the reserve if too few bidders meet it.
    best_loser = stats.beta(units + 1, bidders - units)
    few = np.arange(units + 1)
    second = units * np.sum(values * np.diff(best_loser.cdf(edges)))
    second += reserve * np.sum(few * stats.binom.pmf(few, bidders, present))
    assert first == pytest.approx(second, rel=3e-6)
    assert np.all((reserve <= bids) & (bids <= values))
    assert np.all(np.diff(bids) <= 1e-9 * bids[1:])


@pytest.mark.parametrize("distribution", SHAPES, ids=str)
@pytest.mark.parametrize(("units", "reserve"), [(1, 0), (2, 0.5)])
def test_no_identical_bidder_gains_by_deviating(distribution, units, reserve):
    groups = [(distribution, 4, reserve)]
    gains, revenue, _ = brute_force(solved(*groups, units=units), groups, units)
    assert gains.max() < 5e-4 * revenue


def test_with_a_unit_for_everyone_each_bids_its_reserve():
    assert list(bids_of(solved((UNIT, 1, 0.3)), [0.2, 0.3, 0.9])) == [0.2, 0.3, 0.3]
    unequal = solved((UNIT, 1, 0.1), (OBSERVED, 1, 0.4), units=5)
    assert unequal.bids(np.array([[0, 1]]), np.ones((1, 2)), np.zeros((1, 2))).tolist() == [
        [0.1, 0.4]
    ]
    assert not unequal.symmetric


@pytest.mark.filterwarnings("error")
def test_an_infinite_reserve_shuts_a_bidder_out():
    assert bids_of(solved((UNIT, 2, np.inf)), [0.8]) == 0.8
    equilibrium = solved((UNIT, 2, 0), (UNIT, 1, np.inf))
    assert bids_of(equilibrium, [0.8], bidder=2) == 0.8
    assert bids_of(equilibrium, [0.8]) == pytest.approx(0.4, abs=1e-3)


def test_a_weak_and_a_strong_uniform_bidder():
    equilibrium = solved((UNIT, 1, 0), (uniform(0, 2), 1, 0))
    bids = np.linspace(0, 2 / 3, 500)
    for bidder, sign in enumerate((1, -1)):
        values = 2 * bids / (1 + sign * 0.75 * bids**2)
        assert bids_of(equilibrium, values, bidder) == pytest.approx(bids, abs=3e-4)
    groups = [(UNIT, 1, 0), (uniform(0, 2), 1, 0)]
    _, revenue, welfare = brute_force(equilibrium, groups, types=5000)
    assert (welfare, revenue) == pytest.approx((1.062836, 0.459005), abs=3e-5)
    assert 0 < equilibrium.regret < 1e-4
    assert not equilibrium.symmetric


@pytest.mark.parametrize(
    "groups",
    [
        [(UNIT, 1, 0), (uniform(3, 4), 1, 0)],
        [(UNIT, 2, 0.2), (UNIT, 2, 0.5)],
        [(UNIT, 3, 0), (named("expon"), 2, 0.4), (named("pareto", b=2.5), 1, 0)],
        [(Points([0.6]), 1, 0), (UNIT, 1, 0)],
        [(OBSERVED, 2, 1), (GAPPED, 1, 0), (OBSERVED, 1, 1), (UNIT, 1, 7)],
    ],
    ids=["apart", "reserves", "three", "known value", "atoms and gaps"],
)
def test_no_unequal_bidder_gains_much_by_deviating(groups):
    equilibrium = pickle.loads(pickle.dumps(solved(*groups)))
    gains, revenue, _ = brute_force(equilibrium, groups)
    assert gains.max() < 1e-3 * revenue
    if isinstance(equilibrium, Dominant):
        assert equilibrium.regret is None
    else:
        assert equilibrium.regret < 1e-3
    population, reserves = market(*groups)
    rng = np.random.default_rng(0)
    values = population.draw(rng, 2000)
    bidders = np.broadcast_to(np.arange(population.size), values.shape)
    bids = equilibrium.bids(bidders, values, rng.random(values.shape))
    assert np.all((np.minimum(values, reserves) <= bids) & (bids <= values))


@pytest.mark.parametrize("factor", [0.3, 0.5, 0.8, 1])
def test_regret_of_bidding_a_share_of_ones_value(factor):
    def gain(value):
        best = min(value / 2, factor)
        return (value - best) * best / factor - (1 - factor) * value**2

    exact = integrate.quad(gain, 0, 1)[0] / (2 * factor / 3)
    kinds = kinds_of(*market((UNIT, 2, 0)))
    measured = regret_of(lambda _, values, ties: factor * values, kinds)
    assert measured == pytest.approx(exact, abs=1e-5)


@pytest.mark.parametrize(
    ("other", "word"), [((UNIT, 1, 0.5), "reserves"), ((OBSERVED, 1, 0), "distributions")]
)
def test_several_units_among_unequal_bidders_are_refused(other, word):
    with pytest.raises(InputError, match=f"unequal {word}.*second-price"):
        solved((UNIT, 2, 0), other, units=2)
