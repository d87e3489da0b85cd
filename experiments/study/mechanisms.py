"""Build `[[mechanisms]]`."""

import dataclasses
import inspect
from collections.abc import Callable, Container, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from agents.bidding.strategy import IN_EQUILIBRIUM, TRUTHFUL
from agents.sources.base import Source
from agents.support.errors import InputError, fold, located, name_of
from agents.support.user_code import with_params
from auctions import catalogue
from auctions.constraints.positions import Positions
from auctions.posted.user import user_policy
from auctions.posted.user.base import DEFAULT_RESERVE
from auctions.rules.reserves import NO_RESERVE, RESERVES, Fixed, InForce
from auctions.rules.rule import Rule, Setting
from auctions.sealed.base import SealedRule
from auctions.sealed.user import UserRule, is_sealed_rule
from auctions.splits.user import SplitCode
from environments.equilibrium.analyst import FromTheLog, Pooled, analyst_of
from environments.market.conditions import Conditions
from environments.mechanisms import mechanism_of
from environments.mechanisms.analysis import Play
from environments.mechanisms.base import Mechanism
from environments.mechanisms.benchmarks import BENCHMARKS
from environments.plans.replay.calendar import Step
from environments.plans.replay.plan import Replay
from environments.plans.replay.rows import bids_by_the_log
from experiments.study.bidding import build_strategy
from experiments.study.inputs import Inputs
from experiments.study.keys import MechanismKeys, SplitKeys
from experiments.study.labels import default_label
from experiments.study.reserve import build_reserve, reserve_class


class Stage(NamedTuple):
    """All that a mechanism is built for, apart from its own keys."""

    setting: Setting
    source: Source | None
    conditions: Conditions
    replay: Replay | None


def build_mechanisms(
    listed: Sequence[MechanismKeys], swept: Sequence[Container[str]], stage: Stage, inputs: Inputs
) -> list[Mechanism]:
    """`swept` has, for each entry, its keys whose number a sweep sets."""
    mechanisms: list[Mechanism] = []
    for index, keys in enumerate(listed):
        with located(f"mechanisms[{index}]"):
            unnamed = inputs.once(
                ("mechanism", dict(keys), stage), partial(_build, keys, stage, inputs)
            )
            usual = default_reserve(keys, unnamed.rule)
            name = keys.name or default_label(unnamed, keys, swept[index], usual)
            taken = {mechanism.name for mechanism in mechanisms}
            if _is_reserved(name) or (keys.name and name in taken):
                raise InputError(f"another row is already called {name!r}; give it another `name`.")
            name = f"{name} ({index})" if name in taken else name
            mechanisms.append(inputs.once((unnamed, name), partial(unnamed.called, name)))
    return mechanisms


def default_reserve(keys: MechanismKeys, built: Rule | None = None) -> str:
    """The keys alone cannot show that `python` or "auto" stands for a sealed-bid rule."""
    if isinstance(built, SealedRule):
        return NO_RESERVE.name
    rule = None if _is_python(keys) else catalogue.rule_called(keys.policy or "auto")
    return DEFAULT_RESERVE if rule is None else catalogue.entry_of(rule).default_reserve


def keys_taken(keys: MechanismKeys) -> set[str]:
    """What an entry with this policy and reserve accepts."""
    if _is_python(keys):
        own = ["params"]
    else:
        rule = catalogue.rule_called(keys.policy or "auto")
        own = list((rule or catalogue.RULES["partition"]).study_keys())
    of_reserve = reserve_class(_reserve(keys)).study_keys()
    return {"policy", "python", "reserve", "bidding", "name", *own, *of_reserve}


def _is_reserved(name: str) -> bool:
    """Older studies could already call a row after a benchmark that is only for logs."""
    return fold(name) in BENCHMARKS and not BENCHMARKS[fold(name)].in_hindsight


def _is_python(keys: MechanismKeys) -> bool:
    return keys.python is not None or callable(keys.policy)


def _reserve(keys: MechanismKeys) -> object:
    return default_reserve(keys) if keys.reserve is None else keys.reserve


def _build(keys: MechanismKeys, stage: Stage, inputs: Inputs) -> Mechanism:
    setting, settings = stage.setting, keys.settings
    reserve = build_reserve(_reserve(keys), settings, setting.constraint.bidders)
    spare = [key for key in settings if key != "eager" and key not in reserve.study_keys()]
    prepare = (_python_policy if _is_python(keys) else _named_policy)(keys, spare, setting, inputs)
    recipe = ("rule", keys.policy, keys.python, keys.params, settings, setting)
    rule = inputs.once(recipe, partial(prepare, setting))
    if keys.reserve is None and isinstance(rule, SealedRule):
        reserve = NO_RESERVE
    conditions = _with_bidding(stage.conditions, keys.bidding, rule, inputs)
    mechanism = mechanism_of(rule, prepare, reserve, conditions, stage.source)
    mechanism.check()
    if bids_by_the_log(mechanism):
        return dataclasses.replace(mechanism, analyst=FromTheLog(Play.RECOVERED))
    if stage.replay is None and isinstance(reserve, InForce):
        raise InputError(reserve.refusal)
    if stage.replay is not None and mechanism.conditions.strategy.in_equilibrium:
        _require_one_game(mechanism, stage.replay)
    log = None if stage.replay is None else partial(_pooled, stage.replay)
    analyst = inputs.once(_game(keys, mechanism), partial(analyst_of, mechanism, log))
    return dataclasses.replace(mechanism, analyst=analyst)


def _game(keys: MechanismKeys, mechanism: Mechanism) -> tuple[object, ...]:
    """All that bidders' play depends on, so that a sweep solves each distinct game once."""
    seen = mechanism.conditions
    rule = (keys.policy, keys.python, keys.params, keys.settings, keys.reserve, seen.samples_from)
    bidders = (mechanism.source, seen.strategy, seen.risk_aversion, mechanism.rule.setting.seed)
    order = (seen.timing, seen.order, seen.objective, seen.search_budget, seen.sees_reserves)
    return ("game", rule, mechanism.constraint, bidders, mechanism.order_matters and order)


def _require_one_game(mechanism: Mechanism, replay: Replay) -> None:
    reserve = mechanism.reserve
    if isinstance(reserve, InForce) or (replay.lots.lowest_wins and isinstance(reserve, Fixed)):
        raise InputError(
            f"with {reserve.wording} each lot would be a game of its own, and only first-price is "
            "solved so, in a market without time. Say how bidders bid, with `bidding`."
        )


def _pooled(replay: Replay) -> Pooled:
    sizes = replay.lots.log.sizes[replay.calendar.replayed]
    turnouts, counts = np.unique(sizes[sizes > 0], return_counts=True)
    goods = map(replay.lots.goods.among, turnouts.tolist())
    auctions = dict(zip(goods, counts.tolist(), strict=True))
    return Pooled(replay.book.history(Step(turnouts, 0, len(replay.lots.log.sizes))), auctions)


def _with_bidding(usual: Conditions, bidding: object, rule: Rule, inputs: Inputs) -> Conditions:
    """The row's own `bidding` comes first, then that of `[bidders]`, and then the rule's."""
    strategy = usual.strategy
    if bidding is not None:
        strategy = build_strategy(bidding, rule.constraint.bidders, inputs)
    elif not strategy.given and isinstance(rule, SealedRule) and rule.played_in_equilibrium:
        strategy = IN_EQUILIBRIUM
    if strategy.in_equilibrium and rule.truthful:
        strategy = TRUTHFUL  # the truth is a dominant strategy, so there is nothing to solve
    return dataclasses.replace(usual, strategy=strategy)


def _python_policy(
    keys: MechanismKeys, spare: list[str], setting: Setting, inputs: Inputs
) -> Callable[[Setting], Rule]:
    if keys.python is not None and keys.policy is not None:
        raise InputError("give only one of `policy` and `python`.")
    if spare:
        raise InputError(f"a Python policy takes no `{spare[0]}`. Give its own keys in `params`.")
    code = inputs.code(keys.policy if keys.python is None else keys.python)
    if is_sealed_rule(code):
        return partial(UserRule, code=with_params(code, keys.params, arguments=4))
    if _takes_bids(code, keys.params):
        raise InputError(
            f"{name_of(code)} takes four arguments, and a posted price gets three. "
            "If it is a sealed-bid rule, mark it with @sealed_rule, from `auctions`."
        )
    if isinstance(setting.constraint, Positions):
        raise InputError(
            "positions cannot be sold at posted prices. "
            "Mark a rule of your own with @sealed_rule, from `auctions`."
        )
    return partial(user_policy, code=with_params(code, keys.params, arguments=3))


def _takes_bids(code: object, params: Mapping[str, object] | None) -> bool:
    names = list(inspect.signature(code).parameters) if inspect.isfunction(code) else []
    return names[1:4] == ["bids", "samples", "rng"] and "rng" not in (params or ())


def _named_policy(
    keys: MechanismKeys, spare: list[str], setting: Setting, inputs: Inputs
) -> Callable[[Setting], Rule]:
    settings = keys.settings
    unnamed = "partition" if "split" in settings else "auto"
    rule = catalogue.rule_for(unnamed if keys.policy is None else keys.policy, setting.constraint)
    name, taken = catalogue.entry_of(rule).name, rule.study_keys()
    if keys.params is not None:
        raise InputError(f"`params` is for `python`. The keys of {name} go beside `policy`.")
    for key in (key for key in spare if key not in taken):
        reserves = [f'reserve = "{n}"' for n, each in RESERVES.items() if key in each.study_keys()]
        takers = " and ".join(catalogue.takers(key) + reserves)
        raise InputError(f"{name} takes no `{key}`; it is for {takers}.")
    for key, parameter in taken.items():
        if key not in settings and parameter.default is parameter.empty:
            raise InputError(f"{name} needs `{key}`.")
    if "split" in settings:
        settings["split"] = _split(settings["split"], inputs)
    return partial(rule, **{key: settings[key] for key in taken if key in settings})  # type: ignore[arg-type]


def _split(given: object, inputs: Inputs) -> object:
    if not (isinstance(given, Mapping) or callable(given)):
        return given
    with located("split"):
        read = SplitKeys.read({"python": given} if callable(given) else given)
        code = with_params(inputs.code(read.python), read.params, arguments=3)
    return SplitCode(code, read.factor)
