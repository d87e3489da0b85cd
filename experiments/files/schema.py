"""The base of every table of keys: forgiving about spelling, and strict about meaning."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from agents.support.errors import InputError, match_name


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool):
        raise InputError(f"give a number, not {str(value).lower()}.")
    return value.item() if isinstance(value, np.generic) else value


Whole = Annotated[int, BeforeValidator(_not_a_flag)]
Real = Annotated[float, BeforeValidator(_not_a_flag)]


@dataclass(frozen=True, eq=False)
class OneOf:
    options: Iterable[str]
    what: str

    def __call__(self, name: object) -> str:
        return match_name(name, self.options, self.what)


def one_of(options: Iterable[str], what: str) -> BeforeValidator:
    return BeforeValidator(OneOf(options, what))


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _spell_keys(cls, given: object) -> object:
        if not isinstance(given, Mapping):
            raise InputError(f"give a table of keys, not {_short(given)}.")
        return spelled(given, cls.known_keys())

    @classmethod
    def known_keys(cls) -> list[str]:
        return list(cls.model_fields)

    @classmethod
    def read(cls, given: object) -> Self:
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            raise InputError(_first_problem(error)) from None


def spelled(given: Mapping[Any, Any], known: Iterable[str]) -> dict[str, Any]:
    """The table with each key in its proper spelling."""
    table = {}
    for key, value in given.items():
        name = match_name(key, known, "key")
        if name in table:
            raise InputError(f"the key {name!r} is given twice.")
        table[name] = value
    return table


def _first_problem(error: ValidationError) -> str:
    problem = error.errors()[0]
    place = ""
    for part in problem["loc"]:
        if isinstance(part, int):
            place += f"[{part}]"
        elif part.isidentifier() and part not in ("str", "int", "float", "bool"):
            place += f".{part}"  # the other parts name the branches of a union
    if problem["type"] == "missing":
        return f"the key `{place.lstrip('.')}` is missing."
    if problem["type"] == "value_error":
        message = str(problem["ctx"]["error"])
    else:
        wanted = problem["msg"].replace("Input should", "it should").replace("valid tuple", "list")
        message = f"{wanted[0].lower()}{wanted[1:]}, but it is {_short(problem['input'])}."
    return f"{place.lstrip('.')}: {message}" if place else message


def _short(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
