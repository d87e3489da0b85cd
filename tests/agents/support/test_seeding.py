import copy
import pickle

import numpy as np
import pytest

from agents.support.seeding import generator
from auctions.batch.draws import Draws

SEEDS = np.random.default_rng(0).integers(2**32, size=(200, 4), dtype=np.uint32)
SEEDS[:2] = [[0], [2**32 - 1]]


def numpys(seed):
    return np.random.Generator(np.random.SFC64(seed))


def test_each_generator_is_the_one_that_numpy_seeds():
    for seed in SEEDS:
        assert generator(seed.tobytes()).random(3).tolist() == numpys(seed).random(3).tolist()


@pytest.mark.parametrize(
    "use",
    [
        lambda rng: [child.random() for _ in range(2) for child in rng.spawn(2)],
        lambda rng: pickle.loads(pickle.dumps(rng)).spawn(1)[0].random(),
        lambda rng: copy.deepcopy(rng).random(),
        lambda rng: rng.bit_generator.seed_seq.entropy.tolist(),
        lambda rng: rng.bit_generator.seed_seq.generate_state(5).tolist(),
    ],
)
def test_it_does_all_that_a_generator_does(use):
    assert use(generator(SEEDS[7].tobytes())) == use(numpys(SEEDS[7]))


def test_a_trial_has_one_stream_however_many_are_run():
    many = Draws(None, 2, seed=3, chunk=4, size=500, rows=range(100, 400), part=(5, 6))
    alone = many.with_rows([107])
    for purpose in ("one", "another", "one"):
        assert many.trial_stream(purpose, 7).random() == alone.trial_stream(purpose, 0).random()
