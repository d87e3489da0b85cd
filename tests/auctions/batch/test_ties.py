import itertools
import operator

import numpy as np
import pytest

from auctions.batch.ties import LOSES_TIES, all_ranked


@pytest.mark.parametrize("compare", [operator.lt, operator.le, operator.gt, operator.ge])
def test_ranked_numbers_compare_as_pairs(compare):
    pairs = list(itertools.product([-0.0, 0.0, 5e-324, 1.0, 1e308, -1e308, np.inf], [0.2, 0.7]))
    ranked = dict(zip(pairs, all_ranked(*np.array(pairs).T), strict=True))
    for one, other in itertools.product(pairs, repeat=2):
        assert compare(ranked[one], ranked[other]) == compare(one, other)
        assert compare(ranked[one], other[0]) == compare(one, (other[0], LOSES_TIES))
