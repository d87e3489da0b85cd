"""A function `prices(constraint, samples, rng)`, called once for each trial.

It returns one price for all, or one for each bidder. The compiled engine then does the selling.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from agents.support.errors import UserCodeError, call_user
from auctions.batch.ties import tie_of
from auctions.posted.base import FixedPolicy, Prices
from auctions.posted.user.base import REPEATED_TRIALS, UserPolicy, checked_price
from auctions.rules.evidence import Evidence
from auctions.rules.user import two_answers


class FunctionPolicy(UserPolicy, FixedPolicy):
    equals_come_by_number = True

    def prices(self, evidence: Evidence) -> Prices:
        prices = self._ask(evidence, evidence.trials)
        if evidence.opens_the_run:
            again = self._ask(evidence, min(evidence.trials, REPEATED_TRIALS))
            if (prices.price[: len(again.price)] != again.price).any():
                raise two_answers(self.name)
        return prices

    def _ask(self, evidence: Evidence, trials: int) -> Prices:
        price, tie = np.empty((2, trials, self.constraint.bidders))
        for trial in range(trials):
            samples = evidence.ranked_array(trial)
            returned = call_user(self._code, self.constraint, samples, evidence.rng(trial))
            if isinstance(returned, float):
                price[trial], tie[trial] = checked_price(returned, self.name), tie_of(returned)
            else:
                price[trial] = listed = self._by_bidder(returned)
                tie[trial] = list(map(tie_of, listed))
        return Prices(price, tie)

    def _by_bidder(self, returned: object) -> list[float]:
        bidders = self.constraint.bidders
        if isinstance(returned, Mapping):
            for key in set(returned) - set(range(bidders)):
                raise UserCodeError(f"{self.name} priced {key!r}; bidders are 0 to {bidders - 1}.")
            returned = [returned.get(bidder) for bidder in range(bidders)]
        elif isinstance(returned, np.ndarray):
            returned = returned.tolist()
        elif _is_relabelled(returned):
            raise UserCodeError(
                f"{self.name} returned a Series whose labels are bidders out of order. "
                "Return its `.to_dict()` to price by label, or its `.to_numpy()` by position."
            )
        prices = list(returned) if isinstance(returned, Iterable) else [returned] * bidders
        if returned is None or len(prices) != bidders:
            found = "None" if returned is None else f"{len(prices)} prices"
            raise UserCodeError(
                f"{self.name} returned {found}; it must return one price, or {bidders}."
            )
        return [checked_price(price, self.name) for price in prices]


def _is_relabelled(returned: object) -> bool:
    """Whether it is a pandas Series that reads one way by label, and another by position."""
    if not hasattr(returned, "iloc"):
        return False
    labels = list(getattr(returned, "index", ()))
    positions = list(range(len(labels)))
    return labels != positions and set(labels) == set(positions)
