"""Build the source of a study's bidders from `[values]`, `[samples]` and `[bidders]`."""

import numbers
from collections.abc import Mapping

import numpy as np

from agents.sources.copula import Copula
from agents.sources.drawn import Attendance, Drawn, Law
from agents.sources.joint import as_joint
from agents.sources.population import Population
from agents.support.errors import InputError, fold, located
from agents.support.user_code import with_params
from auctions.constraints.base import Constraint
from experiments.study.inputs import Inputs
from experiments.study.keys import StudyKeys
from experiments.study.market import checked_length
from experiments.study.values import build_population


def build_source(keys: StudyKeys, constraint: Constraint, inputs: Inputs) -> Drawn | None:
    correlation, participation = keys.bidders.correlation, keys.bidders.participation
    if keys.values is None:
        if any(each is not None for each in (keys.samples, correlation, participation)):
            raise InputError("[samples], `correlation` and `participation` need [values] too.")
        return None
    if isinstance(keys.samples, numbers.Real):
        raise InputError(
            "[samples] is a distribution, like [values]. "
            "A number of samples goes beside `policy`, in [[mechanisms]]."
        )
    actual = _law(keys.values, "values", correlation, constraint.bidders, inputs)
    believed = None
    if keys.samples is not None:
        believed = _law(keys.samples, "samples", correlation, constraint.bidders, inputs)
    recipe = ("source", actual, believed, participation, participation is None or constraint)
    return inputs.once(
        recipe, lambda: Drawn(actual, believed, _attendance(participation, constraint))
    )


def _law(given: object, key: str, correlation: object, bidders: int, inputs: Inputs) -> Law:
    def build() -> Law:
        joint = as_joint(_object_in(given, inputs), bidders)
        return joint or build_population(given, bidders, inputs)

    with located(key):
        law = inputs.once(("law", given, bidders), build)
    if correlation is None:
        return law
    with located("bidders.correlation"):
        if not isinstance(law, Population):
            raise InputError(f"{key} is a joint distribution, which has its own. Remove one.")
        return inputs.once(("copula", law, correlation), lambda: Copula(law, correlation))


def _object_in(given: object, inputs: Inputs) -> object:
    """The Python object that a table stands for, if it holds nothing else that matters."""
    if not isinstance(given, Mapping):
        return given
    keys = {fold(str(key)): value for key, value in given.items()}
    if set(keys) - {"name", "form", "params"} == {"python"} and keys.get("form") in (
        None,
        "sampler",
    ):
        code = inputs.code(keys["python"])
        return with_params(code, keys["params"], arguments=2) if keys.get("params") else code
    return keys["distribution"] if set(keys) - {"name"} == {"distribution"} else None


def _attendance(
    chance: float | tuple[float, ...] | None, constraint: Constraint
) -> Attendance | None:
    if chance is None:
        return None
    if isinstance(chance, tuple):
        checked_length(chance, constraint.buyers, "bidders.participation")
    return Attendance(np.full(constraint.buyers, chance), constraint.buyer_of)
