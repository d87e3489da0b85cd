"""Build `[[mechanisms]]`."""

from collections.abc import Mapping, Sequence

from agents.support.errors import InputError, fold, located
from auctions.mechanism import Mechanism
from auctions.posted import make_policy
from auctions.posted.base import Policy, Setting
from auctions.posted.user import UserPolicy
from auctions.reserves import RESERVES
from auctions.sealed.benchmarks import BENCHMARKS
from auctions.splits.user import SplitCode
from experiments.study.inputs import Inputs
from experiments.study.keys import MechanismKeys, SplitKeys


def build_mechanisms(
    listed: Sequence[MechanismKeys], setting: Setting, inputs: Inputs
) -> list[Mechanism]:
    mechanisms: list[Mechanism] = []
    for index, keys in enumerate(listed):
        with located(f"mechanisms[{index}]"):
            policy = _policy(keys, setting, inputs)
            name = keys.name or _default_name(policy, keys)
            taken = {mechanism.name for mechanism in mechanisms}
            if fold(name) in BENCHMARKS or (keys.name and name in taken):
                raise InputError(f"another row is already called {name!r}; give it another `name`.")
            name = f"{name} ({index})" if name in taken else name
            mechanisms.append(Mechanism(name, policy, RESERVES[keys.reserve]))
    return mechanisms


def _default_name(policy: Policy, keys: MechanismKeys) -> str:
    split = f" ({fold(keys.split)})" if isinstance(keys.split, str) else ""
    return f"{policy.name}{split} + {keys.reserve}"


def _policy(keys: MechanismKeys, setting: Setting, inputs: Inputs) -> Policy:
    if keys.python is not None and keys.policy is not None:
        raise InputError("give only one of `policy` and `python`.")
    if keys.python is not None or callable(keys.policy):
        if keys.split is not None:
            raise InputError("a Python policy takes no `split`.")
        return UserPolicy(setting, inputs.code(keys.python or keys.policy))
    name, split = "auto" if keys.policy is None else keys.policy, keys.split
    if isinstance(split, Mapping) or callable(split):
        with located("split"):
            read = SplitKeys.read({"python": split} if callable(split) else split)
            split = SplitCode(inputs.code(read.python), read.factor)
    if keys.policy is None and split is not None:
        name = "partition"
    setting = setting._replace(split=split)
    return inputs.once(("policy", name, setting), lambda: make_policy(name, setting))
