"""Stop a run in which the user's policy or rule has broken the rules of an auction."""

from collections.abc import Iterable

from agents.support.compiled import Floats
from agents.support.errors import UserCodeError
from auctions.batch.draws import Draws
from auctions.constraints.base import Constraint
from auctions.offers.visits import Visit
from auctions.sealed.user import shown

LONG_SEARCH = 200
"""Rounds of `Constraint.overfilled`, for the few trials that get the slow checks."""


def require_feasible(name: str, constraint: Constraint, winners: Iterable[int]) -> None:
    if not constraint.is_feasible(listed := sorted(winners)):
        raise UserCodeError(
            f"{name} sold to bidders {listed}, who are not feasible together. "
            "A policy must quote no price when constraint.is_feasible is false."
        )


def require_feasible_shares(
    name: str, constraint: Constraint, draws: Draws, bids: Floats, shares: Floats
) -> None:
    if draws.opens_the_run:
        overfilled = constraint.overfilled(shares, LONG_SEARCH)
    else:
        overfilled = constraint.overfilled(shares)
    if overfilled.any():
        trial = int(overfilled.argmax())
        raise UserCodeError(
            f"{name} gave the shares {shown(shares[trial])} in {draws.name_of_trials(trial)}, "
            f"where the bids were {shown(bids[trial])}. That is infeasible: it is more than this "
            f"{constraint.kind} constraint has to give."
        )


def require_within_bids(name: str, visits: Iterable[Visit]) -> None:
    for visit in visits:
        if visit.payment > visit.bid:
            raise UserCodeError(
                f"{name} charged {visit.payment:g} for a bid of {visit.bid:g}. "
                "`commit` may charge at most the bid."
            )
