"""The resources that have to be calculated when a day is settled again. The others' rows can be carried forward.

A resource that is missed here keeps a wrong amount, and one too many costs a little time. So this asks far less of
what depends on what than `dependence` does: it takes whole families, and never asks how far back one reads.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

from gridtally.markets.calendars import holiday_changes, without_holiday_dates
from gridtally.markets.parameters import Rules
from gridtally.quality.inputs import INPUTS, RESOURCES
from gridtally.quality.results import FINDINGS, RESOURCE_DAYS
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.registry import families_of
from gridtally.store.ledger.day_rows import day_rows
from gridtally.store.ledger.layering import can_carry
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.runs import RULES, Ledger
from gridtally.store.small_tables import fill
from gridtally.store.sql import Connection, connect, one_of
from gridtally.store.staleness.changes import Change
from gridtally.store.staleness.citations import add_resent
from gridtally.store.staleness.releases import outdated
from gridtally.store.staleness.unseen import Days, load_unseen

# By the day and the hash of its last run. None is the whole market.
Known = dict[tuple[MarketDay, str], frozenset[str] | None]

# `resource_id` is null where a change is to the whole market.
TOUCHED = """
    with every_change as (
        from changes
        union all by name
        -- What a resource is at any time, in any market, can decide how its readings are netted and read as history.
        select changes.* replace (kin.market as market) from changes join kin using (resource_id)
        where changed = 'resources' and kin.market != changes.market
        union all by name
        select *, changed as cited_input from resent
    ),
    unseen as (
        select distinct market, trade_date, resource_id, cited_input,
            case
                when changed not in (from timed) then 'all'
                when changed = 'obligations' then if(wide_first <= last_day(trade_date), 'all', 'in_period')
                when first_day > trade_date then null
                when last_day >= trade_date or changed = 'events' then 'all'
                when is_history or changed in ('reserves', 'given_baselines') then 'looking_back'
            end as who,
            if(changed = 'obligations', wide_first, null) as owed_from
        from (from checked semi join asked using (market, trade_date)) as checked join every_change using (market)
        where (sequence > inputs_as_of or every_change.rules = checked.rules) and who is not null
    ),
    addressed as (
        select unseen.*, coalesce(family, resource_id) as family from unseen left join families using (resource_id)
    ),
    own as (
        select days.market, trade_date, coalesce(family, days.resource_id) as family,
            true as has_rows, bool_or(least(history_from, period_from) < trade_date) as looks_back,
            max(greatest(period_to, periods.last_day)) as period_to
        from resource_days as days
        left join families using (resource_id)
        left join periods on days.resource_id = periods.resource_id and periods.first_day <= trade_date
        group by all
    ),
    named as (
        select * from addressed left join own using (market, trade_date, family) where family is not null
        union all by name
        select * from (select * exclude (family) from addressed where family is null)
        join own using (market, trade_date)
    ),
    cited as (
        select market, trade_date, coalesce(family, resource_id) as family, cited_input
        from citations left join families using (resource_id)
    ),
    -- A family with no rows on a day matters only if it is now registered on it.
    newcomers as (
        select named.* from named
        semi join (from registered left join families using (resource_id)) as now
            on named.market = now.market and named.family = coalesce(now.family, now.resource_id)
            and trade_date between coalesce(valid_from, trade_date) and coalesce(valid_to, trade_date)
        where has_rows is null
    ),
    touched as (
        select * from named where has_rows and cited_input is null
        union all
        select * from newcomers where cited_input is null
        union all
        select * from named semi join cited using (market, trade_date, family, cited_input)
    )
    select market, trade_date, list(coalesce(families.resource_id, family))
    from (
        select distinct market, trade_date, family from touched
        where case who when 'looking_back' then looks_back when 'in_period' then owed_from <= period_to else true end
    )
    left join families using (family)
    group by all
"""


def reached_resources(
    ledger: Ledger, days: Iterable[MarketDay], versions: Mapping[str, str]
) -> dict[MarketDay, frozenset[str]]:
    """For each day that can be calculated in part, the families that anything may have changed for since its last run.

    A family comes whole, with the ids of its aggregates, and with any member that has left it or the day. A day that
    nothing reaches has an empty set. One that is left out has to be calculated whole.
    """
    current = _in_question(ledger, days, versions)
    known = _known(ledger)
    if wanted := {key: day for key, day in current.items() if (key, day.checked_by.hash) not in known}:
        with TemporaryDirectory(prefix="gridtally-") as folder, connect(spill=Path(folder, "spill")) as connection:
            changes = load_unseen(connection, ledger, wanted, Path(folder))
            _remember(connection, ledger, wanted, changes, Path(folder))
    return {
        key: names
        for key, day in current.items()
        if (names := known[key, day.checked_by.hash]) is not None
        and (not names or (2 * len(names) <= day.result.settled + day.result.held and can_carry(day)))
    }


def remember_reached(
    connection: Connection,
    ledger: Ledger,
    days: Iterable[MarketDay],
    versions: Mapping[str, str],
    changes: Sequence[Change],
    temporary: Path,
) -> None:
    """Spares `reached_resources` its work on these days, with a connection that `load_unseen` has filled for them."""
    if wanted := _in_question(ledger, days, versions):
        _remember(connection, ledger, wanted, changes, temporary)


def _in_question(ledger: Ledger, days: Iterable[MarketDay], versions: Mapping[str, str]) -> Days:
    current = {key: ledger.days[key] for key in days if key in ledger.days and not outdated(ledger.days[key], versions)}
    return _under_same_rules(ledger, current)


def _known(ledger: Ledger) -> Known:
    """What this process has found for these inputs and rules. Settling other days changes none of it."""
    inputs = ledger.up_to(ledger.inputs_changed_at).head
    return _known_for(ledger.workspace.root, inputs, ledger.workspace.rules.model_dump_json())


@lru_cache(maxsize=1)
def _known_for(root: Path, inputs: str | None, rules: str) -> Known:
    return {}


def _remember(
    connection: Connection, ledger: Ledger, days: Days, changes: Sequence[Change] | None, temporary: Path
) -> None:
    found: dict[MarketDay, frozenset[str] | None] = {}
    if changes is not None:
        _load_families(connection)
        fill(connection, "asked", "market varchar, trade_date date", days)
        fill(connection, "timed", "changed varchar", [(name,) for name, table in INPUTS.items() if table.timed])
        connection.execute(f"create view resource_days as {day_rows(RESOURCE_DAYS.name, days.values())}")
        add_resent(connection, ledger, changes, day_rows(FINDINGS.name, days.values()), temporary)
        found |= {(market, day): frozenset(names) for market, day, names in connection.sql(TOUCHED).fetchall()}
        found |= dict.fromkeys(_contracts_taken_up(connection, ledger))
    _known(ledger).update({(key, day.checked_by.hash): found.get(key, frozenset()) for key, day in days.items()})


def _load_families(connection: Connection) -> None:
    """`families`, which names by one of its members the family of everything that has kin, in any market or period.

    Former kin count too: an aggregate that all its members have left is in no register, but has rows to take out.
    """
    pairs = connection.sql("""
        select resource_id, kin from kin where resource_id != kin
        union select named, resource_id from changes where changed = 'resources' and named != resource_id
    """)
    groups = map(sorted, families_of(pairs.fetchall()))
    members = [(name, group[0]) for group in groups for name in group]
    connection.execute(
        "create table families as select unnest(?::varchar[]) as resource_id, unnest(?::varchar[]) as family",
        [[name for name, _ in members], [family for _, family in members]],
    )


def _under_same_rules(ledger: Ledger, days: Days) -> Days:
    """Those for which no rule differs, unless it is a contract's own: that is a change to its resources alone."""
    runs = {day.checked_by.id: day.checked_by for day in days.values()}
    texts = {name: run.text(RULES) for name, run in runs.items()}
    same = {text: _same_books(Rules.model_validate_json(text), ledger.workspace.rules) for text in set(texts.values())}
    return {key: day for key, day in days.items() if key[0] in same[texts[day.checked_by.id]]}


def _same_books(then: Rules, now: Rules) -> set[str]:
    if then.methods != now.methods or then.contracts.keys() != now.contracts.keys():
        return set()
    old, new = (without_holiday_dates(side).markets for side in (then, now))
    return {
        market
        for market in old.keys() & new.keys()
        if old[market] == new[market]
        and holiday_changes(then.markets[market].holidays, now.markets[market].holidays) == []
    }


def _contracts_taken_up(connection: Connection, ledger: Ledger) -> set[MarketDay]:
    """The days whose market has since gained or lost a contract, which changes what its events mean for everyone."""
    if not ledger.contract_names:
        return set()

    @cache
    def in_use(sequence: int) -> set[tuple[str, str]]:
        rows = InputReader(ledger.up_to(sequence)).rows(RESOURCES.name)
        query = f"select distinct market, program from ({rows}) where {one_of('program', ledger.contract_names)}"
        return set(connection.sql(query).fetchall())

    since = connection.sql("""
        select checked.market, trade_date, min(sequence) from checked join changes on sequence > inputs_as_of
        where changed = 'resources' group by all
    """).fetchall()
    return {
        (market, day)
        for market, day, sequence in since
        if any(home == market for home, _ in in_use(sequence - 1) ^ in_use(len(ledger.runs)))
    }
