import pytest

import tests.support.frugal  # noqa: F401

# isort: split
from gridtally.cli.demo import portfolio
from tests.support.harness import Site

pytest_plugins = ["tests.support.order", "tests.support.reading", "tests.support.workspaces"]


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


@pytest.fixture(scope="session")
def demo_site(tmp_path_factory):
    """The demo's portfolio, settled. Copy it before changing anything."""
    site = Site(tmp_path_factory.mktemp("demo"))
    (site.root / "gridtally.toml").write_text(portfolio.SETTINGS, "utf-8")
    portfolio.write(site.root / "inbox")
    site.ingest(site.root / "inbox")
    site.settle(portfolio.FIRST_DAY, portfolio.LAST_DAY)
    return site
