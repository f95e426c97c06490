"""Calculates a run again from its original files and its recorded rules, outside the workspace."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyarrow as pa

from gridtally.audit.verify.arithmetic import formula_faults
from gridtally.audit.verify.earlier_releases import as_corrected, as_format_1, correction_note, earlier_release
from gridtally.audit.verify.files_read import files_to_replay
from gridtally.audit.verify.hashes import Fault
from gridtally.audit.verify.originals import READ_OTHERWISE, read_again, read_otherwise
from gridtally.dbt_project.calculation import Calculation
from gridtally.dbt_project.isolation import cause_in_values, divide
from gridtally.dbt_project.project import code_versions
from gridtally.markets.catalog import markets_with
from gridtally.markets.clocks import EARLIEST, LATEST
from gridtally.markets.parameters import OwnMarket, Rules
from gridtally.markets.rulebook import completed
from gridtally.quality.inputs import INPUTS
from gridtally.quality.progress import Progress, Tally, tallied
from gridtally.quality.results import ADDED, RESULTS, SETTLEMENT_LINES
from gridtally.store.calculation.set_aside import write_held
from gridtally.store.inputs.in_force import InputReader
from gridtally.store.inputs.ingest.staging import Staging
from gridtally.store.inputs.registry import markets_with_sites
from gridtally.store.ledger.day_rows import day_rows
from gridtally.store.ledger.manifest import Manifest, MarketDay, Part, Source
from gridtally.store.ledger.runs import RULES, Ledger, Run
from gridtally.store.sql import Connection, connect, listed, no_rows, records, result_rows, scalar
from gridtally.store.staleness.releases import release_of
from gridtally.store.workspace import Workspace

COMPARED = (
    "settlement_lines",
    "resource_days",
    "baselines",
    "baseline_days",
    "availability",
    "performance",
    "site_performance",
    "estimates",
    "payouts",
    "dispatch",
    "compliance",
)
# Newer models may word a formula differently, or reach back otherwise, and give the same numbers.
WORDING = ("formula", "terms", "rule", "history_from", "period_from", "period_to")
SHOWN = 20
# Roughly how the time of a replay is shared. Comparing takes the rest.
READING_PERCENT, CALCULATING_PERCENT = 50, 40
# However small a file is, it takes about as long as this many rows.
FILE_ROWS = 10_000


@dataclass
class Replayed:
    name: str
    lines: int = 0
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    corrected: list[Fault] = field(default_factory=list)
    read_otherwise: list[Fault] = field(default_factory=list)


def replay(ledger: Ledger, run: Run, progress: Progress = lambda _: None) -> Replayed:
    """Each day is calculated whole, and compared with the version that the run left standing.

    So the rows that it carried, or found unchanged, are proved to follow from its inputs as well as those it wrote.
    """
    replayed = Replayed(run.id, notes=version_notes(run.manifest.versions))
    after = ledger.up_to(run.sequence)
    release = earlier_release(run.manifest.versions, (each.manifest.versions for each in after.runs))
    rules = Rules.model_validate_json(run.text(RULES))
    found: list[Fault] = []
    days = [day.key for day in run.manifest.days]
    versions = [after.days[key] for key in days]
    with TemporaryDirectory(prefix="gridtally-replay-") as temporary, connect(spill=Path(temporary, "spill")) as db:
        tally = Tally(progress, "Replaying", 100)
        tally.say(f"Reading the original files of run {run.id}")
        rows = _reread(ledger, run, found, replayed.read_otherwise, tally.part(READING_PERCENT))
        rebuilt = ledger_of(rows, Path(temporary), ledger.own_markets | rules.own_markets)
        tally.say("Calculating")
        again = recalculate(rebuilt, rules, days, Path(temporary), COMPARED)
        tally.add(CALCULATING_PERCENT)
        for table in tallied(COMPARED, tally.part(tally.total - tally.done), "Comparing"):
            published = day_rows(table, versions)
            found += differences(db, table, published, again[table], ignoring=WORDING if replayed.notes else ())
            if table == SETTLEMENT_LINES.name:
                replayed.lines = scalar(db, f"select count(*) from ({published})")
                if release and found:  # No correction excuses an amount that its own formula does not give.
                    replayed.faults += formula_faults(db, published)
    replayed.notes += [READ_OTHERWISE] * bool(replayed.read_otherwise)
    if release and found:
        replayed.corrected = as_corrected(found)
        replayed.notes.insert(0, correction_note(run.id, release))
    else:
        replayed.faults += found
    return replayed


def version_notes(recorded: Mapping[str, str]) -> list[str]:
    return [
        f"It was calculated with {name} {recorded.get(name, 'unknown')[:12]}, and is replayed with {version[:12]}."
        for name, version in release_of(code_versions()).items()
        if recorded.get(name) != version
    ]


def _reread(
    ledger: Ledger, run: Run, faults: list[Fault], corrected: list[Fault], progress: Progress = lambda _: None
) -> Iterator[tuple[Source, pa.Table]]:
    """Each file is read with its own hints, and with the registrations that stood when it was ingested.

    One that format 1 stored, and that is now read otherwise, gives the rows that were stored.
    """
    registered_at = 0
    ingested_in: dict[int, int] = {}
    for each in ledger.runs:
        if each.manifest.withdrawn or any(source.table in ("resources", "sites") for source in each.manifest.sources):
            registered_at = each.sequence
        ingested_in |= {source.source_id: registered_at for source in each.manifest.sources}
    homes = cache(lambda sequence: markets_with_sites(ledger.up_to(sequence)))
    early = takewhile(lambda manifest: manifest.format_version == 1, (each.manifest for each in ledger.runs))
    in_format_1 = {source.source_id for manifest in early for source in manifest.sources}
    wanted, seen = files_to_replay(ledger, run), ledger.up_to(run.manifest.inputs_as_of or 0)
    sources = [source for source in seen.sources if source.rows and source.file_hash in wanted]
    for source in tallied(sources, progress, "Reading", lambda source: FILE_ROWS + source.rows):
        original = ledger.workspace.original(source.file_hash)
        rows = read_again(source, original, homes(ingested_in[source.source_id]), ledger.markets)
        if source.source_id in in_format_1:
            stored = _as_stored(seen, source)
            if difference := read_otherwise(source, stored, rows):
                corrected.append(difference)
                rows = stored
        if isinstance(rows, Fault):
            faults.append(rows)
        else:
            yield source, as_format_1(rows) if source.source_id in in_format_1 else rows


def _as_stored(ledger: Ledger, source: Source) -> pa.Table:
    table = INPUTS[str(source.table)]
    window = (source.start or EARLIEST, source.end or LATEST)
    rows = InputReader(ledger).stored(table, [window], f"source_id = {source.source_id}")
    with connect() as connection:
        return as_format_1(connection.sql(f"select {listed([*table.names, 'row'])} from ({rows})").to_arrow_table())


def ledger_of(rows: Iterable[tuple[Source, pa.Table]], folder: Path, own: dict[str, OwnMarket]) -> Ledger:
    """A ledger with one ingest, in which each source supersedes those before it."""
    workspace, sources = Workspace(folder), []
    staging = Staging(Ledger(workspace, ()), folder, markets_with(own, ()))
    for source, table in rows:
        staging.add(source, table)
        sources.append(source.model_copy(update={"created_at": None}))
    parts = staging.finish([])
    staging.connection.close()
    manifest = Manifest(
        run_id="replay", kind="ingest", sequence=1, markets=own, sources=tuple(sources), parts=tuple(parts)
    )
    return Ledger(workspace, (Run(staging.folder, manifest, ""),))


def recalculate(
    ledger: Ledger, rules: Rules, days: Sequence[MarketDay], folder: Path, tables: Iterable[str]
) -> dict[str, str]:
    """A query for each table's rows."""
    rules = completed(rules)
    written: list[tuple[Path, Part]] = []

    def calculate(own: Sequence[MarketDay], resources: Collection[str] | None, place: Path) -> bool:
        """Whether it passed the gates."""
        with Calculation(ledger, rules, own, place / "calculation", resources) as calculation:
            calculation.load()
            calculation.build("assessment")
            calculation.build("settlement")
            parts = calculation.write(place, "")
            written.extend((place, part) for part in parts)
            return not (calculation.check_assessment() or calculation.check_results(place, parts))

    try:
        division = None if calculate(days, None, folder / "whole") else divide(ledger, rules, days, None, folder)
    except Exception as error:
        if not (cause_in_values(error) and (division := divide(ledger, rules, days, None, folder))):
            raise
    if division:
        written[:] = [(folder / "held", part) for part in write_held(ledger, division.held, folder / "held", "")]
        for n, (own, resources) in enumerate(division.pieces):
            calculate(own, resources, folder / f"piece-{n}")
    return {name: scan(name, [place / part.path for place, part in written if part.table == name]) for name in tables}


def scan(table: str, paths: Sequence[Path]) -> str:
    return f"select * from {result_rows(table, paths)}" if paths else no_rows(RESULTS[table].columns)


def differences(connection: Connection, table: str, recorded: str, again: str, ignoring: Iterable[str]) -> list[Fault]:
    left_out = {"run_id", *ignoring, *(column.name for column in ADDED.get(table, ()) if ignoring)}
    names = [name for name in connection.sql(recorded).columns if name in RESULTS[table].names and name not in left_out]
    key = ["line_id"] if table == SETTLEMENT_LINES.name else list(RESULTS[table].key)
    old, new = (f"select {listed(names)} from ({rows})" for rows in (recorded, again))
    found = records(
        connection,
        f"""
        select {listed(key)}, recorded, again, count(*) over () as in_all
        from (select {listed(key)}, rows as recorded from ({old} except all {new}) as rows)
        full join (select {listed(key)}, rows as again from ({new} except all {old}) as rows) using ({listed(key)})
        order by {listed(key)} limit {SHOWN}
        """,
    )
    faults = [
        Fault(" ".join([table, *(str(row[name]) for name in key)]), "different", _told(row["recorded"], row["again"]))
        for row in found
    ]
    if found and found[0]["in_all"] > SHOWN:
        faults.append(Fault(table, "different", f"so are {found[0]['in_all'] - SHOWN:,} more rows."))
    return faults


def _told(recorded: dict[str, Any] | None, again: dict[str, Any] | None) -> str:
    if recorded is None or again is None:
        return "the replay gives no such row." if recorded else "only the replay gives this row."
    changed = (name for name in recorded if recorded[name] != again[name])
    return "; ".join(f"{name} is {recorded[name]}, and replays as {again[name]}" for name in changed) + "."
