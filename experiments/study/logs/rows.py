"""The rows that a log adds to a study, and those that it cannot take."""

import dataclasses

from agents.bidding.strategy import TRUTHFUL
from agents.support.errors import InputError, fold, located
from auctions.rules.reserves import NO_RESERVE, InForce
from auctions.rules.rule import Setting
from auctions.sealed.first_price import FirstPrice
from auctions.sealed.second_price import SecondPrice
from environments.equilibrium.analyst import FromTheLog
from environments.market.conditions import Conditions
from environments.mechanisms import mechanism_of
from environments.mechanisms.analysis import Play
from environments.mechanisms.base import Kind, Mechanism
from environments.plans.base import Plan
from environments.plans.replay.lots import SoldBy, own_policy
from environments.plans.replay.plan import Replay
from environments.plans.replay.rows import AS_LOGGED, is_as_logged, is_lower_bound
from experiments.study.inputs import Inputs
from experiments.study.keys import MechanismKeys, StudyKeys
from experiments.study.logs.keys import ReplayKeys


def with_usual_mechanism(keys: StudyKeys) -> StudyKeys:
    """A log that says what it is tries its own format, with a learned reserve."""
    if keys.log is None or "mechanisms" in keys.model_fields_set:
        return keys
    with located("log"):
        log = ReplayKeys.read(keys.log)
    if log.sold_by is None and not log.lowest_wins:
        return keys
    all_awarded = log.lowest_wins and log.reserve is None and log.unsold is None
    policy = own_policy(log.sold_by)
    usual = MechanismKeys(policy=policy, reserve="none" if all_awarded else "learned")
    return keys.model_copy(update={"mechanisms": (usual,)})


def with_the_log_s_row(
    plan: Replay, mechanisms: list[Mechanism], inputs: Inputs
) -> list[Mechanism]:
    _require_playable(plan, mechanisms)
    if plan.lots.sold_by is None:
        return mechanisms
    return [*mechanisms, inputs.once((AS_LOGGED, plan), lambda: _as_logged(plan))]


def _as_logged(plan: Replay) -> Mechanism:
    rule = SecondPrice if plan.lots.sold_by is SoldBy.SECOND_PRICE else FirstPrice
    conditions = Conditions("given", strategy=TRUTHFUL)
    made = mechanism_of(rule(Setting(plan.constraint)), rule, InForce(), conditions, plan.source)
    return dataclasses.replace(made, name=AS_LOGGED, analyst=FromTheLog(Play.LOGGED))


def _require_playable(plan: Replay, mechanisms: list[Mechanism]) -> None:
    for index, mechanism in enumerate(mechanisms):
        with located(f"mechanisms[{index}]"):
            if plan.lots.sold_by is not None and fold(mechanism.name) == AS_LOGGED:
                raise InputError(
                    f"the log's own row is called {AS_LOGGED}; give this one another `name`."
                )
            has_reserve = mechanism.reserve.name not in (NO_RESERVE.name, InForce.name)
            if plan.lots.all_awarded and (has_reserve or mechanism.kind is Kind.POSTED):
                raise InputError(
                    "a ceiling or a posted price can leave a lot unawarded, and the log does not "
                    "say what that costs. Give `unsold` or `reserve` in [log]."
                )


def require_baseline(plan: Replay, baseline: Mechanism) -> None:
    if is_lower_bound(plan.lots, baseline):
        raise InputError(
            f"baseline: {baseline.name} depends on bids beyond the reserve in force, which the log "
            f'never saw. Give `sold_by` and use {AS_LOGGED}, or a row with reserve = "logged".'
        )


def is_the_logs_own(plan: Plan, mechanism: Mechanism) -> bool:
    return isinstance(plan, Replay) and is_as_logged(plan.lots, mechanism)
