"""Build the learners that `bidding` names: one for all the bidders, or a list with one for each."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field

from agents.bidding.hedge import Hedge
from agents.bidding.learner import Learner, Team
from agents.bidding.pacing import Pacing
from agents.bidding.q_learning import QLearning
from agents.bidding.shading import Shading
from agents.bidding.user_learner import UserLearner, require_methods
from agents.support.compiled import Floats, Ints
from agents.support.errors import InputError, name_of
from agents.support.parameters import LARGEST_AMOUNT, checked_amounts, whole_number
from agents.support.user_code import UserCode, unbound
from experiments.files.schema import Model, Real, Whole

_MOST_BIDS = 10_000
Rate = Annotated[Real, Field(gt=0, le=LARGEST_AMOUNT)]
Bins = Annotated[Whole, Field(ge=1, le=1000)]


def _listed(given: object, what: str) -> tuple[float, ...]:
    if not isinstance(given, list | tuple | range | np.ndarray) or np.ndim(given) == 0:
        raise InputError(f"give a list of {what}s, not {given!r}.")
    if not 0 < len(given) <= _MOST_BIDS:
        raise InputError(f"give from 1 to {_MOST_BIDS:,} {what}s, but it has {len(given):,}.")
    try:
        return tuple(checked_amounts(given, what, len(given)).tolist())
    except InputError:
        raise InputError(f"each {what} must be a finite number of at least 0.") from None


def _grid(given: object) -> int | tuple[float, ...]:
    if isinstance(given, list | tuple | range | np.ndarray):
        return _listed(given, "bid")
    return whole_number(given, "a count of bids", 2, _MOST_BIDS)


class HedgeKeys(Model):
    grid: Annotated[object, BeforeValidator(_grid)] = None
    bins: Bins | None = None
    rate: Rate | None = None


class QLearningKeys(HedgeKeys):
    start: Annotated[Real, Field(ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT)] | None = None
    rate: Annotated[Real, Field(gt=0, le=1)] | None = None
    discount: Annotated[Real, Field(ge=0, lt=1)] | None = None
    explore: Annotated[Real, Field(ge=0, le=1)] | None = None
    decay: Annotated[Real, Field(ge=0)] | None = None


class ShadingKeys(Model):
    factors: Annotated[object, BeforeValidator(partial(_listed, what="factor"))] = None
    epoch: Annotated[Whole, Field(ge=1, le=10**12)] | None = None


class PacingKeys(Model):
    budget: object = None
    rate: Rate | None = None
    target: Annotated[Real, Field(ge=1e-9, le=1e9)] | None = None


class Offered(NamedTuple):
    learner: type[Learner]
    keys: type[Model]


LEARNERS = {
    each.learner.name: each
    for each in (
        Offered(Hedge, HedgeKeys),
        Offered(QLearning, QLearningKeys),
        Offered(Shading, ShadingKeys),
        Offered(Pacing, PacingKeys),
    )
}
LEARNER_KEYS = list(dict.fromkeys(k for each in LEARNERS.values() for k in each.keys.model_fields))


def named_team(rule: str, settings: Mapping[str, object], bidders: int) -> Team:
    learner, keys = LEARNERS[rule]
    for key in (key for key in settings if key not in keys.model_fields):
        raise InputError(f"{rule} takes no `{key}`. Its keys are {', '.join(keys.model_fields)}.")
    read: dict[str, Any] = {key: each for key, each in keys.read(settings) if each is not None}
    budgets = np.full(bidders, math.inf)
    if "budget" in read:
        budgets[:] = checked_amounts(read["budget"], "budget", bidders)
    elif learner is Pacing and "target" not in read:
        raise InputError("pacing needs a `budget` for each round, a `target`, or both.")
    return _team(rule, np.arange(bidders), partial(learner, **read), budgets)


def user_team(code: UserCode, bidders: int) -> Team:
    kind = unbound(code)
    assert isinstance(kind, type)
    require_methods(kind)
    make = partial(UserLearner, code=code)
    return Team(name_of(code), np.arange(bidders), make, np.full(bidders, math.inf))


def joined(teams: Mapping[int, Team]) -> tuple[Team, ...]:
    """From a team of one for some bidders. Those who differ at most in budget play as one."""
    alike: dict[object, list[int]] = {}
    for bidder, team in teams.items():
        assert isinstance(team.make, partial)
        settings = tuple(item for item in team.make.keywords.items() if item[0] != "budget")
        alike.setdefault((team.name, settings), []).append(bidder)
    return tuple(_of_all([teams[each] for each in bidders], bidders) for bidders in alike.values())


def _of_all(alone: Sequence[Team], bidders: list[int]) -> Team:
    assert isinstance(alone[0].make, partial)
    budgets = np.concatenate([team.budgets for team in alone])
    return _team(alone[0].name, np.array(bidders), alone[0].make, budgets)


def _team(name: str, bidders: Ints, make: "partial[Learner]", budgets: Floats) -> Team:
    return Team(
        name, bidders, partial(make, budget=budgets) if make.func is Pacing else make, budgets
    )
