"""A function that prices a whole chunk of trials in one call."""

import functools
from collections.abc import Callable
from typing import Generic, ParamSpec, TypeVar

import numpy as np

from agents.support.compiled import Floats
from agents.support.errors import InputError, UserCodeError, call_user
from agents.support.user_code import UserCode, returned_array, unbound
from auctions.posted.base import FixedPolicy, Prices
from auctions.posted.user.base import UserPolicy
from auctions.rules.evidence import Evidence
from auctions.rules.rule import Setting
from auctions.rules.user import two_answers

P = ParamSpec("P")
T = TypeVar("T")


def vectorized(function: Callable[P, T]) -> Callable[P, T]:
    """Mark a policy `f(constraint, samples, rng)` as one that prices many trials at once.

    `samples` is an array of floats, with a row for each trial and a column for each bidder. The
    function returns a price for each trial, or for each trial and bidder, with `inf` for no
    offer. A row's prices may depend on that row's samples alone. An equal bid buys.

    Examples
    --------
    >>> from auctions import SingleItem, vectorized
    >>> from experiments import run
    >>> @vectorized
    ... def largest(constraint, samples, rng):
    ...     return samples.max(axis=1)
    >>> mechanisms = [{"python": largest}, {"policy": "max-sample"}]
    >>> table = run(constraint=SingleItem(5), values="uniform", mechanisms=mechanisms).table
    >>> bool(table.revenue[0] == table.revenue[1])
    True
    """
    if isinstance(function, type) or not callable(function):
        raise InputError(f"`vectorized` takes a function, not {function!r}.")
    return _Vectorized(function)


class _Vectorized(Generic[P, T]):
    """A wrapper, so that the function itself can still serve as a plain policy."""

    def __init__(self, function: Callable[P, T]) -> None:
        functools.update_wrapper(self, function, updated=())
        self.function = function

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> T:
        return self.function(*args, **kwargs)


def is_vectorized(code: object) -> bool:
    return isinstance(code, _Vectorized)


class VectorizedPolicy(UserPolicy, FixedPolicy):
    def __init__(self, setting: Setting, code: UserCode) -> None:
        super().__init__(setting, code)
        # Without the wrapper, an error points to the user's line.
        wrapper = unbound(code)
        assert isinstance(wrapper, _Vectorized)
        args, keywords = getattr(code, "args", ()), getattr(code, "keywords", {})
        self._code = functools.partial(wrapper.function, *args, **keywords)

    def prices(self, evidence: Evidence) -> Prices:
        # The whole chunk, so that a trial gets the same coins however many are run.
        chunk, kept = evidence.whole_chunk()
        price = self._ask(chunk.samples, chunk.chunk_rng())
        if evidence.opens_the_run:
            self._require_rows_apart(chunk, price)
        return Prices.met_by_equal_bids(price[kept])

    def _ask(self, samples: Floats, rng: np.random.Generator) -> Floats:
        returned = call_user(self._code, self.constraint, samples.copy(), rng)
        trials, bidders = samples.shape
        price = returned_array(returned, "fiu")
        if price is None:
            raise UserCodeError(
                f"{self.name} must return an array of numbers, with inf for no offer, "
                f"but it returned {str(returned)[:60]!r}."
            )
        if price.shape not in ((trials,), (trials, 1), (trials, bidders)):
            raise UserCodeError(
                f"{self.name} returned shape {price.shape} for {trials} trials of {bidders} "
                f"bidders; it must return shape ({trials},) or ({trials}, {bidders})."
            )
        if not price.min() >= 0:
            raise UserCodeError(f"{self.name} returned {price.min()}; a price must be at least 0.")
        return np.array(price, np.float64, order="C").reshape(trials, -1)

    def _require_rows_apart(self, chunk: Evidence, price: Floats) -> None:
        """Rows are separate auctions, so a price that uses other rows has extra samples."""
        rng = chunk.chunk_rng()
        if not np.array_equal(price, self._ask(chunk.samples, rng)):
            raise two_answers(self.name)
        # Coins are dealt out by row, so with any the prices of fewer rows may rightly differ.
        half = len(price) // 2
        if half and rng.random() == chunk.chunk_rng().random():
            alone = self._ask(chunk.samples[:half], chunk.chunk_rng())
            if not np.allclose(price[:half], alone, rtol=1e-9, atol=0):
                raise UserCodeError(
                    f"{self.name} prices one trial from the samples of others. Each row is an "
                    "auction of its own: work along axis=1."
                )
