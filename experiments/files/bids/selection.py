"""What files of bids and logs share: which rows are bids, and one bid for each bidder."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
import pyarrow.compute as pc
from pydantic import BeforeValidator

from agents.support.compiled import Floats, Ints
from agents.support.errors import InputError, counted
from experiments.files.bids.pooling import require_one_currency
from experiments.files.bids.totals import without_totals
from experiments.files.schema import one_of
from experiments.files.tables.cells import Labels
from experiments.files.tables.keys import Column, TableKeys
from experiments.files.tables.numbers import ROW_FOR_EACH
from experiments.files.tables.sections import WHERE
from experiments.files.tables.table import Codes, Table

MERGED = "merged into the bidder's bid"
_NEVER_CURRENCIES = ("auction", "bidder", "time", "date")


def _one_column(given: object) -> object:
    if isinstance(given, list | tuple):
        raise InputError(f"give one column. {ROW_FOR_EACH}")
    return given


BidColumn = Annotated[Column, BeforeValidator(_one_column)]
Keep = Annotated[str, one_of(("highest", "lowest", "first", "last"), "choice")]


class SelectionKeys(TableKeys):
    totals: bool | None = None


def only_bids(
    table: Table,
    keys: SelectionKeys,
    sums: Sequence[str],
    auction: Sequence[str],
    notices: list[str],
) -> Table:
    """The rows without totals, in one currency. `sums` are the keys of the bids and weights."""
    others = other_columns(table, sums)
    if keys.totals is not False:
        table = without_totals(table, sums, others, auction, notices)
    watched = [key for key in others if key.partition(".")[0] not in _NEVER_CURRENCIES]
    require_one_currency(table, sums[0], watched)
    return table


def other_columns(table: Table, sums: Sequence[str]) -> list[str]:
    """What `where` asked for is never a sign of anything wrong."""
    taken = {name for key, name in table.names.items() if key in sums or key.startswith(WHERE)}
    return [key for key, name in table.names.items() if name not in taken]


def stable_order(ranks: Codes) -> Ints:
    """A stable argsort, several times faster than NumPy's, since each rank carries its position."""
    order = np.arange(len(ranks))
    if (ranks[:-1] <= ranks[1:]).all():
        return order
    bits = len(ranks).bit_length()
    for start in range(0, len(ranks), 1 << 20):  # in parts, to spare memory
        order[start : start + (1 << 20)] |= (
            ranks[start : start + (1 << 20)].astype(np.int64) << bits
        )
    order.sort()
    order &= (1 << bits) - 1
    return order


def require_bidder(keep: str | None, bidder: object) -> None:
    if keep is not None and bidder is None:
        raise InputError("`keep` needs `bidder`, to say whose rows are merged.")


def one_bid_each(
    auction: Codes, bidder: Codes, bids: Floats, keep: str | None, usual: str, notices: list[str]
) -> Ints:
    """The position of the bid that stands for each bidder of each auction, as they first came.

    Rows are in the order of arrival. Without `keep` the `usual` one is kept, and a notice says if
    any bidder later went back on it.
    """
    if nameless := int((bidder < 0).sum()):
        notices.append(f"{counted(nameless, 'row')} with no bidder each counted as a new bidder.")
    order = stable_order(auction)
    order = order[stable_order(bidder[order] + 1)]
    who, where, amounts = bidder[order], auction[order], bids[order]
    is_new = (who < 0) | (np.diff(who, prepend=-1) != 0) | (np.diff(where, prepend=-1) != 0)
    starts = np.flatnonzero(is_new)
    ends = np.append(starts[1:], len(order)) - 1
    chosen: Any = starts if keep == "first" else ends
    if keep not in ("first", "last"):
        best = (np.maximum if (keep or usual) == "highest" else np.minimum).reduceat(
            amounts, starts
        )
        reaching = np.flatnonzero(amounts == np.repeat(best, ends - starts + 1))
        chosen = reaching[np.searchsorted(reaching, starts)]
    if merged := len(order) - len(starts):
        notices.append(f"merged {counted(merged, 'row')} into their bidder's {keep or usual} bid.")
    if keep is None and (changed := int((amounts[chosen] != amounts[ends]).sum())):
        notices.append(
            f"{counted(changed, 'bid')} {'was' if changed == 1 else 'were'} later "
            f"{'lowered' if usual == 'highest' else 'raised'}, and the {usual} was kept. For the "
            f'latest, set keep = "last". keep = "{usual}" silences this.'
        )
    return np.asarray(order[chosen[np.argsort(order[starts])]])


def note_case(labels: Labels, rows: Codes, what: str, notices: list[str]) -> None:
    """Names that differ only in case, as a wallet's address may. They are given by their rows."""
    folded = pc.utf8_lower(labels.names.texts)
    if folded.equals(labels.names.texts):
        return
    groups = np.asarray(folded.dictionary_encode().indices)
    if len(shared := np.flatnonzero(np.bincount(groups) > 1)):
        one, other = (
            rows[np.argmax(labels.codes == c)] for c in np.flatnonzero(groups == shared[0])[:2]
        )
        notices.append(
            f"the {what}s of row {one} and row {other} differ only in letter case, and were read "
            f"as two ({counted(len(shared), 'such name')} in all). If they are one, spell it alike."
        )
