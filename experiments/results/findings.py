"""What a run found, as data. Reports are drawn from this alone."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import pandas as pd

from experiments.results.frames import frame_to_json
from experiments.results.pairing import Pairing

FORMAT = 1
EXTRAS = ("values", "baseline", "pairing", "replay", "market")
Record = dict[str, Any]
"""The contents of `run.json`."""


class Findings:
    """`table` has a row for each sweep point and mechanism. `notices` qualify it.

    `details` gives the rest of the record. It is slow, and is called only if that is wanted.
    `extras` are the parts of the record that a summary needs. Older folders have none.
    """

    def __init__(
        self,
        title: str,
        table: pd.DataFrame,
        swept: list[str],
        notices: list[str],
        details: Callable[[], Record],
        extras: Record | None = None,
    ) -> None:
        self.title, self.table, self.swept, self.notices = title, table, swept, notices
        self._details, self.extras = details, extras or {}

    @cached_property
    def pairing(self) -> Pairing:
        """Compares any two rows of the table."""
        return Pairing(self.table, self.extras.get("pairing"))

    @cached_property
    def record(self) -> Record:
        """What `run.json` holds. The table, plots and report can be rebuilt from it alone."""
        head = {"format": FORMAT, "title": self.title, "swept": self.swept, "notices": self.notices}
        return head | self._details() | self.extras | {"table": frame_to_json(self.table)}
