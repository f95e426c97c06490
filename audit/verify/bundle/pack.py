"""Packs one participant's lines for a period with their evidence, to be verified elsewhere."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from gridtally.audit.explain.evidence import LINES
from gridtally.audit.explain.lookup import EVIDENCE, Lookup
from gridtally.audit.verify.bundle import contents as form
from gridtally.audit.verify.bundle.input_rows import Picker, among
from gridtally.markets.errors import DataError, UsageError
from gridtally.quality.inputs import INPUTS
from gridtally.quality.progress import Progress, Tally, tallied
from gridtally.quality.results import RESULTS
from gridtally.store.files import sha256
from gridtally.store.ledger.manifest import MarketDay, Source
from gridtally.store.ledger.runs import RESTORE, RULES, Ledger, Run
from gridtally.store.results.export import HOMES, order_of, write_file
from gridtally.store.small_tables import values
from gridtally.store.sql import listed, literal, no_rows, scalar

ASSESSED = ("baselines", "baseline_days", "availability", "performance", "workings", *form.OF_SITES)


def pack(
    ledger: Ledger,
    participant: str,
    first: date,
    last: date,
    gaps: Sequence[str],
    out: BinaryIO,
    progress: Progress = lambda _: None,
) -> form.Index:
    with TemporaryDirectory(prefix="gridtally-bundle-") as folder, ZipFile(out, "w", ZIP_DEFLATED) as archive:
        packer = _Packer(ledger, participant, first, last, archive, Path(folder))
        tally = Tally(progress, "Packing", 100)
        index = packer.pack(gaps, tally)
        text = index.model_dump_json(indent=1, exclude_none=True).encode()
        archive.writestr(form.INDEX, text)
        archive.writestr(form.SEAL, form.seal_of(hashlib.sha256(text).hexdigest()))
    tally.finish()
    return index


class _Packer:
    def __init__(
        self, ledger: Ledger, participant: str, first: date, last: date, archive: ZipFile, folder: Path
    ) -> None:
        self.ledger, self.participant, self.first, self.last = ledger, participant, first, last
        self.archive, self.folder = archive, folder
        self.lookup = Lookup(ledger)
        self.connection = self.lookup.connection
        self.picker = Picker(self.lookup, participant)
        self.days = sorted(key for key in ledger.days if first <= key[1] <= last)
        self.files: dict[str, str] = {}

    def pack(self, gaps: Sequence[str], tally: Tally) -> form.Index:
        """Each stage has a rough share of the time, in percent."""
        self.connection.execute(
            f"create table lines as {self._results(LINES)} where participant_id = {literal(self.participant)}"
        )
        by_run: dict[str, list[MarketDay]] = defaultdict(list)
        for key in self.connection.sql("select distinct market, trade_date from lines order by all").fetchall():
            by_run[self.ledger.days[key].run.id].append(key)
        if not by_run:
            raise UsageError(
                f"{self.participant!r} has no lines from {self.first} to {self.last}. See `gridtally status`."
            )
        for run_id, days in tallied(list(by_run.items()), tally.part(40), "Picking", lambda each: len(each[1])):
            resource_days = self.lookup.rows(self.lookup.results(len(self.ledger.runs), "resource_days", days))
            self.picker.pick(self.lookup.runs[run_id], resource_days)
        billed = {name for (name,) in self.connection.sql("select distinct resource_id from lines").fetchall()}
        replayable = self.picker.replayable - self.picker.unreplayable
        sources = self._add_inputs(tally.part(40))
        self._add_table(form.STATEMENT, "from lines", order_of(RESULTS[LINES]))
        theirs = f"participant_id = {literal(self.participant)}"
        owned = f"({self._results('resource_days')} where {theirs} and {among('resource_id', replayable)})"
        for table in tallied(ASSESSED, tally.part(15), "Adding results"):
            rows = f"from ({self._results(table)}) semi join {owned} using (resource_id, trade_date)"
            rows += f" where {theirs}" * ("participant_id" in RESULTS[table].names)
            self._add_table(form.result_name(table), rows, order_of(RESULTS[table]))
        runs = sorted((self.lookup.runs[run_id] for run_id in by_run), key=lambda run: run.sequence)
        settlements = [self._settlement(run, by_run[run.id], sources) for run in runs]
        early = (run.manifest for run in self.ledger.runs if run.manifest.format_version == 1)
        in_format_1 = {source.source_id for manifest in early for source in manifest.sources}
        return form.Index(
            participant=self.participant,
            first_day=self.first,
            last_day=self.last,
            made_at=datetime.now(UTC),
            head=self.ledger.runs[-1].hash,
            lines=scalar(self.connection, "select count(*) from lines"),
            totals=form.totals_of(
                self.connection.sql("select currency, sum(amount) from lines group by all").fetchall()
            ),
            gaps=[self.picker.hidden(gap) for gap in gaps],
            held=sorted(self.picker.held),
            unreplayable=sorted(billed - replayable | self.picker.unreplayable),
            settlements=settlements,
            sources=sources,
            files=self.files,
            markets=self.ledger.own_markets,
            contracts=self.ledger.contract_names,
            format_1_sources=tuple(source.source_id for source in sources if source.source_id in in_format_1),
        )

    def _results(self, table: str) -> str:
        rows = self.lookup.results(len(self.ledger.runs), table, self.days) or no_rows(RESULTS[table].columns)
        return f"select {listed(RESULTS[table].names)} from ({rows})"

    def _add_inputs(self, progress: Progress) -> list[Source]:
        every = " union ".join(f"select source_id from {table}" for table in INPUTS)
        used = {source_id for (source_id,) in self.connection.sql(every).fetchall()}
        sources = [source for run in self.ledger.runs for source in run.manifest.sources if source.source_id in used]
        described = [self.picker.described(source) for source in sources]
        names = ", ".join(["(0, '')", *(f"({source.source_id}, {literal(source.file)})" for source in described)])
        self.connection.execute(f"create table homes as {HOMES}")
        for table in tallied(list(INPUTS.values()), progress, "Adding inputs"):
            columns = listed(column.name for column in form.input_columns(table.name))
            rows = (
                f"select {columns} from {table.name} join (values {names}) as files (source_id, file) using (source_id)"
            )
            self._add_table(form.input_name(table.name), rows, f"{order_of(table)}, row")
        for source, path in self._originals(sources):
            self._add(form.original_name(source), path)
        return described

    def _originals(self, sources: list[Source]) -> Iterator[tuple[Source, Path]]:
        for source in {source.file_hash: source for source in sources}.values():
            path = self.ledger.workspace.original(source.file_hash)
            if not path.is_file() or sha256(path) != source.file_hash:
                raise DataError(f"The original of {source.file} is missing or damaged. {RESTORE}")
            if self.picker.may_enclose(source):
                yield source, path

    def _settlement(self, run: Run, days: list[MarketDay], sources: list[Source]) -> form.Settlement:
        names = {part.path: f"rules/{part.sha256[:12]}-{part.path}" for part in run.manifest.parts if not part.market}
        for part in run.manifest.parts:
            if part.path in (RULES, EVIDENCE):
                self._add(names[part.path], run.path(part, checked=True))
        packed = {source.source_id for source in sources}
        seen = self.lookup.after(self.lookup.inputs_seen_by(run)).sources
        writers = self.connection.sql(f"""
            select distinct run_id from lines semi join {values(days)} as days (market, trade_date)
            using (market, trade_date) where run_id != {literal(run.id)} order by run_id
        """).fetchall()
        return form.Settlement(
            run_id=run.id,
            manifest_sha256=run.hash,
            versions=run.manifest.versions,
            rules=names[RULES],
            days=days,
            sources=[source.source_id for source in seen if source.source_id in packed],
            carried_from={name: self.lookup.runs[name].hash for (name,) in writers} or None,
        )

    def _add_table(self, name: str, rows: str, order: str) -> None:
        if scalar(self.connection, f"select exists ({rows})"):
            write_file(self.connection, rows, self.folder / "table.csv", "csv", order, markets=self.ledger.markets)
            self._add(name, self.folder / "table.csv")

    def _add(self, name: str, path: Path) -> None:
        if name not in self.files:
            self.files[name] = sha256(path)
            self.archive.write(path, name)
