"""The user's own learner: a class with `bid(values)` and `learn(shares, payments)`.

Each bidder gets an instance, whose arrays have an entry for each run.
"""

import inspect
import io
import pickle
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agents.bidding.learner import Learner, Lesson, Seats, State
from agents.support.compiled import Floats
from agents.support.errors import InputError, UserCodeError, call_user, name_of
from agents.support.parameters import LARGEST_AMOUNT
from agents.support.pickling import CodePickler
from agents.support.user_code import UserCode, returned_array, unbound


class UnsavableError(InputError):
    """The user's learner holds something that cannot be pickled."""


def is_learner(code: object) -> bool:
    """A strategy is a function, or a class whose instances are the bids themselves."""
    return isinstance(code, type) and not issubclass(code, float | int)


def require_methods(code: type) -> None:
    for method, arguments in (("bid", "values"), ("learn", "shares, payments")):
        if not callable(getattr(code, method, None)):
            raise UserCodeError(f"the learner {name_of(code)} needs `{method}(self, {arguments})`.")


class UserLearner(Learner):
    def __init__(self, seats: Seats, code: UserCode) -> None:
        super().__init__(seats)
        self._code, bidders = code, seats.bidders.tolist()
        streams = seats.rng.spawn(len(bidders))
        self._own = [self._make(*each) for each in zip(bidders, streams, strict=True)]

    def bid(self, round: int, values: Floats) -> Floats:
        bids = np.empty(values.shape)
        for column, own in enumerate(self._own):
            returned = call_user(own.bid, values[:, column].copy())
            bids[:, column] = self._checked(returned, column)
        return bids

    def learn(self, round: int, lesson: Lesson) -> None:
        for column, own in enumerate(self._own):
            call_user(own.learn, lesson.shares[:, column].copy(), lesson.payments[:, column].copy())

    def state(self) -> State:
        """The class itself is left out, so that a checkpoint holds only what was learned."""
        buffer, kind = io.BytesIO(), unbound(self._code)

        class Pickler(CodePickler):
            def persistent_id(self, thing: object) -> str | None:
                return "the learner" if thing is kind else None

        try:
            Pickler(buffer).dump(self._own)
        except Exception as error:
            raise UnsavableError(f"{name_of(self._code)} cannot be pickled ({error})") from error
        return {"pickled": np.frombuffer(buffer.getvalue(), np.uint8)}

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        kind = unbound(self._code)

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, name: object) -> object:
                return kind

        self._own = Unpickler(io.BytesIO(state["pickled"].tobytes())).load()

    def _make(self, bidder: int, rng: np.random.Generator) -> Any:
        """It is given whichever of these its `__init__` names, unless `params` sets that."""
        offered = {
            "runs": self.seats.runs,
            "rounds": self.seats.rounds,
            "bidder": bidder,
            "rng": rng,
        }
        named = set(inspect.signature(self._code).parameters)
        wanted = named - set(getattr(self._code, "keywords", ()))
        return call_user(self._code, **{key: offered[key] for key in wanted & set(offered)})

    def _checked(self, returned: object, column: int) -> Floats:
        bids = returned_array(returned, "fiu")
        if bids is None:
            problem = f"{str(returned)[:60]}; it must return an array of numbers"
        elif bids.shape not in ((), (self.seats.runs,)):
            problem = f"shape {bids.shape}; it must return a bid for each run, ({self.seats.runs},)"
        elif not (bids.min() >= 0 and float(bids.max()) <= LARGEST_AMOUNT):
            worst = bids.max() if bids.min() >= 0 else bids.min()
            problem = f"{worst}; a bid must be a finite number of at least 0"
        else:
            return bids
        raise UserCodeError(
            f"for bidder {self.seats.bidders[column]}, "
            f"{name_of(self._code)}.bid returned {problem}."
        )
