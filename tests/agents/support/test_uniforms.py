"""Our uniform numbers are NumPy's."""

import numpy as np
import pytest

from agents.support.uniforms import uniforms


@pytest.mark.parametrize("kind", [np.random.SFC64, np.random.PCG64])
def test_the_stream_is_numpys_and_carries_on_as_it_would(kind):
    ours, numpys = (np.random.Generator(kind(5)) for _ in range(2))
    for size in (3, (700, 11), 5000, (0, 4)):
        assert np.array_equal(uniforms(ours, size), numpys.random(size))
        assert ours.integers(99, dtype=np.int32) == numpys.integers(99, dtype=np.int32)
