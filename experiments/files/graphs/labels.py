"""The names of a graph's nodes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from experiments.files.tables.numbers import Cell, whole_readings

Edge = tuple[int | str, int | str]
_INNER = r"[^()\n]"
_TUPLE = re.compile(rf"""(?<![^\s,;|"])\((?:{_INNER}|\((?:{_INNER}|\({_INNER}*\))*\))*\)""")


def glue_tuples(text: str) -> str:
    """networkx writes a node such as (1.5, 2.5) with no quotes. Make it one word, (1.5:2.5)."""

    def glued(found: re.Match[str]) -> str:
        is_tuple = "," in found[0] and not re.search(r'[\t;|]|"\s*,\s*"', found[0])
        return re.sub(", ?", ":", found[0]).replace(" ", "_") if is_tuple else found[0]

    return _TUPLE.sub(glued, text) if "(" in text else text


def labelled(ends: Sequence[tuple[Cell, Cell]], notices: list[str]) -> list[Edge]:
    """If every label is a whole number, any spelling of it will do. Otherwise only digits."""
    whole = {cell: whole_readings(cell) for cell in {cell for pair in ends for cell in pair}}
    numeric = all(whole.values())
    node: dict[Cell, int | str] = {}
    for cell, readings in whole.items():
        text = f"{cell:.17g}" if isinstance(cell, float) else unicodedata.normalize("NFC", cell)
        plain = len(readings) == 1 and (numeric or text.lstrip("-").isdecimal())
        node[cell] = readings.pop() if plain else " ".join(text.split())
    names = sorted({each for each in node.values() if isinstance(each, str)})
    if 0 < len(names) < len(node) / 4:
        notices.append(f"{names[0]!r} was read as a node, though most are numbers.")
    for folded, count in Counter(map(_loosely, names)).most_common(1):
        if count > 1:
            alike = [name for name in names if _loosely(name) == folded]
            notices.append(f"{alike[0]!r} and {alike[1]!r} were read as different nodes.")
    return [(node[one], node[other]) for one, other in ends]


def _loosely(name: str) -> str:
    """Without what a typist may vary: letter case, wide letters and closing punctuation."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".,;:") or name
