"""One ingest: takes the files in order, compares those that passed, and publishes them as one run."""

from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path

from gridtally.intake import reader
from gridtally.intake.hints import replace_for
from gridtally.intake.reading import Hints, Member
from gridtally.quality.progress import Tally, tallied
from gridtally.store.inputs.ingest import file_checks, unused
from gridtally.store.inputs.ingest.admission import Admission
from gridtally.store.inputs.ingest.emptied_days import days_left_empty
from gridtally.store.inputs.ingest.resends import Namesakes, Resends
from gridtally.store.inputs.ingest.sent_files import Kept, Outcome, Receipt
from gridtally.store.inputs.ingest.sites import moves
from gridtally.store.inputs.ingest.staging import Staging
from gridtally.store.inputs.registry import markets_with_sites
from gridtally.store.ledger.manifest import Manifest, Source
from gridtally.store.ledger.own_markets import markets_for_new_rows
from gridtally.store.ledger.publish import new_run_id, publish, turn
from gridtally.store.ledger.runs import Ledger, Run
from gridtally.store.results.warehouse import refresh_warehouse

__all__ = ["Ingest", "Kept", "Outcome"]


# Said at ingest, but kept with the resource-days that they bear on, where they go once they are remedied.
DOUBTS = ("left_in_force", "files_disagree")
# Roughly how the time of a large ingest is shared. Storing the rows takes the rest.
KEEPING, READING, WHOLE = 400, 8_000, 10_000
# However small a file is, it takes about as long as this many bytes.
FILE_BYTES = 500_000


def _effort(member: Member) -> int:
    try:
        return FILE_BYTES + member.path.stat().st_size
    except OSError:
        return FILE_BYTES


class Ingest:
    def __init__(self, ledger: Ledger, scratch: Path) -> None:
        self.ledger = ledger
        self.workspace = ledger.workspace
        self.scratch = scratch
        self.staging = Staging(ledger, scratch, markets_for_new_rows(ledger))
        self.own_markets = ledger.own_markets | self.workspace.rules.own_markets
        self.contracts = tuple(self.workspace.rules.contract_names)
        self.resends = Resends(ledger)
        self.admission = Admission(self.resends, self.staging)
        self.outcomes: list[Outcome] = []
        self.progress: Callable[[str], None] = lambda _: None
        self.tally = Tally(self.progress, "Ingesting", WHOLE)
        self.kept: dict[int, Kept] = {}  # by the id of its outcome

    def read(
        self,
        files: Sequence[Member],
        hints: Hints,
        progress: Callable[[str], None] = lambda _: None,
        named: Collection[Path] | None = None,
        only_new: bool = False,
        replace: bool | None = None,
    ) -> None:
        """Reads registration tables first, and the rest in the order given. A refused file stops no other.

        A withdrawn file comes back if it is `named` itself or was sent again, and not for lying in a folder. With
        `only_new`, a file in force is not read again, whatever its hints were. `replace` overrides the settings.
        """
        self.progress, self.tally = progress, Tally(progress, "Ingesting", WHOLE)
        receipt, kept = Receipt(self.resends, self.scratch, self.outcomes), []
        for n, given in enumerate(tallied(files, self.tally.part(KEEPING), "Keeping", _effort)):
            for file in receipt.keep(given, hints, self.scratch / f"zip-{n}"):
                file = receipt.as_sent(file, given, named is None or given.path in named, only_new, replace)
                if file.file_hash in self.resends.taken_out_by and not file.on_purpose:
                    self.outcomes.append(Outcome(file.member.name, withdrawn=True))
                else:
                    kept.append(file)
        self.admission.arriving |= {file.file_hash for file in kept}
        for file in (file for file in kept if file.resent or file.file_hash not in self.resends.in_force):
            self.admission.sites.resent |= {
                s.source_id for s in self.resends.namesakes.of(file.member.name, file.place)
            }
        turns = [(reader.reading_turn(file.member, file.hints), file) for file in kept]
        first = [file for its, file in sorted(turns, key=lambda each: each[0]) if its < reader.LAST_TURN]
        # A registration may name a parent from a file that comes after it, so a refused one has a second try.
        outcomes = [(file, self.read_kept(file)) for file in first]
        done = [(file, self.read_kept(file) if tried.refused and first[1:] else tried) for file, tried in outcomes]
        reading = Tally(self.tally.part(READING), "Reading", sum(_effort(file.member) for file in kept))
        for n, file in enumerate(kept, start=1):
            if file not in first:
                reading.say(f"Reading {file.member.name} ({n} of {len(kept)})")
                done.append((file, self.read_kept(file)))
            reading.add(_effort(file.member))
        self.outcomes += [outcome for _, outcome in done]
        self.kept |= {id(outcome): file for file, outcome in done}
        self.admission.replace_rest_of_zips(done, self.outcomes)

    def read_kept(self, file: Kept) -> Outcome:
        return self.admission.read_kept(file)

    def publish(self, dagster_run_id: str | None = None) -> Run | None:
        """Publishes one run, unless no file brought anything new."""
        run = self._publish(dagster_run_id)
        self.tally.finish()
        return run

    def _publish(self, dagster_run_id: str | None) -> Run | None:
        standing = {(source.file, source.file_hash, str(source.hints)) for source in self.ledger.refusals}
        news = [
            outcome
            for outcome in self.outcomes
            if any(not s.refused or (s.file, s.file_hash, str(s.hints)) not in standing for s in outcome.sources)
        ]
        meant = self._meant()
        self._compare(news, meant)
        sources = [source for outcome in news for source in outcome.sources]
        findings = [(outcome.sources[0].source_id, finding) for outcome in news for finding in outcome.findings]
        parts = self.staging.finish([(n, finding) for n, finding in findings if finding.code not in DOUBTS])
        self.staging.connection.close()
        with turn(self.ledger) as ledger:
            meanwhile = [source for run in ledger.runs[len(self.ledger.runs) :] for source in run.manifest.sources]
            known = {(source.file_hash, str(source.hints)) for source in meanwhile}
            if all((source.file_hash, str(source.hints)) in known for source in sources):
                sources, parts = [], []
            self._replace_late_namesakes(news if sources else [], Namesakes(s for s in meanwhile if not s.refused))
            withdrawn = sorted(self.admission.leaving - ledger.withdrawn)
            if not (sources or withdrawn or meant):
                refresh_warehouse(ledger)
                return None
            manifest = Manifest(
                run_id=new_run_id(),
                kind="ingest",
                dagster_run_id=dagster_run_id,
                markets={name: own for name, own in self.own_markets.items() if name in self.staging.named["market"]},
                contracts=tuple(name for name in self.contracts if name in self.staging.named["program"]),
                sources=tuple(sources),
                withdrawn=tuple(withdrawn),
                meant=meant,
                parts=tuple(parts),
            )
            run = publish(ledger, self.staging.folder if parts else self.scratch / "bare", manifest).runs[-1]
        for line in self._said_of_replacing():
            self.progress(line)
        return run

    def _meant(self) -> tuple[int, ...]:
        """The revisions in force whose files are now said not to replace."""
        given = (self.kept[id(each)] for each in self.outcomes if id(each) in self.kept and not each.refused)
        said = [
            source
            for file in given
            if file.replaces is False
            for source in self.resends.namesakes.of(file.member.name, file.place)
        ]
        settings = self.workspace.settings
        said += [s for s in self.ledger.sources if s.revises and replace_for(s.file, settings) is False]
        return tuple(sorted({source.source_id for source in said if source.revises} - self.admission.leaving))

    def _compare(self, news: list[Outcome], meant: tuple[int, ...]) -> None:
        """Notes in the new sources which files they revise or contradict, and warns of that and of what is left."""
        connection, folder, parts = self.staging.connection, self.staging.folder, self.staging.write_rows()

        def sources() -> tuple[Source, ...]:
            return tuple(source for outcome in news for source in outcome.sources if not source.refused)

        def after(ledger: Ledger = self.ledger, withdrawn: Collection[int] = self.admission.leaving) -> Ledger:
            own = {"markets": self.own_markets, "contracts": self.contracts}
            return ledger.supposing(
                folder, sources=sources(), parts=parts, withdrawn=tuple(withdrawn), meant=meant, **own
            )

        undecided = [
            s for each in news if not each.refused and self.kept[id(each)].replaces is None for s in each.sources
        ]
        revised = file_checks.revisions(connection, after(), undecided, self.staging.markets)
        rivals = file_checks.rivals(connection, after(Ledger(self.workspace, ())))
        for outcome in news:
            for n, source in enumerate(outcome.sources):
                since, earlier = revised.get(source.source_id, (None, []))
                notes = {"revised_from": since, "revises": tuple(earlier)}
                others = tuple(sorted(rivals.get(source.source_id, ())))
                outcome.sources[n] = source.model_copy(update=notes | {"rivals": others})
        owners = {source.source_id: outcome for outcome in news for source in outcome.sources}
        for source_id, finding in (
            *file_checks.doubts_raised(connection, after(), sources()),
            *moves.not_ended(connection, after(), [s for s in undecided if s.source_id not in revised]),
            *file_checks.idle_cancellations(connection, after(withdrawn=()), sources()),
            *unused.rows_that_do_not_apply(connection, after(Ledger(self.workspace, ())), self.staging.registered),
            *unused.unused_names(connection, after(), sources(), self.staging.registered),
        ):
            owners[source_id].findings.append(finding)
        replacing = {source.table: outcome for outcome in self.outcomes for source in outcome.replaced}
        replaced = [source for outcome in self.outcomes for source in outcome.replaced]
        homes = markets_with_sites(self.ledger) | self.staging.markets if replaced else {}
        for table, sentence in days_left_empty(connection, self.ledger, after(), replaced, homes):
            replacing[table].emptied.append(sentence)

    def _replace_late_namesakes(self, news: list[Outcome], late: Namesakes) -> None:
        """Those that another ingest published while this one was reading."""
        for outcome in news:
            if not outcome.refused and (file := self.kept[id(outcome)]).replaces:
                self.admission.replacing(outcome, late.of(file.member.name, file.place), None)

    def _said_of_replacing(self) -> Iterator[str]:
        for outcome in self.outcomes:
            for file, file_hash in dict.fromkeys((source.file, source.file_hash) for source in outcome.replaced):
                yield f"Withdrew {file} ({file_hash[:12]}), which {outcome.file} replaces."
            yield from outcome.emptied
