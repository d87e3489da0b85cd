"""What a key takes, as far as its annotation says."""

import math
from collections.abc import Iterator, Sequence
from types import UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from experiments.files.schema import OneOf


class Takes(NamedTuple):
    """`types` has `list` for any sequence. With `above`, `least` itself is refused."""

    types: frozenset[object] = frozenset()
    options: tuple[str, ...] = ()
    least: float | None = None
    most: float = math.inf
    above: bool = False


def takes(annotation: object) -> Takes:
    found = Takes()
    for part in _parts(annotation):
        if isinstance(part, str):
            found = found._replace(options=(*found.options, part))
        elif isinstance(part, type):
            found = found._replace(types=found.types | {part})
        elif isinstance(check := getattr(part, "func", None), OneOf):
            found = found._replace(options=(*found.options, *map(str, check.options)))
        elif hasattr(part, "ge"):
            found = found._replace(least=part.ge)
        elif hasattr(part, "gt"):
            found = found._replace(least=part.gt, above=True)
        elif hasattr(part, "le") or hasattr(part, "lt"):
            found = found._replace(most=part.le if hasattr(part, "le") else part.lt)
    return found


def _parts(annotation: Any) -> Iterator[Any]:
    """Its types, literal choices, validators and bounds."""
    origin = get_origin(annotation)
    if isinstance(annotation, FieldInfo):
        for each in (annotation.annotation, *annotation.metadata):
            yield from _parts(each)
    elif origin in (Annotated, Union, UnionType, Literal):
        for each in get_args(annotation):
            yield from _parts(each)
    elif origin in (tuple, Sequence):
        yield list
    else:
        yield origin or annotation
