"""Split contenders into groups that share no resource, so that each can be searched alone."""

from agents.support.compiled import Ints, step
from auctions.solvers.union_find import root


@step
def group_by_component(link: Ints, component: Ints, tally: Ints, grouped: Ints) -> None:
    """Replace each entry's resource by its component, and list the entries stably by that."""
    tally[:] = 0
    for entry in range(len(component)):
        component[entry] = root(link, component[entry])
        tally[component[entry] + 1] += 1
    for resource in range(1, len(tally)):
        tally[resource] += tally[resource - 1]
    for entry in range(len(component)):
        grouped[tally[component[entry]]] = entry
        tally[component[entry]] += 1
