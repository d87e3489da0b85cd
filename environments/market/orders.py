"""Arrival orders that need no search: the simple ones, and the user's own."""

import numbers
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from agents.support.compiled import Flags, Floats, Ints, kernel
from agents.support.errors import UserCodeError, call_user, name_of
from agents.support.user_code import UserCode, is_class
from auctions.batch.draws import Draws
from auctions.batch.sorting import ascending
from auctions.constraints.base import Constraint
from auctions.offers.visits import Visit
from environments.market.floor import NextBuyer


class Orders(NamedTuple):
    """For each trial, the first `length` entries of a row of `buyers`.

    Buyers left out would lose whenever they came. `exact` marks the provably worst orders.
    """

    buyers: Ints
    length: Ints
    exact: Flags

    def complete(self, trial: int, buyers: int) -> list[int]:
        listed = self.buyers[trial, : self.length[trial]].tolist()
        return [*sorted(set(range(buyers)).difference(listed)), *listed]

    def completed(self, buyers: int) -> "Orders":
        """`complete` for every trial."""
        everyone = _left_out_first(self.buyers, self.length, buyers)
        return Orders(everyone, np.full(len(everyone), buyers, np.int64), self.exact)


@kernel
def _left_out_first(listed: Ints, length: Ints, buyers: int) -> Ints:
    everyone, left_out = np.empty((len(listed), buyers), np.int64), np.empty(buyers, np.bool_)
    for trial in range(len(listed)):
        left_out[:] = True
        for place in range(length[trial]):
            everyone[trial, buyers - length[trial] + place] = listed[trial, place]
            left_out[listed[trial, place]] = False
        place = 0
        for buyer in range(buyers):
            if left_out[buyer]:
                everyone[trial, place] = buyer
                place += 1
    return everyone


class TrialView(NamedTuple):
    """What an order of your own may see of a trial.

    Parameters
    ----------
    constraint : Constraint
    values, samples : numpy.ndarray
        A number for each bidder.
    reserves : numpy.ndarray
        Likewise. They are 0 for a mechanism without any, and with `sees_reserves = false`.
    rng : numpy.random.Generator
        The only source of chance that the order may use.
    """

    constraint: Constraint
    values: Floats
    samples: Floats
    reserves: Floats
    rng: np.random.Generator


def simple_orders(order: str | tuple[int, ...], constraint: Constraint, draws: Draws) -> Orders:
    buyers = constraint.buyers
    if order == "random":
        keys = draws.uniforms("order", buyers)
        rows = ascending(keys, keys)
    elif order in ("increasing", "decreasing"):
        rows = _by_best_value(constraint, draws)
        rows = rows if order == "increasing" else rows[:, ::-1].copy()
    else:
        listed = range(buyers) if order == "given" else order
        rows = np.tile(np.array(listed, np.int64), (draws.trials, 1))
    return Orders(rows, np.full(draws.trials, buyers, np.int64), np.zeros(draws.trials, np.bool_))


def _by_best_value(constraint: Constraint, draws: Draws) -> Ints:
    bidders = ascending(draws.values, draws.value_ties)
    if not constraint.has_menus:
        return bidders
    place = np.argsort(bidders, axis=1)
    best = [
        place[:, list(constraint.menu(buyer))].max(axis=1) for buyer in range(constraint.buyers)
    ]
    return np.argsort(np.column_stack(best), axis=1)


def trial_view(constraint: Constraint, draws: Draws, reserves: Floats, trial: int) -> TrialView:
    values, samples = draws.values[trial].copy(), draws.samples[trial].copy()
    rng = draws.trial_stream("order", trial)
    return TrialView(constraint, values, samples, reserves.copy(), rng)


def in_sequence(order: Iterable[int]) -> NextBuyer:
    remaining = iter(order)
    return lambda history: next(remaining)


def user_order(code: UserCode, view: TrialView) -> NextBuyer:
    """A function returns the whole order. A class has `choose(remaining, history)`."""
    made, name = call_user(code, view), name_of(code)
    remaining = list(range(view.constraint.buyers))
    if not is_class(code):
        order = list(made) if isinstance(made, Iterable) else [made]
        if not all(map(_is_whole, order)) or sorted(order) != remaining:
            raise UserCodeError(
                f"the order {name} returned {made!r}; "
                f"it must list each number from 0 to {len(remaining) - 1} once."
            )
        return in_sequence(map(int, order))
    if not callable(getattr(made, "choose", None)):
        raise UserCodeError(f"the order {name} needs a `choose` method.")

    def choose(history: Sequence[Visit]) -> int:
        buyer = call_user(made.choose, list(remaining), list(history))
        if not _is_whole(buyer) or buyer not in remaining:
            raise UserCodeError(f"{name}.choose returned {buyer!r}, who is not one of {remaining}.")
        remaining.remove(buyer)
        return int(buyer)

    return choose


def _is_whole(number: object) -> bool:
    return isinstance(number, numbers.Integral) and not isinstance(number, bool)
