"""Give a table from release 1.0.0 the columns that reports now read. Its own stay as they are."""

from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from auctions.catalogue import RULES, entry_of
from auctions.rules.knowledge import ONE_SAMPLE, Knowledge
from auctions.rules.proofs import Standing
from auctions.rules.reserves import RESERVES
from environments.market.conditions import ORDERS
from environments.mechanisms.base import Kind
from environments.mechanisms.benchmarks import BENCHMARKS

Row = Mapping[Hashable, Any]
_SAID_IN_NOTES = {
    "An upper bound": Standing.UPPER_BOUND,
    "factor declared": Standing.DECLARED,
    "estimate": Standing.ESTIMATED,
}
"""That release kept these only as text, which can no longer change."""


def upgraded(table: pd.DataFrame) -> pd.DataFrame:
    if "kind" in table:
        return table
    rows = table.to_dict("records")
    return table.assign(
        kind=[str(Kind.POSTED if row["policy"] else Kind.BENCHMARK) for row in rows],
        knows=list(map(_knows, rows)),
        standing=list(map(_standing, rows)),
    )


def _knows(row: Row) -> str:
    if not row["policy"]:
        return str(entry_of(BENCHMARKS[row["mechanism"]].rule).knows)
    own: Knowledge = (
        entry_of(RULES[row["policy"]]).knows if pd.notna(row["truthful"]) else ONE_SAMPLE
    )
    return own.wording or str(own.together_with(RESERVES[row["reserve"]]().knows))


def _standing(row: Row) -> str:
    bounded: bool = pd.notna(row["welfare_guarantee"]) or pd.notna(row["revenue_guarantee"])
    saw_reserves = row["order"] == "almighty" or row["order"] not in ORDERS
    if bounded and row["reserve"] == "lazy" and saw_reserves:
        return str(Standing.UNPROVED)
    said = (standing for text, standing in _SAID_IN_NOTES.items() if text in row["note"])
    return str(next(said, Standing.PROVED if bounded else ""))
