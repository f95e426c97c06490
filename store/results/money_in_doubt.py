"""The resource-days whose amounts a finding puts in doubt, and how much money is on them."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from gridtally.quality.columns import Table
from gridtally.quality.findings import SHOWN
from gridtally.quality.inputs import RESOURCES
from gridtally.quality.results import FINDINGS, RESOURCE_DAYS, SETTLEMENT_LINES
from gridtally.quality.warning_codes import HARMLESS
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.ledger.day_rows import day_rows, stored_rows
from gridtally.store.ledger.manifest import MarketDay, Part
from gridtally.store.ledger.runs import Ledger, Run
from gridtally.store.results.day_sums import load_sums
from gridtally.store.small_tables import fill
from gridtally.store.sql import Connection, connect, literal, parquet, records

# A day that was never settled could be of any size, so it goes before those known to have nothing on them.
LARGEST_FIRST = "size = 0 is true, size desc nulls last, trade_date, market, resource_id"


@dataclass(frozen=True)
class Reason:
    """A finding. `resource_id` is whose it is, which may be another of the family, or the aggregate."""

    resource_id: str
    severity: str
    code: str
    message: str
    file: str | None
    row: int | None


@dataclass(frozen=True)
class DayInDoubt:
    """`payments` sums its lines above zero and `charges` those below.

    A held day's are unknown. If it was once settled, the `last_` amounts are those of the run `settled_in`.
    """

    market: str
    trade_date: date
    resource_id: str
    participant_id: str
    status: str
    currency: str
    payments: Decimal | None
    charges: Decimal | None
    settled_in: str | None
    last_payments: Decimal | None
    last_charges: Decimal | None
    findings: list[Reason]


@dataclass(frozen=True)
class Total:
    """Counts resource-days, each once. `once_settled` are among the `held`, and the `last_` amounts are theirs."""

    currency: str
    settled: int
    payments: Decimal
    charges: Decimal
    held: int
    once_settled: int
    last_payments: Decimal
    last_charges: Decimal


@dataclass(frozen=True)
class MoneyInDoubt:
    """`count`, `totals` and `codes` cover every resource-day in doubt, and `days` lists the largest.

    Where the list is cut, it keeps the largest day of each code, so that a flood of one kind does not hide another.
    """

    count: int = 0
    totals: list[Total] = field(default_factory=list)
    codes: dict[str, int] = field(default_factory=dict)
    days: list[DayInDoubt] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.count)

    def cut_to(self, most: int) -> "MoneyInDoubt":
        firsts = {reason.code: n for n, day in reversed(list(enumerate(self.days))) for reason in day.findings}
        kept = {*range(most), *firsts.values()}
        return replace(self, days=[day for n, day in enumerate(self.days) if n in kept])


def days_run(ledger: Ledger, first: date, last: date) -> list[MarketDay]:
    return [key for key in ledger.days if first <= key[1] <= last]


def money_in_doubt(
    ledger: Ledger,
    days: Collection[MarketDay],
    participant: str | None = None,
    *,
    most: int | None = SHOWN,
    remember: bool = True,
) -> MoneyInDoubt:
    """For a participant: the resource-days that it owns or has lines on, and its own lines alone.

    Unless told not to `remember`, it uses and keeps the sums of large days in `scratch/`.
    """
    with connect() as connection:
        if not _find(connection, ledger, days):
            return MoneyInDoubt()
        _add_amounts(connection, ledger, participant, remember)
        totals = [Total(**row) for row in records(connection, _TOTALS)]
        codes = connection.sql("""
            select code, count(distinct (market, trade_date, resource_id)) as days
            from reasons semi join in_doubt using (market, trade_date, resource_id)
            group by code order by days desc, code
        """).fetchall()
        largest = [
            DayInDoubt(**row | {"findings": [Reason(**each) for each in row["findings"]]})
            for row in records(connection, _LARGEST, [most])
        ]
    return MoneyInDoubt(sum(total.settled + total.held for total in totals), totals, dict(codes), largest)


def _find(connection: Connection, ledger: Ledger, days: Collection[MarketDay]) -> bool:
    """Makes `reasons`, `standing`, and `versions`: the same with every earlier version of the days that have a hold."""
    findings = stored_rows(FINDINGS.name, (ledger.days[key] for key in sorted(set(days)) if key in ledger.days))
    if not findings:
        return False
    connection.execute(f"""
        create table found as from ({findings})
        where severity != 'warning' or code not in ({", ".join(map(literal, sorted(HARMLESS)))})
    """)
    doubted = {
        key: ledger.days[key] for key in connection.sql("select distinct market, trade_date from found").fetchall()
    }
    if not doubted:
        return False
    connection.execute(f"create view standing as {day_rows(RESOURCE_DAYS.name, doubted.values())}")
    held = {key for key, version in doubted.items() if version.result.held}
    written = {(*day.key, run.id) for run in ledger.runs for day in run.manifest.days if day.key in held}
    earlier = _parts(ledger, RESOURCE_DAYS, written)
    history = f"union all by name from {_read(earlier)}" if earlier else ""
    connection.execute(f"create view versions as from standing {history}")
    connection.execute(f"create view registrations as {InputReader(ledger).rows(RESOURCES.name)}")
    connection.execute(_REASONS)
    return True


def _add_amounts(connection: Connection, ledger: Ledger, participant: str | None, remember: bool) -> None:
    """Makes `in_doubt`, with a row for each resource-day."""
    settlements = ((run.id, run.sequence) for run in ledger.runs if run.manifest.days)
    fill(connection, "runs", "run_id varchar, sequence bigint", settlements)
    fill(
        connection,
        "currencies",
        "market varchar, currency varchar",
        ((n, m.currency) for n, m in ledger.markets.items()),
    )
    connection.execute(_LAST_SETTLED)
    wanted = set(connection.sql("select distinct market, trade_date, run_id from last_settled").fetchall())
    scratch = ledger.workspace.root / "scratch" if remember else None
    load_sums(connection, _parts(ledger, SETTLEMENT_LINES, wanted), scratch)
    connection.execute(_IN_DOUBT, {"who": participant})


def _parts(ledger: Ledger, table: Table, versions: Collection[tuple[str, date, str]]) -> list[tuple[Run, Part]]:
    return [
        (run, part)
        for run, part in ledger.parts(table.name, "settle")
        if (part.market, part.trade_date, run.id) in versions
    ]


def _read(parts: list[tuple[Run, Part]]) -> str:
    return parquet(run.path(part, checked=True) for run, part in parts)


# A warning bears on the whole family, which shares a meter or a bill. Each held member has a finding of its own.
# An HDR on a load other than a PRL is held by itself, but is of that load's family here.
_REASONS = """
    create table days as
    select days.* replace (if(family_id = days.resource_id, coalesce(parent_id, family_id), family_id) as family_id)
    from standing as days
    left join (
        select
            resource_id, parent_id,
            coalesce(valid_from, date '0001-01-01') as first_day, coalesce(valid_to, date '9999-12-31') as last_day
        from registrations where parent_id is not null
    ) as parents on days.resource_id = parents.resource_id and trade_date between first_day and last_day;
    create table reasons as
    with placed as (
        select found.*, coalesce(days.family_id, found.resource_id) as family_id
        from found left join days using (market, trade_date, resource_id)
    )
    select market, trade_date, days.resource_id, placed.resource_id as found_on, severity, code, message, file, row
    from placed inner join days using (market, trade_date, family_id) where severity = 'warning'
    union
    select market, trade_date, resource_id, resource_id, severity, code, message, file, row
    from found where severity != 'warning'
"""
_LAST_SETTLED = """
    create table last_settled as
    select market, trade_date, resource_id, arg_max(run_id, sequence) as run_id
    from (from versions where status = 'settled')
    semi join reasons using (market, trade_date, resource_id)
    inner join runs using (run_id)
    group by all
"""
_IN_DOUBT = """
    create table in_doubt as
    with own as (
        select market, trade_date, resource_id, sum(payments) as paid, sum(charges) as charged
        from day_sums semi join last_settled using (market, trade_date, resource_id, run_id)
        where participant_id = $who or $who is null
        group by all
    )
    select
        market, trade_date, resource_id, coalesce($who, participant_id) as participant_id, status, currency,
        if(status = 'settled', coalesce(paid, 0), null) as payments,
        if(status = 'settled', coalesce(charged, 0), null) as charges,
        if(status = 'held', last_settled.run_id, null) as settled_in,
        if(settled_in is not null, coalesce(paid, 0), null) as last_payments,
        if(settled_in is not null, coalesce(charged, 0), null) as last_charges,
        coalesce(payments - charges, last_payments - last_charges) as size
    from days
    semi join reasons using (market, trade_date, resource_id)
    inner join currencies using (market)
    left join last_settled using (market, trade_date, resource_id)
    left join own using (market, trade_date, resource_id)
    where days.participant_id = $who or $who is null or paid is not null
"""
_TOTALS = """
    select
        currency,
        count(*) filter (status = 'settled') as settled,
        coalesce(sum(payments), 0) as payments,
        coalesce(sum(charges), 0) as charges,
        count(*) filter (status = 'held') as held,
        count(settled_in) as once_settled,
        coalesce(sum(last_payments), 0) as last_payments,
        coalesce(sum(last_charges), 0) as last_charges
    from in_doubt group by currency order by currency
"""
_LARGEST = f"""
    with ranked as (select *, row_number() over (order by {LARGEST_FIRST}) as place from in_doubt),
    firsts as (select min(place) from ranked inner join reasons using (market, trade_date, resource_id) group by code),
    largest as (from ranked where (place > ?::bigint) is not true or place in (from firsts)),
    listed as (
        select market, trade_date, resource_id, list(
            {{resource_id: found_on, severity: severity, code: code, message: message, file: file, "row": "row"}}
            order by severity, code, found_on != resource_id, message, file, "row"
        ) as findings
        from reasons semi join largest using (market, trade_date, resource_id)
        group by all
    )
    select * exclude (size, place) from largest inner join listed using (market, trade_date, resource_id)
    order by largest.place
"""
