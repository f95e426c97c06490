"""Proof that nothing has changed, here or on another machine."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

from gridtally.api.arguments import Day, Moment, PathName, as_path, as_period, one_of, silent
from gridtally.api.operation import Folder, operation
from gridtally.api.output import replacing
from gridtally.markets.errors import UsageError
from gridtally.quality.progress import Progress

if TYPE_CHECKING:
    from gridtally.audit.verify.hashes import Fault, Verdict


@dataclass(frozen=True)
class Verification:
    """True if there are no `faults`. `corrected` is where today's rules differ from an earlier release's run."""

    head: str | None
    runs: int
    files: int
    faults: "list[Fault]"
    notes: list[str]
    corrected: "list[Fault]"
    summary: str
    remedy: str

    @property
    def ok(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok


@dataclass(frozen=True)
class Bundle:
    """`totals` are by currency. `notes` say what the statement lacks, and what cannot be replayed."""

    path: Path
    participant: str
    first: date
    last: date
    lines: int
    totals: dict[str, Decimal]
    notes: list[str]


class Verifying(Folder):
    @operation
    def verify(
        self,
        run: str | None = None,
        *,
        replay: bool = False,
        every_run: bool = False,
        head: str | None = None,
        progress: Progress | None = None,
    ) -> Verification:
        """Checks every hash and the chain of runs, and that the chain has a `head` that was kept elsewhere.

        `replay` also calculates the last settlement again from the originals, as do `run` for one and `every_run`.
        """
        from gridtally.audit.verify.hashes import verify
        from gridtally.quality.wording import counted

        verdict = verify(self._stored(), _checked_head(head), progress or self.progress)
        summary = f"{counted(verdict.runs, 'run')} and {counted(verdict.files, 'file')} checked"
        if (replay or run or every_run) and not verdict.faults:
            self._replay(run, every_run, verdict, progress or self.progress)
            remedy = (
                "The stored results are not what the originals give. Settle those days again, and see `gridtally diff`."
            )
        else:
            remedy = (
                "Nothing was replayed. " * replay + "Restore what is named from a backup, and move stray files out."
            )
        return _concluded(verdict, summary, remedy)

    def _replay(self, name: str | None, every_run: bool, verdict: "Verdict", progress: Progress) -> None:
        from gridtally.audit.verify.replay import replay
        from gridtally.quality.progress import Tally
        from gridtally.quality.wording import counted

        ledger = self._ledger()
        settlements = [run for run in ledger.runs if run.manifest.kind == "settle"]
        runs = [ledger.run(str(name))] if name else settlements if every_run else settlements[-1:]
        if not runs or runs[0] not in settlements:
            problem = f"Run {name} is no settlement." if name else "Nothing has been settled."
            raise UsageError(f"{problem} `gridtally runs` lists the settlements that can be replayed.")
        tally = Tally(progress, "Replaying", 100 * len(runs))
        for run in runs:
            done = replay(ledger, run, tally.part(100))
            outcome = "the results differ" if done.faults or done.corrected else "all the same"
            verdict.corrected += [each for each in done.read_otherwise if each not in verdict.corrected]
            verdict.corrected += done.corrected
            verdict.faults += done.faults
            verdict.notes += [f"Replayed run {run.id}: {counted(done.lines, 'line')}, {outcome}.", *done.notes]
        if len(runs) < len(settlements) and not name:
            verdict.notes.append(
                f"{counted(len(settlements) - 1, 'earlier settlement')} not replayed. --all replays each."
            )

    @operation
    def bundle(
        self,
        participant: str | None = None,
        first: Day | tuple[Day, Day] | None = None,
        last: Day | None = None,
        *,
        output: PathName | None = None,
        statement_id: str | None = None,
        run: str | None = None,
        as_of: Moment | None = None,
    ) -> Bundle:
        """Packs a participant's statement with its evidence. `output` is a file or a folder, by default this one."""
        from gridtally.audit.verify.bundle.pack import pack
        from gridtally.dbt_project.project import code_versions
        from gridtally.statements.gaps import gaps
        from gridtally.statements.write.scope import choose_participant, choose_period
        from gridtally.store.results.issued import issues

        first, last = as_period(first, last)
        run = one_of("run", run, statement_id)
        ledger = self._ledger(run, as_of)
        if statement_id:
            heading = next((heading for issued, heading in issues(ledger) if issued is ledger.runs[-1]), None)
            if heading is None:
                raise UsageError(f"{statement_id} is not a statement. `gridtally export statements` lists them.")
            participant = one_of("participant", participant, heading.participant)
            first, last = first or heading.first, last or heading.last
        participant = choose_participant(ledger, participant)
        first, last = choose_period(ledger, participant, first, last)
        lacking = gaps(
            ledger, participant, first, last, staleness=not (run or as_of), versions=code_versions()
        ).sentences()
        name = f"bundle-{re.sub(r'[^A-Za-z0-9_-]', '_', participant)[:80]}-{first}-{last}.zip"
        path = Path() if output is None else as_path(output)
        path = path / name if path.is_dir() else path
        with replacing(path) as file:
            index = pack(ledger, participant, first, last, lacking, file, self.progress)
        shared = [
            f"{each}'s lines rest on another participant's rows, which are left out." for each in index.unreplayable
        ]
        totals = {currency: Decimal(amount) for currency, amount in index.totals.items()}
        return Bundle(path, participant, first, last, index.lines, totals, [*lacking, *shared])


@operation
def verify_bundle(
    bundle: PathName, *, replay: bool = False, head: str | None = None, progress: Progress | None = None
) -> Verification:
    """Checks a bundle, zipped or unpacked. It needs no workspace."""
    from gridtally.audit.verify.bundle.check import check_bundle
    from gridtally.quality.wording import counted

    path, head = as_path(bundle), _checked_head(head)
    if not path.exists():
        raise UsageError(f"{path} is not a file. Name the zip that `gridtally bundle` wrote.")
    index, verdict = check_bundle(path, head, replay, progress or silent)
    summary = f"{path.name} checked"
    if index:
        totals = " and ".join(f"{amount} {currency}" for currency, amount in index.totals.items())
        period = f"{index.first_day} to {index.last_day}"
        summary = f"{index.participant}, {period}, {counted(index.lines, 'line')}, {totals}, checked"
    return _concluded(verdict, summary, "Do not rely on this bundle. Ask for it again.")


def _checked_head(head: str | None) -> str | None:
    head = head.strip().lower() if head is not None else None
    if head is not None and not re.fullmatch(r"[0-9a-f]{12,64}", head):
        raise UsageError("--head takes the hash that `verify` printed, or at least its first 12 characters.")
    return head


def _concluded(verdict: "Verdict", summary: str, remedy: str) -> Verification:
    return Verification(**vars(verdict), summary=summary, remedy=remedy if verdict.faults else "")
