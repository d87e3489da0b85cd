"""Build `[market]`, which repeats the study's auction."""

import math
from collections.abc import Sequence

from agents.support.errors import InputError, counted, located
from environments.mechanisms.base import Mechanism
from environments.plans.base import Plan
from environments.plans.repeated.books import Calendar
from environments.plans.repeated.plan import Repeated
from environments.plans.resampling import WITHOUT_RESAMPLES
from environments.plans.simulation import Simulation
from experiments.study.inputs import Inputs
from experiments.study.keys import StudyKeys

USUAL_RUNS = 256


def with_usual_runs(keys: StudyKeys) -> StudyKeys:
    if keys.market is None or "trials" in keys.model_fields_set:
        return keys
    return keys.model_copy(update={"trials": USUAL_RUNS})


def repeat(one_shot: Plan, keys: StudyKeys, inputs: Inputs) -> Plan:
    """The plan as it is, if the study has no `[market]`."""
    market = keys.market
    if inputs.once("the first point repeats", lambda: market is not None) != (market is not None):
        raise InputError("a sweep cannot add or remove [market]. Give it at every point, or none.")
    if market is None:
        if keys.draw.round is not None:
            raise InputError("draw.round names a round of a [market], and there is none.")
        return one_shot
    if not isinstance(one_shot, Simulation) or one_shot.source is None:
        raise InputError("a [market] draws new values in each round: give [values], and no [log].")
    with located("market"):
        _require_bidders(one_shot, market.samples_from)
    _require_held(keys.draw.trial, keys.trials, "trial", "run")
    _require_held(keys.draw.round or 0, market.rounds, "round", "round")
    if keys.resamples:
        raise InputError("a [market] is not played again on resamples. Remove `resamples`.")
    if one_shot.data_rows:
        inputs.notices.append(f"In a repeated market, {WITHOUT_RESAMPLES}")
    # A hair more, so that 0.29 of 100 rounds is 29.
    unmeasured = min(math.floor(market.burn_in * market.rounds + 1e-6), market.rounds - 1)
    parts = (one_shot, Calendar(market.rounds, unmeasured))
    return inputs.once(("repeated", parts), lambda: Repeated(*parts))


def check_mechanisms(mechanisms: Sequence[Mechanism], keys: StudyKeys, inputs: Inputs) -> None:
    for mechanism in mechanisms:
        strategy = mechanism.conditions.strategy
        if strategy.learners and keys.market is None:
            raise InputError(
                f"the bidders of {mechanism.name} learn by {strategy.learners[0].name}, which "
                "needs a repeated market. Add a [market], with `rounds`."
            )
        if strategy.learners and mechanism.conditions.risk_aversion:
            inputs.notices.append(
                "Learners seek the highest mean gain, and ignore `risk_aversion`."
            )
        if mechanism.learns_from_bids and strategy.respond is not None:
            raise InputError(
                f"{mechanism.name} takes its samples from past bids, which must be made before any "
                "price is seen. Give a class with `bid` and `learn` in place of the function."
            )
        if mechanism.learns_from_bids and strategy.in_equilibrium:
            raise InputError(
                f"{mechanism.name} takes its samples from past bids, and no equilibrium is worked "
                'out for that. Give it a learner, such as bidding = "shading".'
            )
    from_bids = keys.market is not None and keys.market.samples_from != "values"
    if from_bids and not any(mechanism.learns_from_bids for mechanism in mechanisms):
        inputs.notices.append("`samples_from` does nothing where no mechanism takes samples.")


def _require_bidders(one_shot: Simulation, samples_from: str) -> None:
    constraint = one_shot.constraint
    if constraint.has_menus:
        raise InputError(
            f"it needs one bid from each buyer, and {constraint.kind} has one for each item."
        )
    if samples_from == "other-bids" and constraint.bidders == 1:
        raise InputError('samples_from = "other-bids" needs a rival, and there is only one bidder.')


def _require_held(number: int, count: int, key: str, noun: str) -> None:
    if number >= count:
        raise InputError(
            f"draw.{key} is {number:,}, but the market has {counted(count, noun)}, numbered from 0."
        )
