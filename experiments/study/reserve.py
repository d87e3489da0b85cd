"""Build the reserve of one entry of `[[mechanisms]]`."""

from collections.abc import Mapping

from agents.support.errors import InputError, match_name
from agents.support.parameters import checked_amounts, checked_flag
from auctions.batch.sample_sets import checked_samples
from auctions.rules.reserves import RESERVES, Fixed, Reserve


def reserve_class(given: object) -> type[Reserve]:
    return RESERVES[match_name(given, RESERVES, "reserve")] if isinstance(given, str) else Fixed


def build_reserve(given: object, settings: Mapping[str, object], bidders: int) -> Reserve:
    """It takes from `settings` the keys that are its own."""
    kind = reserve_class(given)
    keys: dict[str, object] = {}
    for key in set(kind.study_keys()) & set(settings):
        value = settings[key]
        keys[key] = (
            checked_samples(value, bidders) if key == "samples" else checked_flag(value, key)
        )
    if kind is Fixed:
        keys["amounts"] = checked_amounts(given, "reserve", bidders)
    reserve = kind(**keys)
    if (
        "eager" in settings
        and checked_flag(settings["eager"], "eager") != reserve.eager
        and kind is not Reserve
    ):
        raise InputError(
            f'reserve = "{kind.name}" has no other timing, so `eager` cannot change it. '
            'A second sample is reserve = "lazy" or reserve = "eager".'
        )
    return reserve
