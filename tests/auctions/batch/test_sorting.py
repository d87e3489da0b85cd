"""Sorting by (number, tie-breaker), against NumPy's lexsort."""

import numpy as np
import pytest

from auctions.batch.sorting import ascending, descending, kth_largest

RNG = np.random.default_rng(0)


@pytest.mark.parametrize("count", [1, 2, 16, 17, 3000])
@pytest.mark.parametrize(
    "make",
    [
        lambda shape: RNG.normal(size=shape) * 10.0 ** RNG.integers(-300, 300, shape),
        lambda shape: RNG.choice([-2.0, -0.0, 0.0, 5e-324, -5e-324, 1.0, np.inf], shape),
        lambda shape: 1 + RNG.integers(-40, 40, shape) * 2.0**-52,
    ],
)
def test_order_is_by_number_and_then_tie_breaker(make, count):
    numbers, ties = make((5, count)), RNG.random((5, count))
    expected = np.lexsort((ties, numbers))
    assert (ascending(numbers, ties) == expected).all()
    assert (descending(numbers, ties) == expected[:, ::-1]).all()
    k = (count + 1) // 2
    assert (kth_largest(numbers, ties, k) == expected[:, -k]).all()
