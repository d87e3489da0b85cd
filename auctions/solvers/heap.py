"""A binary heap of integers, earliest `due` first, in places 1 and up of two arrays."""

from agents.support.compiled import Ints, step
from auctions.solvers.pairs import Pairs, less

NO_NEGATIVE_INDICES = True


@step
def lift(items: Ints, due: Pairs, place: int, item: int, time: complex) -> None:
    """Put an item in the vacant `place`, or as far above it as it belongs."""
    while place > 1 and less(time, due[place >> 1]):
        items[place], due[place] = items[place >> 1], due[place >> 1]
        place >>= 1
    items[place], due[place] = item, time


@step
def drop_first(items: Ints, due: Pairs, last: int) -> None:
    """The vacancy sinks to a leaf, and the `last` item moves there."""
    place = 1
    while 2 * place < last:
        child = 2 * place + less(due[2 * place + 1], due[2 * place])
        items[place], due[place] = items[child], due[child]
        place = child
    lift(items, due, place, items[last], due[last])
