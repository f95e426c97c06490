"""Which files of the dbt project bear on a result, and the files that are generated."""

import shutil

import pytest

from gridtally.dbt_project import files, generated
from gridtally.dbt_project.files import FOLDER, fingerprint
from gridtally.markets.errors import UsageError

TESTED = "    data_tests: [{grain: {arguments: {columns: [a]}}}]\n    columns: [{name: a, data_tests: [unique]}]\n"
BASELINES = "models/baselines/baselines.yml"


def test_the_generated_files_are_current():
    assert [path.name for path, text in generated.texts().items() if path.read_text("utf-8") != text] == [], "make docs"


@pytest.mark.parametrize(
    ("name", "added", "counts"),
    [
        ("target/compiled/gridtally/models/a.sql", "select 1", False),
        ("dbt_packages/other/macros/a.sql", "select 1", False),
        (".user.yml", "id: 1", False),
        ("tests/mine.sql", "select 1", False),
        ("models/markets/ieso/mine_unit_tests.yml", "unit_tests: [{name: a}]", False),
        ("models/schema.yml", f"version: 2\nmodels:\n  - name: holds\n{TESTED}", False),
        (BASELINES, f"  - name: baseline_peaks\n{TESTED}unit_tests: [{{name: a}}]\n", False),
        (BASELINES, "  - name: baseline_peaks\n    config: {post_hook: select 1}\n", True),
        ("dbt_project.yml", "on-run-start: select 1\n", True),
        ("macros/exact.sql", "{% macro more() %}{% endmacro %}", True),
        ("models/markets/ieso/settlement/ieso_mine_lines.sql", "select 1", True),
    ],
)
def test_only_what_a_settlement_reads_is_parsed_again(tmp_path, name, added, counts):
    copy = shutil.copytree(FOLDER, tmp_path / "project", ignore=shutil.ignore_patterns("target", "logs"))
    (copy / name).parent.mkdir(parents=True, exist_ok=True)
    with (copy / name).open("a", encoding="utf-8") as file:
        file.write(added)
    assert (fingerprint(copy) != fingerprint()) == counts


def test_models_edited_during_a_session_are_not_cached_as_those_that_it_began_with(tmp_path, monkeypatch):
    fingerprint()
    edited = files.without_tests() | {"models/mine.sql": "select 1"}
    monkeypatch.setattr(files, "without_tests", lambda: edited)
    with pytest.raises(UsageError, match="has changed since"):
        files.copy_without_tests(tmp_path)
