"""`help()` on a constraint is enough to use it."""

import doctest
import inspect

import pytest

import auctions

CLASSES = [
    each
    for each in map(vars(auctions).get, auctions.__all__)
    if isinstance(each, type) and issubclass(each, auctions.Constraint)
]


@pytest.mark.parametrize("kind", CLASSES)
def test_the_docstring_names_each_parameter_and_its_example_runs(kind):
    section = kind.__doc__.split("Parameters")[1].split("Attributes")[0]
    headings = [line.split(" : ")[0].strip() for line in section.splitlines() if " : " in line]
    assert ", ".join(headings) == ", ".join(inspect.signature(kind).parameters)
    example = doctest.DocTestParser().get_doctest(kind.__doc__, {kind.__name__: kind}, "", "", 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted > failed == 0
