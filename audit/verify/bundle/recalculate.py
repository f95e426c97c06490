"""Calculates a bundle's lines and payouts again from its own rows and rules."""

from collections.abc import Callable, Iterable
from datetime import date
from pathlib import Path

import pyarrow as pa

from gridtally.audit.explain.evidence import LINES
from gridtally.audit.verify import replay
from gridtally.audit.verify.bundle import contents as form
from gridtally.audit.verify.bundle.csv_files import Files, read_csv
from gridtally.audit.verify.bundle.input_rows import among
from gridtally.audit.verify.earlier_releases import as_corrected, as_format_1, correction_note, earlier_release
from gridtally.audit.verify.hashes import Fault, Verdict
from gridtally.audit.verify.originals import READ_OTHERWISE, first_row_unlike, read_again, read_otherwise
from gridtally.markets.catalog import markets_with
from gridtally.markets.parameters import Rules
from gridtally.quality.inputs import INPUTS
from gridtally.quality.progress import Tally
from gridtally.quality.results import RESULTS
from gridtally.quality.wording import counted
from gridtally.store.inputs.columns import stored_columns
from gridtally.store.inputs.registry import markets_of
from gridtally.store.ledger.manifest import Source
from gridtally.store.sql import Connection, listed, literal, no_rows, scalar


def replay_bundle(
    index: form.Index,
    files: Files,
    connection: Connection,
    folder: Path,
    verdict: Verdict,
    progress: Callable[[str], None],
) -> None:
    """The newest run goes first, and tries the other runs' days too: a month of nights is then one calculation."""
    for table in INPUTS:
        path, columns = files.get(form.input_name(table)), form.input_columns(table)
        connection.execute(f"create table {table} as {read_csv(path, columns) if path else no_rows(columns)}")
    _check_originals(index, files, connection, verdict)
    sources = {source.source_id: source for source in index.sources}
    waiting = {day: settlement for settlement in index.settlements for day in settlement.days}
    replayable = f"not {among('resource_id', index.unreplayable)}"
    mine = f"participant_id = {literal(index.participant)} and {replayable}"
    held = _on("resource_id", index.held)
    covered = f"participant_id = {literal(index.participant)} and {_on('market', waiting)}"
    if scalar(connection, f"select exists (from lines where ({covered}) is not true)"):
        verdict.faults.append(Fault(form.STATEMENT, "different", "it has lines of another participant or day."))
    tally = Tally(progress, "Replaying", len(waiting))
    for n, settlement in enumerate(reversed(index.settlements)):
        own = [day for day in settlement.days if day in waiting]
        if not own or not scalar(connection, f"select exists (from lines where {mine})"):
            continue
        tally.say(f"Calculating the days of run {settlement.run_id}")
        notes = replay.version_notes(settlement.versions)
        verdict.notes += (note for note in notes if note not in verdict.notes)
        days = [day for day, holder in waiting.items() if holder.rules == settlement.rules]
        scratch = folder / f"replay-{n}"
        scratch.mkdir()
        rows = (
            (sources[each], _rows(connection, index, sources[each])) for each in settlement.sources if each in sources
        )
        rules = Rules.model_validate_json(files[settlement.rules].read_bytes())
        rebuilt = replay.ledger_of(rows, scratch, index.markets)
        again = replay.recalculate(rebuilt, rules, days, scratch, [LINES, *form.OF_SITES])
        release = earlier_release(settlement.versions)
        for day in days:
            faults = []
            for table, replayed in again.items():
                whose = mine if "participant_id" in RESULTS[table].names else replayable
                where = f"{whose} and {_on('market', [day])}"
                old = f"select * from {'lines' if table == LINES else table} where {where}"
                # A day that was held with another participant's unit would settle here, where that unit is absent.
                new = f"select * from ({replayed}) where {where} and not {held}"
                if table == LINES or scalar(connection, f"select exists ({old}) or exists ({new})"):
                    faults += replay.differences(connection, table, old, new, ignoring=replay.WORDING if notes else ())
            if day in own and faults and release:
                verdict.corrected += as_corrected(faults)
                if (note := correction_note(settlement.run_id, release)) not in verdict.notes:
                    verdict.notes.append(note)
            elif day in own:
                verdict.faults += faults
            if day in own or not faults:
                del waiting[day]
                tally.add(1)
    tally.finish()
    verdict.notes.append(f"Replayed {counted(scalar(connection, f'select count(*) from lines where {mine}'), 'line')}.")


def _on(column: str, days: Iterable[tuple[str, date]]) -> str:
    return among(f"concat({column}, ' ', trade_date)", (f"{name} {day}" for name, day in days))


def _rows(connection: Connection, index: form.Index, source: Source) -> pa.Table:
    table = INPUTS[str(source.table)]
    columns = listed([*(column.name for column in stored_columns(table)), "row"])
    rows = connection.sql(f"select {columns} from {table.name} where source_id = {source.source_id}").to_arrow_table()
    return as_format_1(rows) if index.is_format_1(source) else rows


def _check_originals(index: form.Index, files: Files, connection: Connection, verdict: Verdict) -> None:
    """Each row that claims to come from an enclosed original is in it."""
    homes = markets_of(*(connection.sql(f"from {table}").to_arrow_table() for table in ("resources", "sites")))
    markets = markets_with(index.markets, index.contracts)
    for source in (source for source in index.sources if form.original_name(source) in files):
        claimed, is_format_1 = _rows(connection, index, source), index.is_format_1(source)
        read = read_again(source, files[form.original_name(source)], homes, markets)
        if is_format_1 and (difference := read_otherwise(source, claimed, read)):
            verdict.corrected.append(difference)
            verdict.notes += [READ_OTHERWISE] * (READ_OTHERWISE not in verdict.notes)
        elif isinstance(read, Fault):
            verdict.faults.append(read)
        elif (row := first_row_unlike(source, claimed, read, is_format_1)) is not None:
            place = form.input_name(str(source.table))
            verdict.faults.append(Fault(place, "different", f"row {row} of {source.file} says otherwise."))
