"""Shares the tests among processes: files that use one costly fixture go together, and the slowest start first."""

from collections import defaultdict

import pytest

# Session fixtures that settle something, which each process that needs them would do again, and slow files.
SLOWEST_FIRST = (
    "seeded",
    "demo_site",
    "_three_markets",
    "test_dagster_daemon.py",
    "test_carried_story.py",
    "_with_sites",
    "test_earlier_days.py",
    "fault_sheets",
    "story",
    "history",
    "test_isolation.py",
    "test_code_location.py",
    "test_nightly_run.py",
    "test_kills.py",
    "test_upgrading.py",
    "test_fetching.py",
    "test_taking_back.py",
    "test_corrections_settled.py",
    "test_broken_workspaces.py",
    "test_concurrent_writers.py",
    "july",
    "loads",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """For `--dist loadgroup`. A file is never split."""
    names = defaultdict(set)
    for item in items:
        names[item.path].update((item.path.name, *item.fixturenames))
    last = len(SLOWEST_FIRST)
    places = {
        path: next((n for n, name in enumerate(SLOWEST_FIRST) if name in own), last + position)
        for position, (path, own) in enumerate(names.items())
    }
    items.sort(key=lambda item: places[item.path])
    for item in items:
        item.add_marker(pytest.mark.xdist_group(str(places[item.path])))
