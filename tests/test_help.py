"""`help()` is enough for every public name, and its examples run."""

import doctest
import importlib
import inspect

import matplotlib.pyplot as plt
import pytest

PUBLIC = {
    f"{package}.{name}": getattr(module, name)
    for package in ("agents", "auctions", "environments", "experiments")
    for module in [importlib.import_module(package)]
    for name in module.__all__
}
MAIN_CALLS = ["run", "trace", "describe", "audit", "certify", "stress", "fit"]


@pytest.mark.parametrize("name", PUBLIC)
def test_each_parameter_is_explained_and_the_examples_run(folder, name):
    thing = PUBLIC[name]
    assert vars(thing).get("__doc__") if inspect.isclass(thing) else thing.__doc__
    text = inspect.getdoc(thing)
    if inspect.isfunction(thing) and len(parameters := inspect.signature(thing).parameters) > 1:
        section = text.partition("Parameters\n----------")[2]
        assert [each for each in parameters if each not in section] == []
    tests = doctest.DocTestFinder().find(thing, name)
    results = [doctest.DocTestRunner().run(test) for test in tests]
    plt.close("all")
    assert not any(result.failed for result in results)
    if name.removeprefix("experiments.") in MAIN_CALLS:
        assert any(result.attempted for result in results)
