"""Limits on input, well above real use. Past one, a study is refused before anything is built."""

from agents.support.errors import InputError

MOST_TRIALS = 10**12
MOST_SWEEP_POINTS = 10_000
MOST_SWEPT_BIDDERS = 20_000_000
MOST_MECHANISMS = 100
MOST_NESTING = 24
MOST_STUDY_BYTES = 32 << 20
MOST_FILE_BYTES = 256 << 20
MOST_LOG_BYTES = 32 << 30
MOST_ROWS = 200_000_000
MOST_UNPACKING = 200
"""How many times its size an archive may hold, beyond `MOST_FILE_BYTES`."""
MOST_CELL_LENGTH = 32 << 20
MOST_SHEET_CELLS = 50_000_000


def require_at_most(count: float, limit: int, what: str) -> None:
    if count > limit:
        found = f"{count:,.0f}" if count < 1e18 else "far more"
        raise InputError(f"the limit is {limit:,} {what}, and this has {found}.")
