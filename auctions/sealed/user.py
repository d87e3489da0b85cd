"""A sealed-bid rule that the user wrote, which decides a whole chunk of trials in one call."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from agents.support.compiled import Floats
from agents.support.errors import InputError, UserCodeError, call_user
from agents.support.user_code import returned_array, unbound
from auctions.batch.sales import Shares
from auctions.rules.evidence import Evidence
from auctions.rules.user import UserWritten, two_answers
from auctions.sealed.base import SealedRule

F = TypeVar("F", bound=Callable[..., Any])
_MARK = "is_sealed_rule"
_BIDS_SHOWN = 8


def sealed_rule(function: F) -> F:
    """Mark `f(constraint, bids, samples, rng)` as a sealed-bid rule.

    It returns `(shares, payments)`. All four arrays have a row for each trial and a column for
    each bidder, and a row's outcome may depend on that row alone. A bidder who takes no part
    bids 0, and then gets and pays nothing, whatever the function says.

    Examples
    --------
    >>> from auctions import SingleItem, sealed_rule
    >>> from experiments import run
    >>> @sealed_rule
    ... def lottery(constraint, bids, samples, rng):
    ...     return bids * 0 + 1 / constraint.bidders, bids * 0
    >>> table = run(constraint=SingleItem(4), values={"points": [6]}, mechanisms=[
    ...     {"python": lottery}]).table
    >>> float(table.welfare[0]), float(table.revenue[0])
    (6.0, 0.0)
    """
    if isinstance(function, type) or not callable(function) or not hasattr(function, "__dict__"):
        raise InputError(f"`sealed_rule` takes a function, not {function!r}.")
    vars(function)[_MARK] = True
    return function


def is_sealed_rule(code: Any) -> bool:
    return getattr(code, _MARK, False) is True or getattr(unbound(code), _MARK, False) is True


class UserRule(UserWritten, SealedRule):
    shares_out = True

    def sell(self, evidence: Evidence, bids: Floats, ties: Floats) -> Shares:
        rng = evidence.chunk_rng()
        outcome = self._ask(evidence, bids, rng)
        tosses_coins = rng.random() != evidence.chunk_rng().random()
        if tosses_coins and not evidence.is_whole_chunk:
            outcome = self._ask_by_chunk(evidence, bids)
        shares, payments = outcome
        if bids.min() < 0:
            shares, payments = (np.where(bids < 0, 0.0, each) for each in outcome)
        self._require_numbers(evidence, bids, shares, payments)
        if evidence.opens_the_run and evidence.is_whole_chunk:
            self._require_rows_apart(evidence, bids, outcome, tosses_coins)
        return Shares.of_everyone(shares, payments)

    def _ask(
        self, evidence: Evidence, bids: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        samples = evidence.samples[: len(bids)].copy()
        try:
            returned = call_user(self._code, self.constraint, np.maximum(bids, 0.0), samples, rng)
        except UserCodeError as error:
            error.args = (f"{error} ({evidence.name_of_trials()})",)
            raise
        if not isinstance(returned, tuple | list) or len(returned) != 2:
            raise UserCodeError(
                f"{self.name} must return the pair (shares, payments), but for "
                f"{evidence.name_of_trials()} it returned {str(returned)[:60]!r}."
            )
        shares = self._as_array(returned[0], "shares", bids.shape, evidence)
        return shares, self._as_array(returned[1], "payments", bids.shape, evidence)

    def _ask_by_chunk(self, evidence: Evidence, bids: Floats) -> tuple[Floats, Floats]:
        """Coins are dealt out by row. So a trial must stand in its own row of a whole chunk, and
        a trial that is played several times needs a call for each."""
        chunk, kept = evidence.whole_chunk()
        rows = np.arange(chunk.trials)[kept]
        order = np.argsort(rows, kind="stable")
        repeat = np.empty(len(rows), np.int64)
        repeat[order] = np.arange(len(rows)) - np.searchsorted(rows[order], rows[order])
        shares, payments = np.empty((2, *bids.shape))
        for each in range(repeat.max() + 1):
            now = np.flatnonzero(repeat == each)
            padded = np.repeat(bids[:1], chunk.trials, axis=0)
            padded[rows[now]] = bids[now]
            found = self._ask(chunk, padded, chunk.chunk_rng())
            shares[now], payments[now] = found[0][rows[now]], found[1][rows[now]]
        return shares, payments

    def _as_array(
        self, returned: object, what: str, shape: tuple[int, ...], evidence: Evidence
    ) -> Floats:
        array = returned_array(returned, "fiub")
        if array is None:
            raise UserCodeError(
                f"{self.name} must return its {what} as an array of numbers, but for "
                f"{evidence.name_of_trials()} it returned {str(returned)[:60]!r}."
            )
        if array.shape != shape:
            raise UserCodeError(
                f"{self.name} returned {what} of shape {array.shape} for "
                f"{evidence.name_of_trials()}. They must have the shape of the bids, {shape}."
            )
        return np.require(array, np.float64, ["C", "W"])

    def _require_numbers(
        self, evidence: Evidence, bids: Floats, shares: Floats, payments: Floats
    ) -> None:
        if shares.min() >= 0 and np.isfinite(shares.max() + payments.min() + payments.max()):
            return
        sound = (shares >= 0) & np.isfinite(shares) & np.isfinite(payments)
        trial, bidder = np.argwhere(~sound)[0].tolist()
        raise UserCodeError(
            f"{self.name} gave bidder {bidder} a share of {shares[trial, bidder]:g} for a payment "
            f"of {payments[trial, bidder]:g} in {evidence.name_of_trials(trial)}, where the bids "
            f"were {shown(bids[trial])}. Both must be finite, and a share at least 0."
        )

    def _require_rows_apart(
        self, chunk: Evidence, bids: Floats, outcome: tuple[Floats, Floats], tosses_coins: bool
    ) -> None:
        outcome = (outcome[0].copy(), outcome[1].copy())  # its arrays may be used again
        if not np.array_equal(outcome, self._ask(chunk, bids, chunk.chunk_rng()), equal_nan=True):
            raise two_answers(self.name)
        half = len(bids) // 2
        if half and not tosses_coins:
            alone = self._ask(chunk, bids[:half], chunk.chunk_rng())
            if not np.allclose(np.array(outcome)[:, :half], alone, 1e-9, 0, equal_nan=True):
                raise UserCodeError(
                    f"{self.name} decides one trial from the bids or samples of others. Each row "
                    "is an auction of its own: work along axis=1."
                )


def shown(amounts: Floats) -> str:
    """One trial's bids or shares, for a message."""
    listed = [f"{max(amount, 0.0):.6g}" for amount in amounts[:_BIDS_SHOWN].tolist()]
    if len(amounts) > _BIDS_SHOWN:
        listed.append("…")
    return f"[{', '.join(listed)}]"
