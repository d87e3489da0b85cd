"""Build the source of a study's bidders from `[values]`."""

from agents.sources.drawn import Drawn
from agents.support.errors import located
from auctions.constraints.base import Constraint
from experiments.study.inputs import Inputs
from experiments.study.keys import StudyKeys
from experiments.study.values import build_population


def build_source(keys: StudyKeys, constraint: Constraint, inputs: Inputs) -> Drawn | None:
    if keys.values is None:
        return None
    with located("values"):
        recipe = ("source", keys.values, constraint.bidders)
        return inputs.once(
            recipe, lambda: Drawn(build_population(keys.values, constraint.bidders, inputs))
        )
