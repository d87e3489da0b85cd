"""Union-find by size. `link` holds each element's parent, or at a root minus the size."""

from agents.support.compiled import Ints, step

NO_NEGATIVE_INDICES = True


@step
def root(link: Ints, element: int) -> int:
    while link[element] >= 0:
        element = link[element]
    return element


@step
def unite(link: Ints, one: int, other: int) -> None:
    large, small = root(link, one), root(link, other)
    if large != small:
        if link[small] < link[large]:
            large, small = small, large
        link[large] += link[small]
        link[small] = large
