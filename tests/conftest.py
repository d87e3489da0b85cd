import os

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from experiments.cli import app

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", "30")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def auctions(folder):
    """Run the command in an empty folder at 80 columns, and check its exit status."""

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(
            app, [str(each) for each in arguments], env={"COLUMNS": "80"}, catch_exceptions=False
        )
        assert result.exit_code == status, result.output
        return result.output

    return invoke


def pytest_make_parametrize_id(val):
    """Workbooks and gzip files hold the time, and test names must not."""
    return "bytes" if isinstance(val, bytes) else None
