"""The keys that say what a log is, and how it is replayed."""

from typing import Annotated

from pydantic import BeforeValidator, Field, StrictBool

from agents.support.errors import InputError
from agents.support.parameters import is_amount
from environments.plans.replay.lots import SoldBy
from experiments.files.bids.logs import Columns, LogKeys
from experiments.files.schema import Model, Whole, one_of
from experiments.files.tables.keys import Column

Count = Annotated[Whole, Field(ge=1, le=10**12)]
Bound = Annotated[float, Field(ge=0, strict=True, allow_inf_nan=True)]


def _column_or_amount(given: object) -> object:
    """Here a number is an amount, and never a column's place."""
    if not (isinstance(given, str) or is_amount(given)):
        raise InputError(f"give the name of a column, or a number of at least 0, not {given!r}.")
    return given


ColumnOrAmount = Annotated[str | float, BeforeValidator(_column_or_amount)]


class Covariates(Model):
    log: tuple[Column, ...] = ()
    levels: tuple[Column, ...] = ()


class LotKeys(LogKeys):
    """From Python, `file` may be a table of pandas, Polars or Arrow."""

    file: object
    sold_by: Annotated[str, one_of(list(SoldBy), "format")] | None = None
    reserve: ColumnOrAmount | None = None
    lowest_wins: StrictBool = False
    unsold: ColumnOrAmount | None = None
    scale: Column | None = None
    covariates: Covariates | None = None
    within: tuple[Bound, Bound] | None = None
    segment: Columns | None = None
    rivals_known: StrictBool = True


class ReplayKeys(LotKeys):
    name: str | None = None
    warmup: Annotated[Whole, Field(ge=0)] = 10
    window: Count | None = None
    refit: Count | None = None
    turnout_known: StrictBool = False
