"""Signs that a file's bids do not belong in one pool: several currencies, or unlike goods."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from agents.support.errors import InputError
from experiments.files.tables.columns import cell_text, where_example
from experiments.files.tables.numbers import Cell, is_missing

_CODES = re.compile(
    "AED|ARS|AUD|BDT|BGN|BRL|BTC|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|ETH|EUR|GBP|HKD|HUF|IDR|ILS|INR"
    "|ISK|JPY|KES|KRW|MAD|MXN|MYR|NGN|NOK|NZD|PEN|PHP|PKR|PLN|QAR|RMB|RON|RUB|SAR|SEK|SGD|THB|TRY"
    "|TWD|UAH|USD|VND|ZAR|KR|ZŁ|EURO|DOLLAR|POUND|YEN"
)
_ALIASES = {"$": "USD", "US$": "USD", "DOLLAR": "USD", "€": "EUR", "EURO": "EUR", "£": "GBP",
            "POUND": "GBP", "YEN": "JPY", "RMB": "CNY", "₹": "INR"}  # fmt: skip
_CURRENCY_COLUMN = re.compile(
    r"(?i)(\w+[ _-]?)?(currency|ccy|währung|waehrung|devise|moneda|moeda|valuta|waluta|валюта)"
    r"([ _-]?(code|id|name))?"
)
_MOST_GOODS = 20


def require_one_currency(name: str, distinct: Collection[Cell], bid_name: str) -> None:
    """Refuse a column that names several currencies, unless the bids' own name has one."""
    if len(distinct) > 200 or any(map(_is_currency, re.split(r"[\s_()\[\]-]+", bid_name.upper()))):
        return
    written = {cell_text(cell).upper(): cell for cell in distinct if not is_missing(cell)}
    found = {_ALIASES.get(text, text): cell for text, cell in written.items()}
    if len(found) > 1 and (names_currencies(name) or all(map(_is_currency, found))):
        cells = list(found.values())
        raise InputError(
            f"the column {name!r} has several currencies: {', '.join(map(cell_text, cells[:6]))}. "
            f"Convert the bids, or pick one currency with `where`: {where_example(name, cells[0])}."
        )


def names_currencies(name: str) -> bool:
    return bool(_CURRENCY_COLUMN.fullmatch(name))


def _is_currency(text: str) -> bool:
    has_sign = 0 < len(text) <= 3 and unicodedata.category(text[-1]) == "Sc"
    return has_sign or bool(_CODES.fullmatch(text))


def unlike_goods(
    name: str, cells: Sequence[Cell], bids: Sequence[float], weights: Sequence[float]
) -> list[str]:
    """A notice if a few labels explain a fifth of the variance, and chance would not."""
    counts = Counter(cells)
    spare = len(cells) - len(counts)
    if not 2 <= len(counts) <= min(_MOST_GOODS, spare) or not 0 < max(bids) * sum(weights) < 1e300:
        return []
    from scipy.special import fdtrc

    number = {cell: index for index, cell in enumerate(counts)}
    group = np.array([number[cell] for cell in cells])
    mass, values = np.array(weights) / sum(weights), np.array(bids) / max(map(abs, bids))
    gaps = values - mass @ values
    if (variance := mass @ gaps**2) < 1e-20:
        return []
    between = np.bincount(group, mass * gaps) ** 2 / np.maximum(np.bincount(group, mass), 1e-300)
    share = min(float(between.sum() / variance), 1 - 1e-12)
    chance = fdtrc(len(counts) - 1, spare, share / (1 - share) * spare / (len(counts) - 1))
    if share < 0.2 or chance > 0.01:
        return []
    return [
        f"the column {name!r} explains {share:.0%} of the variance of the bids, so unlike goods "
        f"may be pooled. To take one, set {where_example(name, counts.most_common(1)[0][0])}."
    ]
