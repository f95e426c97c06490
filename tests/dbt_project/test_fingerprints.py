"""Whose fingerprint each kind of edit to the source changes."""

import ast

import pytest

from gridtally.dbt_project.fingerprints.models import bare
from gridtally.dbt_project.fingerprints.python import _written
from gridtally.dbt_project.fingerprints.release import code_fingerprints, definition_fingerprints
from gridtally.dbt_project.project import code_versions
from gridtally.markets.catalog import rule_files
from tests.support.releases import Shipped, versions_after

MODELS, MACROS = "dbt_project/models/", "dbt_project/macros/"
UPLIFT = MODELS + "markets/ieso/settlement/ieso_uplift_lines.sql"
MACRO = "{% macro mine() %}1{% endmacro %}"
HARMLESS = [
    (UPLIFT, "select", "-- It's only a note.\n/* So is this. */ {# And this. #}\n\n    select"),
    (MODELS + "results/holds.sql", "", "\n-- A note."),
    (MACROS + "exact.sql", "", "{# A note. #}"),
    (MACROS + "market_models.sql", "aeso_awards", "aeso_awards aeso_more"),
    (MODELS + "markets/aeso/aeso.yml", "The capacity sold.", "What was sold."),
    (
        MODELS + "mine.yml",
        "",
        "models: [{name: holds, description: Holds, columns: [{name: a, data_tests: [unique]}]}]",
    ),
    (MODELS + "studies/mine.sql", "", "select {{ mine() }} from {{ ref('aeso_awards') }}"),
    (MACROS + "mine.sql", "", MACRO),
    ("dbt_project/tests/mine.sql", "", "select 1"),
    ("markets/clocks.py", "Every day from", "Each day from"),
    ("markets/clocks.py", "", "\n# A note.\ndef unused():\n    return 1\n"),
    ("markets/calendars.py", "count -= is_business_day", "count -= 1 * is_business_day"),
    ("quality/inputs.py", "Who is paid or charged.", "Who pays."),
    ("cli/main.py", "", "\nMORE = 1\n"),
]
CASES = {
    "comments, descriptions, tests, studies and other code": (HARMLESS, []),
    "a market's model": ([(UPLIFT, "", " limit 1")], ["models/ieso"]),
    "a new model": ([(MODELS + "markets/aeso/settlement/aeso_more_lines.sql", "", "select 1")], ["models/aeso"]),
    "a model's settings": (
        [(MODELS + "mine.yml", "", "models: [{name: caiso_bids, config: {post_hook: select 1}}]")],
        ["models/caiso"],
    ),
    "a shared model": ([(MODELS + "results/holds.sql", "", " limit 1")], ["models/shared"]),
    "a contract's model": ([(MODELS + "contracts/assessment/contract_days.sql", "", " limit 1")], ["models/contracts"]),
    "one market's macro": ([(MACROS + "markets/aeso.sql", "{%- endmacro", " + 1 {%- endmacro")], ["models/aeso"]),
    "a macro behind a macro": (
        [(MACROS + "formulas.sql", "'()+-*,'", "'()+-*'")],
        ["models/aeso", "models/caiso", "models/contracts", "models/ieso"],
    ),
    "a macro that only dbt could call": ([(MACROS + "mine.sql", "", MACRO)], ["models/shared"]),
    "a hook": ([("dbt_project/dbt_project.yml", "", "on-run-start: select 1\n")], ["models/shared"]),
    "the calendar": ([("markets/calendars.py", "SATURDAY = 5", "SATURDAY = 6")], ["python/shared"]),
    "a column's type": ([("quality/results.py", '"amount", Kind.AMOUNT', '"amount", Kind.PRICE')], ["python/shared"]),
    "the optimiser": ([("optimiser/value.py", "", "\nCENT *= 2\n")], ["python/caiso"]),
}


@pytest.mark.parametrize("case", CASES)
def test_an_edit_changes_the_fingerprints_of_those_whose_rows_it_could(tmp_path, case):
    edits, changed = CASES[case]
    assert sorted(name for name, _ in versions_after(tmp_path, *edits).items() - code_versions().items()) == changed


def test_new_code_counts_once_it_is_used_and_no_memo_hides_an_edit(tmp_path):
    used = ("markets/calendars.py", "SATURDAY = 5", "from .weekend import first\nSATURDAY = first()")
    before = versions_after(tmp_path, used, ("markets/weekend.py", "", "def first(): return 5"))
    assert code_fingerprints.__wrapped__(tmp_path / "gridtally").items() <= before.items()
    (tmp_path / "gridtally/markets/weekend.py").write_text("def first(): return 6")
    assert code_fingerprints.__wrapped__(tmp_path / "gridtally")["python/shared"] != before["python/shared"]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("select 'a -- b'", "select 'a -- c'"),
        ("select 'a  b'", "select 'a b'"),
        ("select '/* a */'", "select '/* b */'"),
        ("select 'it''s -- a'", "select 'it''s -- b'"),
        ("select '{{ f('x') }} -- a'", "select '{{ f('x') }} -- b'"),
        ("{{ f('}} -- a') }}", "{{ f('}} -- b') }}"),
        ("{{ f('a  b') }}", "{{ f('a b') }}"),
        ("-- {{ config(enabled=false) }}\nselect 1", "select 1"),
        ("select 1 -- a\n+ 1", "select 1 -- a + 1"),
        ("select 1 - -1", "select 1 --1"),
    ],
)
def test_what_only_looks_like_a_comment_or_layout_counts(one, other):
    assert bare(one) != bare(other)


def test_python_is_written_out_alike_whatever_fields_a_version_adds():
    """Python 3.12 adds `type_params`, and an empty piece after a nested format."""
    tree = ast.parse("def f(a): return f'{a:{a}}x'")
    before = _written(tree, set())
    function = tree.body[0]
    function._fields, function.added = (*function._fields, "added"), []
    function.body[0].value.values[0].format_spec.values.append(ast.Constant(""))
    assert _written(tree, set()) == before != _written(ast.parse("def f(a): return f'{a:{a}}y'"), set())


@pytest.mark.parametrize(
    ("path", "value", "changed"),
    [("aeso.market.currency", "USD", ["aeso"]), ("contracts.events", [], ["contracts"]), ("aeso.market.note", "", [])],
)
def test_what_a_parameter_file_says_outside_the_rule_book(monkeypatch, path, value, changed):
    before = definition_fingerprints(rule_files())
    Shipped(path, value)(monkeypatch)
    assert [name for name, _ in definition_fingerprints(rule_files()).items() - before.items()] == changed
