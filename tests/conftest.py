import gc
import os
import shutil

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from experiments.cli import app

QUIET = [
    "--disable-background-networking", "--disable-component-update", "--disable-sync",
    "--disable-quic", "--no-first-run",
]  # fmt: skip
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


@pytest.fixture(scope="session", autouse=True)
def rare_collections():
    """Searching the imports' and the compiler's objects for garbage would slow every test."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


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


@pytest.fixture(scope="module")
def browser():
    """With CI set, a missing browser is a failure."""
    unavailable = pytest.fail if os.environ.get("CI") else pytest.skip
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable("the browser tests did not run: they need `pip install playwright`.")
    if not (chromium := shutil.which("chromium")):
        unavailable("the browser tests did not run: they need `apt-get install chromium`.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


def pytest_make_parametrize_id(val):
    """Workbooks and gzip files hold the time, and test names must not."""
    return "bytes" if isinstance(val, bytes) else None
