"""Any matroid, given as a Python independence test."""

import itertools
import random
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from agents.support.compiled import Ints
from agents.support.errors import InputError, UserCodeError, call_user, name_of
from auctions.constraints.matroid import Matroid
from auctions.solvers.basis import NO_RIVAL, Basis

_CHECK_ALL_UP_TO = 8
_MOST_REMEMBERED = 2_000_000


class OracleMatroid(Matroid):
    """Any matroid, from a Python function that tests independence.

    The matroid axioms are checked on every set of up to 8 bidders, and spot-checked beyond that.

    Parameters
    ----------
    bidders : int
        How many bidders there are.
    python : callable
        Takes a frozenset of bidders, and returns True if they can be served together.

    Attributes
    ----------
    rank : int
        The most bidders that can be served together.

    Examples
    --------
    >>> OracleMatroid(5, lambda chosen: len(chosen) <= 2).rank
    2
    """

    kind = "matroid"
    summary = "Any matroid, from a Python function that tests independence."
    compiled = False

    def __init__(self, bidders: int, python: Callable[[frozenset[int]], bool]) -> None:
        super().__init__(bidders)
        self._test = python
        self._answers: dict[frozenset[int], bool] = {}
        self._check_axioms()

    def is_feasible(self, bidders: Iterable[int]) -> bool:
        chosen = frozenset(bidders)
        answer = self._answers.get(chosen)
        if answer is None:
            returned = call_user(self._test, chosen)
            if not isinstance(returned, bool | np.bool_):
                raise UserCodeError(
                    f"{name_of(self._test)} returned {returned!r} for {_show(chosen)}; "
                    "it must return True or False."
                )
            answer = bool(returned)
            if len(self._answers) * self.bidders < _MOST_REMEMBERED:
                self._answers[chosen] = answer
        return answer

    def _greedy(self, order: Ints, basis: Basis) -> None:
        for bidders, member, rival in zip(order.tolist(), *basis, strict=True):
            chosen: list[int] = []
            for bidder in bidders:
                if self.is_feasible([*chosen, bidder]):
                    chosen.append(bidder)
                    continue
                widened = {*chosen, bidder}
                for other in reversed(chosen):
                    open_question = NO_RIVAL in (rival[bidder], rival[other])
                    if open_question and self.is_feasible(widened - {other}):
                        if rival[bidder] == NO_RIVAL:
                            rival[bidder] = other
                        if rival[other] == NO_RIVAL:
                            rival[other] = bidder
            if len(chosen) != self.__dict__.get("rank", len(chosen)):
                raise self._not_a_matroid(f"the maximal set {_show(chosen)} has the wrong size")
            member[chosen] = True

    def spec(self, kept: Sequence[int]) -> dict[str, object]:
        if len(kept) < self.bidders:
            raise InputError("a Python matroid cannot drop bidders.")
        return {"bidders": self.bidders, "python": self._test}

    def _check_axioms(self) -> None:
        """Every set on a few bidders, and otherwise a spot check."""
        if not self.is_feasible(()):
            raise self._not_a_matroid("the empty set {} is not independent")
        rng = random.Random(0)
        everyone = range(self.bidders)
        if self.bidders <= _CHECK_ALL_UP_TO:
            sizes = range(self.bidders + 1)
            tried = [set(each) for size in sizes for each in itertools.combinations(everyone, size)]
            pairs = list(itertools.product(filter(self.is_feasible, tried), repeat=2))
        else:
            pairs = [self._maximal_pair(rng) for _ in range(max(5, 3000 // self.bidders))]
            tried = [each for pair in pairs for each in pair]
            tried += [set(rng.sample(everyone, rng.randint(1, self.bidders))) for _ in pairs]
        for chosen in filter(self.is_feasible, tried):
            for bidder in rng.sample(sorted(chosen), min(len(chosen), 20)):
                if not self.is_feasible(chosen - {bidder}):
                    raise self._not_a_matroid(
                        f"{_show(chosen)} is independent but its subset "
                        f"{_show(chosen - {bidder})} is not"
                    )
        for pair in pairs:
            small, large = sorted(pair, key=len)
            extensions = (self.is_feasible({*small, bidder}) for bidder in large - small)
            if len(small) < len(large) and not any(extensions):
                raise self._not_a_matroid(
                    f"{_show(small)} and {_show(large)} are independent, "
                    "but nothing in the larger can be added to the smaller"
                )

    def _maximal_pair(self, rng: random.Random) -> tuple[set[int], set[int]]:
        """Two maximal independent subsets of a random set. In a matroid their sizes match."""
        size = rng.choice([self.bidders, rng.randint(3, self.bidders)])
        ground = rng.sample(range(self.bidders), size)
        pair: tuple[set[int], set[int]] = (set(), set())
        for chosen in pair:
            rng.shuffle(ground)
            for bidder in ground:
                if self.is_feasible({*chosen, bidder}):
                    chosen.add(bidder)
        return pair

    def _not_a_matroid(self, reason: str) -> InputError:
        return InputError(f"{name_of(self._test)} is not a matroid: {reason}.")


def _show(bidders: Iterable[int]) -> str:
    return "{" + ", ".join(map(str, sorted(bidders))) + "}"
