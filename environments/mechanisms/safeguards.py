"""Stop a run in which the user's policy has broken the rules of an auction."""

from collections.abc import Iterable

from agents.support.errors import UserCodeError
from auctions.constraints.base import Constraint
from auctions.offers.visits import Visit


def require_feasible(name: str, constraint: Constraint, winners: Iterable[int]) -> None:
    if not constraint.is_feasible(listed := sorted(winners)):
        raise UserCodeError(
            f"{name} sold to bidders {listed}, who are not feasible together. "
            "A policy must quote no price when constraint.is_feasible is false."
        )


def require_within_bids(name: str, visits: Iterable[Visit]) -> None:
    for visit in visits:
        if visit.payment > visit.bid:
            raise UserCodeError(
                f"{name} charged {visit.payment:g} for a bid of {visit.bid:g}. "
                "`commit` may charge at most the bid."
            )
