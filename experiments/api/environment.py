"""A study's repeated market, for reinforcement learning."""

import importlib.util
from typing import TYPE_CHECKING

from agents.support.errors import InputError, missing_extra
from environments.plans.repeated.plan import Repeated
from experiments.study.load import load_study
from experiments.study.reading import StudySource
from experiments.study.study import Study

if TYPE_CHECKING:
    from environments.plans.repeated.parallel import MarketEnv


def parallel_env(study: StudySource | Study = None, **keys: object) -> "MarketEnv":
    """The first mechanism's market, at the first sweep point, as a PettingZoo `ParallelEnv`.

    The agents `bidder_0`, `bidder_1` and so on take the place of the study's bidders, and keep
    their budgets. Each observes `[value]`, acts with `[bid]`, and is rewarded with its share times
    its value, less its payment. An episode is one run. It needs the extra `rl`.

    Parameters
    ----------
    study : path or dict, optional
        A study with a `[market]`.
    **keys
        Keys of the study, which override those of `study`.

    Returns
    -------
    pettingzoo.ParallelEnv

    Examples
    --------
    >>> from experiments import parallel_env
    >>> env = parallel_env(
    ...     constraint={"kind": "single-item", "bidders": 2},
    ...     values={"points": [5]},
    ...     mechanisms=[{"policy": "second-price"}],
    ...     market={"rounds": 10},
    ... )
    >>> observations, infos = env.reset(seed=1)
    >>> env.step({"bidder_0": [4], "bidder_1": [3]})[1]
    {'bidder_0': 2.0, 'bidder_1': 0.0}
    """
    if importlib.util.find_spec("pettingzoo") is None:
        raise missing_extra("parallel_env needs PettingZoo", "rl")
    from environments.plans.repeated.parallel import MarketEnv

    loaded = load_study(study, keys)
    point = loaded.points[0]
    with loaded.at(point):
        if not isinstance(point.plan, Repeated):
            raise InputError(
                "an environment needs a repeated market. Add a [market], with `rounds`."
            )
        if not point.mechanisms:
            raise InputError("an environment needs a mechanism. Add one to [[mechanisms]].")
    return MarketEnv(point.plan, point.mechanisms[0])
