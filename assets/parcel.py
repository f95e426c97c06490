"""Work on its way to another process, which reads the ledger for itself from the shared workspace."""

from dataclasses import dataclass, replace

from gridtally.assets.shard import Work
from gridtally.dbt_project.project import code_versions
from gridtally.markets.errors import UsageError
from gridtally.store.ledger.runs import Ledger


@dataclass(frozen=True)
class Parcel:
    work: Work
    run_count: int
    versions: dict[str, str]

    @classmethod
    def of(cls, work: Work) -> "Parcel":
        return cls(replace(work, ledger=Ledger(work.ledger.workspace, ())), len(work.ledger.runs), code_versions())

    def opened(self) -> Work:
        work = self.work
        if others := sorted({name for name, _ in code_versions().items() ^ self.versions.items()}):
            raise UsageError(
                f"A worker has other versions of {', '.join(others)}. If gridtally or a model has changed since this "
                "command or Python session began, start it again. On a cluster, install the same gridtally on all."
            )
        if not work.folder.parent.is_dir():
            raise UsageError(
                f"A worker cannot see {work.ledger.workspace.root}. Mount the workspace at that path on all."
            )
        return replace(work, ledger=work.ledger.caught_up().up_to(self.run_count))
