import pytest

import tests.support.frugal  # noqa: F401

# isort: split
from gridtally.cli.demo import portfolio
from gridtally.dbt_project.calculation import Calculation
from tests.support.harness import Site

pytest_plugins = ["tests.support.order", "tests.support.reading", "tests.support.workspaces"]


class WithoutDbt(Calculation):
    def build(self, stage):
        assert self._prepared, "A model is at fault. `gridtally settle` says how."
        self.try_out(stage)


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


@pytest.fixture
def quick_replay(monkeypatch):
    """A replay in this process runs the compiled SQL as `Site.settle` does. The commands' own tests go through dbt."""
    monkeypatch.setattr("gridtally.audit.verify.replay.Calculation", WithoutDbt)


@pytest.fixture(scope="session")
def demo_site(tmp_path_factory):
    """The demo's portfolio, settled. Copy it before changing anything."""
    site = Site(tmp_path_factory.mktemp("demo"))
    (site.root / "gridtally.toml").write_text(portfolio.SETTINGS, "utf-8")
    portfolio.write(site.root / "inbox")
    site.ingest(site.root / "inbox")
    site.settle(portfolio.FIRST_DAY, portfolio.LAST_DAY)
    return site
