"""What the user's posted prices and sealed-bid rules share."""

from agents.support.errors import UserCodeError, name_of
from agents.support.user_code import UserCode
from auctions.rules import scopes
from auctions.rules.knowledge import ONE_SAMPLE
from auctions.rules.rule import Entry, Rule, Setting


class UserWritten(Rule):
    runs_user_code = True

    def __init__(self, setting: Setting, code: UserCode) -> None:
        entry = Entry(name_of(code), "", scopes.ANY, ONE_SAMPLE, truthful=None, source="")
        super().__init__(setting, entry)
        self._code = code


def two_answers(name: str) -> UserCodeError:
    return UserCodeError(
        f"{name} gave two answers for one auction. Your Python must draw only from its `rng`, "
        "and keep nothing from one auction to the next."
    )
