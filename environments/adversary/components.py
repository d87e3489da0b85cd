"""Split contenders into groups that share no resource, so that each can be searched alone."""

from typing import NamedTuple

import numpy as np

from agents.support.compiled import Ints, step
from auctions.solvers.union_find import root

NO_NEGATIVE_INDICES = True


class Components(NamedTuple):
    """A search unites the resources of each entry in `link`, and names one in `resource`."""

    link: Ints
    resource: Ints
    stop: Ints
    grouped: Ints


def empty_components(entries: int, resources: int) -> Components:
    sizes = (resources, entries, resources + 1, entries)
    return Components(*(np.full(size, -1, np.int64) for size in sizes))


@step
def split(components: Components, count: int) -> None:
    """List the first `count` entries stably by component, and clear `link` for the next trial."""
    link, resource, stop, grouped = components
    for each in range(len(stop)):
        stop[each] = 0
    for entry in range(count):
        resource[entry] = root(link, resource[entry])
        stop[resource[entry] + 1] += 1
    for each in range(len(link)):
        stop[each + 1] += stop[each]
        link[each] = -1
    for entry in range(count):
        grouped[stop[resource[entry]]] = entry
        stop[resource[entry]] += 1


@step
def group_end(components: Components, start: int) -> int:
    """Where the group stops that begins at `start` in `grouped`."""
    return int(components.stop[components.resource[components.grouped[start]]])
