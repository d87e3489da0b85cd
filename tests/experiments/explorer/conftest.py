import pytest
from explorers import Client, serving


@pytest.fixture(scope="module")
def explorer():
    with serving() as running:
        yield running


@pytest.fixture
def client(explorer):
    return Client(explorer.address)
