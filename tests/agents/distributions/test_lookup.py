import numpy as np
import pytest

from agents import Mixture, Points, named
from agents.distributions.lookup import locate, make_lookup

RNG = np.random.default_rng(0)
CENTS = np.round(RNG.lognormal(4, 1, 3000), 2)


@pytest.mark.parametrize(("low", "high"), [(0, 2000), (40, 41), (5, 5)])
def test_locate_is_a_binary_search(low, high):
    edges = np.sort(CENTS)
    lookup = make_lookup(edges, low, high)
    numbers = np.r_[edges, np.nextafter(edges, 0), -np.inf, np.inf]
    expected = np.searchsorted(edges, numbers, side="right") - 1
    assert [locate(lookup, each) for each in numbers] == expected.tolist()


@pytest.mark.parametrize(
    "values",
    [Points(CENTS), Points([0, 1, 5]), Mixture([Points([1, 2]), named("uniform")], [9, 1])],
)
def test_many_numbers_at_once_get_what_a_few_at_a_time_do(values):
    def in_pieces(function, numbers):
        return np.concatenate([function(piece) for piece in np.array_split(numbers, 50)])

    heights = np.r_[RNG.random(100_000), values.curve.above]
    drawn = values.curve.value_at(heights)
    assert np.array_equal(drawn, in_pieces(values.curve.value_at, heights))
    bids = np.r_[drawn, np.nextafter(drawn, -1), drawn * 1.5, -1.0]
    assert np.array_equal(values.virtual_values(bids), in_pieces(values.virtual_values, bids))
