"""Read and change a study's table by dotted paths, such as "mechanisms.0.reserve"."""

from collections.abc import Iterator, Mapping
from typing import Any

from agents.support.errors import fold
from agents.support.parameters import is_number

_MOST_SLIDERS_FOR_A_LIST = 6


def value_at(node: Any, path: str) -> Any:
    """None if there is none."""
    for part in path.split("."):
        if isinstance(node, list) and part.isdecimal() and int(part) < len(node):
            node = node[int(part)]
        elif isinstance(node, Mapping):
            node = node.get(_as_written(node, part))
        else:
            return None
    return node


def with_value(node: Any, path: str, value: object) -> Any:
    """A copy. None removes the key, and with it any table that it leaves empty."""
    head, _, rest = path.partition(".")
    if rest:
        value = with_value(value_at(node, head), rest, value)
    if isinstance(node, list):
        kept = [] if value is None else [value]
        return [*node[: int(head)], *kept, *node[int(head) + 1 :]]
    table = dict(node) if isinstance(node, Mapping) else {}
    key = _as_written(table, head)
    table[key] = value
    if value is None or value == {}:
        del table[key]
    return table


def numbers_in(node: object, path: str) -> Iterator[str]:
    """The path of each number, apart from those in long lists and in filters of rows."""
    if is_number(node):
        yield path
    elif isinstance(node, Mapping):
        for key, each in node.items():
            if "." not in key and fold(key) != "where":
                yield from numbers_in(each, f"{path}.{key}")
    elif isinstance(node, list) and len(node) <= _MOST_SLIDERS_FOR_A_LIST:
        for index, each in enumerate(node):
            if not isinstance(each, list):
                yield from numbers_in(each, f"{path}.{index}")


def keys_in(node: object) -> Iterator[str]:
    """At any depth, folded."""
    if isinstance(node, Mapping):
        yield from map(fold, node)
        node = list(node.values())
    for each in node if isinstance(node, list) else ():
        yield from keys_in(each)


def _as_written(table: Mapping[str, object], key: str) -> str:
    """SciPy has parameters of one letter that differ by case."""
    if key in table or len(key) == 1:
        return key
    return next((each for each in table if fold(str(each)) == fold(key)), key)
