"""Splits of a matroid into parts. Every split in this folder registers itself."""

from typing import Any

from agents.support.errors import InputError, match_name
from agents.support.registry import discover
from auctions.constraints.matroid import Matroid
from auctions.splits.base import Split
from auctions.splits.user import SplitCode, UserSplit

SPLITS: dict[str, Any] = discover(__name__, Split, "name")


def make_split(choice: object, matroid: Matroid) -> Split:
    """The split of that name, the user's own, or for None the matroid's default."""
    if isinstance(choice, SplitCode):
        return UserSplit(matroid, choice)
    defaults = (name for name, each in SPLITS.items() if matroid.kind in each.default_for)
    name = next(defaults, "density") if choice is None else match_name(choice, SPLITS, "split")
    if not SPLITS[name].fits(matroid):
        others = ", ".join(name for name, each in SPLITS.items() if each.fits(matroid))
        raise InputError(
            f"the {name} split does not fit a {matroid.kind} matroid. These do: {others}."
        )
    split: Split = SPLITS[name](matroid)
    return split
