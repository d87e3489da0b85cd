"""Signs that a file's bids do not belong in one pool: several currencies, or unlike goods."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from agents.support.compiled import Floats
from agents.support.errors import InputError
from experiments.files.tables.numbers import Cell, is_missing
from experiments.files.tables.rows import cell_text
from experiments.files.tables.table import Table, distinct
from experiments.files.tables.where import where_example

_CODES = re.compile(
    "AED|ARS|AUD|BDT|BGN|BRL|BTC|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|ETH|EUR|GBP|HKD|HUF|IDR|ILS|INR"
    "|ISK|JPY|KES|KRW|MAD|MXN|MYR|NGN|NOK|NZD|PEN|PHP|PKR|PLN|QAR|RMB|RON|RUB|SAR|SEK|SGD|THB|TRY"
    "|TWD|UAH|USD|VND|ZAR|KR|ZŁ|EURO|DOLLAR|POUND|YEN"
    "|WETH|WBTC|USDC|USDT|BUSD|DAI|SOL|BNB|MATIC|WMATIC|AVAX|XTZ|MANA|SAND|APE"
)
_ALIASES = {"$": "USD", "US$": "USD", "DOLLAR": "USD", "€": "EUR", "EURO": "EUR", "£": "GBP",
            "POUND": "GBP", "YEN": "JPY", "RMB": "CNY", "₹": "INR", "WETH": "ETH"}  # fmt: skip
_CURRENCY_COLUMN = re.compile(
    r"(?i)(?:[\w.]+\.)?(?P<qualifier>\w+?[ _-]?)??(currency|ccy|währung"
    r"|waehrung|devise|moneda|moeda|valuta|waluta|валюта|(?P<token>payment[ _-]?(token|asset)))"
    r"([ _.-]?(code|id|name|symbol|address))?"
)
_MOST_GOODS = 20


def require_one_currency(table: Table, bid: str, others: Sequence[str]) -> None:
    """Refuse several currencies in one of the `others`, unless the bids have their own."""
    words = _words(table.names[bid])
    if any(_is_currency(word.upper()) for word in words):
        return
    own = _own_currency(table, words)
    for key in (key for key in others if not own or key in own):
        name = table.names[key]
        if len(cells := _currencies(name, table.columns[key])) > 1:
            raise InputError(
                f"the column {name!r} has several currencies: "
                f"{', '.join(map(cell_text, cells[:6]))}. Convert the bids, or pick one currency "
                f"with `where`: {where_example(name, cells[0])}."
            )


def holds_currencies(name: str, column: pa.ChunkedArray) -> bool:
    return bool(_CURRENCY_COLUMN.fullmatch(name) or _currencies(name, column))


def _own_currency(table: Table, bid_words: set[str]) -> list[str]:
    """The column named after the bids, as `bid_currency` is, or else the plain `currency`."""
    named, plain = [], []
    for key, name in table.names.items():
        found = _CURRENCY_COLUMN.fullmatch(name)
        if found and _currencies(name, table.columns[key]):
            qualifier = _words(found["qualifier"] or "")
            if qualifier and qualifier <= bid_words:
                named.append(key)
            elif not qualifier and not found["token"]:
                plain.append(key)
    return named or plain


def _words(name: str) -> set[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return set(re.split(r"[\s_.()\[\]-]+", spaced.casefold())) - {""}


def _currencies(name: str, column: pa.ChunkedArray) -> list[Cell]:
    """A cell for each currency in the column, if it is a column of currencies."""
    is_named = _CURRENCY_COLUMN.fullmatch(name)
    if not is_named and not all(map(_may_be_currency, distinct(column[:200]).cells)):
        return []
    cells = distinct(column).cells
    written = {cell_text(cell).upper(): cell for cell in cells if not is_missing(cell)}
    found = {_ALIASES.get(text, text): cell for text, cell in written.items()}
    is_of_currencies = len(cells) <= 200 and (is_named or all(map(_is_currency, found)))
    return list(found.values()) if is_of_currencies else []


def _may_be_currency(cell: Cell) -> bool:
    return is_missing(cell) or _is_currency(cell_text(cell).upper())


def _is_currency(text: str) -> bool:
    has_sign = 0 < len(text) <= 3 and unicodedata.category(text[-1]) == "Sc"
    return has_sign or bool(_CODES.fullmatch(text))


def unlike_goods(table: Table, key: str, bids: Floats, weights: Floats) -> list[str]:
    """A notice if a few labels explain a fifth of the variance, and chance would not."""
    if not has_few_labels(table.columns[key]):
        return []
    group, cells = table.distinct(key)
    kinds, spare = len(cells), len(group) - len(cells)
    if not 2 <= kinds <= min(_MOST_GOODS, spare):
        return []
    if not 0 < float(bids.max()) * float(weights.sum()) < 1e300:
        return []
    from scipy.special import fdtrc

    mass, values = weights / weights.sum(), bids / np.abs(bids).max()
    gaps = values - mass @ values
    if (variance := mass @ gaps**2) < 1e-20:
        return []
    between = np.bincount(group, mass * gaps) ** 2 / np.maximum(np.bincount(group, mass), 1e-300)
    share = min(float(between.sum() / variance), 1 - 1e-12)
    chance = fdtrc(kinds - 1, spare, share / (1 - share) * spare / (kinds - 1))
    if share < 0.2 or chance > 0.01:
        return []
    name, commonest = table.names[key], cells[np.argmax(np.bincount(group))]
    return [
        f"the column {name!r} explains {share:.0%} of the variance of the bids, so unlike goods "
        f"may be pooled. To take one, set {where_example(name, commonest)}."
    ]


def has_few_labels(column: pa.ChunkedArray) -> bool:
    """Judged by its start."""
    return len(distinct(column[:2_000]).cells) <= _MOST_GOODS
