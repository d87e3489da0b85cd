"""Search for the instance on which a policy's exact ratio is worst.

Given a ranking of the 2n numbers, the ratio is greatest where the top j are nearly equal and the
rest nearly 0. So the search anneals over rankings and j. What it finds is a lower bound on the
policy's worst case: the ratio of that instance is exact, but a worse instance may exist.
"""

import numpy as np
import pandas as pd

from agents.support.compiled import Floats, Ints
from agents.support.errors import InputError
from agents.support.parameters import whole_number
from auctions.batch.draws import stream
from auctions.posted.fixed_price import FixedPrice
from environments.mechanisms.base import Mechanism
from experiments.checks.certify import Cells, each_that_can, exact_row
from experiments.checks.enumeration import Enumeration, Wins, optimum_wins
from experiments.study.instance_file import instance_study
from experiments.study.load import load_study
from experiments.study.point import SweepPoint
from experiments.study.reading import StudySource
from experiments.study.study import Study

_LARGE = 10**12
_COMPILED_CASES, _PYTHON_CASES = 2_000_000, 20_000


def stress(
    study: StudySource | Study = None, *, evaluations: int | None = None, **keys: object
) -> pd.DataFrame:
    """Search for the pairs of numbers on which each policy, without reserves, does worst.

    Parameters
    ----------
    study : path or dict, optional
    evaluations : int, optional
        How many instances to try; by default from 100 to 50,000, fewer as each costs more.
    **keys
        Keys of the study, which override those of `study`.

    Returns
    -------
    pandas.DataFrame
        A row for each mechanism. `study` holds the instance as a study, which `certify` confirms.
        A mechanism that cannot be enumerated has no numbers, and `skipped` says why.

    Examples
    --------
    >>> from experiments import stress
    >>> float(stress(constraint={"kind": "single-item", "bidders": 2}).ratio[0].round(6))
    2.0
    """
    loaded = load_study(study, keys)
    point = loaded.points[0]
    if evaluations is not None:
        evaluations = whole_number(evaluations, "evaluations", 1, 10**9)

    def stressed(index: int) -> Cells:
        mechanism = point.mechanisms[index]
        if mechanism.rule.knows.distributions:
            raise InputError("its prices come from distributions, not from a ranking.")
        order = _blind_order(point, mechanism)
        enumeration = Enumeration(mechanism, order)
        if isinstance(rule := mechanism.rule, FixedPrice) and rule.price.any():
            # No ranking shows its worst case, which is that nobody can pay.
            pairs, tried = np.outer([0.5, 0.25], np.resize(rule.price, rule.constraint.bidders)), 1
        else:
            pairs, tried = _anneal(enumeration, evaluations, stream(point.seed, "stress"))
        exact = exact_row(enumeration, pairs)
        draw = {"values": pairs[0].tolist(), "samples": pairs[1].tolist()}
        found = instance_study(
            loaded, 0, index, None, draw | ({"order": [*order]} if order else {})
        )
        found["benchmarks"] = ["vcg"]
        own = found["mechanisms"][0].items()
        of_reserve = set(mechanism.reserve.study_keys()) - set(mechanism.rule.study_keys())
        found["mechanisms"] = [{k: v for k, v in own if k not in of_reserve} | {"reserve": "none"}]
        head = {"mechanism": mechanism.name, "ratio": exact["ratio"]}
        tail = {key: exact[key] for key in ("guarantee", "policy", "truthful")}
        return (
            head
            | draw
            | tail
            | {"evaluations": tried, "study": found, "order": enumeration.conditions.order_name}
        )

    with loaded.at(point):
        return each_that_can(point, stressed, "stress")


def _blind_order(point: SweepPoint, mechanism: Mechanism) -> tuple[int, ...] | None:
    """A bound for blind orders is stressed under the study's, if it has one."""
    if not any(proof.blind_orders_only for proof in mechanism.rule.proofs()):
        return None
    listed = point.draw.order or point.conditions.order
    if isinstance(listed, tuple):
        return listed
    return tuple(range(point.constraint.buyers)) if point.conditions.order_traits.blind else None


def _anneal(
    enumeration: Enumeration, evaluations: int | None, rng: np.random.Generator
) -> tuple[Floats, int]:
    """Several chains at once, so that one call of the engine serves them all."""
    numbers = 2 * enumeration.constraint.bidders
    if evaluations is None:
        cases = _COMPILED_CASES if enumeration.compiled else _PYTHON_CASES
        evaluations = min(
            max(cases // (enumeration.cases * enumeration.orders), 100), 500 * numbers**2, 50_000
        )
    chains = max(1, min(64, evaluations // 300))
    steps = max(1, evaluations // chains)
    ranks = rng.permuted(np.tile(np.arange(numbers), (chains, 1)), axis=1)
    large = rng.integers(1, numbers + 1, chains)
    scores = np.full(chains, -np.inf)
    best, worst_instance = -np.inf, _instances(ranks, large)[0]
    for step in range(steps):
        new_ranks, new_large = _neighbours(ranks, large, rng)
        instances = _instances(new_ranks, new_large)
        new_scores = _log_ratios(enumeration, instances)
        if new_scores.max() > best:
            best, worst_instance = new_scores.max(), instances[new_scores.argmax()]
        if best == np.inf:
            return worst_instance, (step + 1) * chains
        temperature = 0.06 * (1 - step / steps)
        moves = new_scores >= scores - temperature * rng.exponential(size=chains)
        ranks[moves], large[moves], scores[moves] = (
            new_ranks[moves],
            new_large[moves],
            new_scores[moves],
        )
    return worst_instance, steps * chains


def _instances(ranks: Ints, large: Ints) -> Floats:
    """Ranks count from 0 at the bottom, and the top `large` numbers are nearly equal."""
    numbers = 1.0 + ranks + _LARGE * (ranks >= ranks.shape[1] - large[:, None])
    pairs: Floats = np.sort(numbers.reshape(len(ranks), 2, -1), axis=1)[:, ::-1].copy()
    return pairs


def _neighbours(ranks: Ints, large: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Move one number to another place, or swap two, and sometimes shift the cut."""
    chains, numbers = ranks.shape
    rows, (one, other) = np.arange(chains), rng.integers(numbers, size=(2, chains))
    keys, swap = ranks.astype(np.float64), rng.random(chains) < 0.5
    keys[rows, one] = ranks[rows, other] + np.where(swap, 0.0, rng.choice([-0.5, 0.5], chains))
    keys[rows[swap], other[swap]] = ranks[rows, one][swap]
    shifted = np.clip(large + rng.choice([-1, 0, 0, 0, 1], chains), 1, numbers)
    return keys.argsort(axis=1).argsort(axis=1), shifted


def _log_ratios(enumeration: Enumeration, instances: Floats) -> Floats:
    ties = np.full(instances.shape, 0.5)

    def expected(wins: Wins) -> Floats:
        weighted = sum(float(chance) * counts for chance, counts in wins.items())
        return np.asarray((weighted * instances).sum(axis=(1, 2)))

    optimum = expected(optimum_wins(enumeration.constraint, instances, ties))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.log(optimum / expected(enumeration.policy_wins(instances, ties)))
    return np.where(optimum > 0, ratios, 0.0)
