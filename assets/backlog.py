"""The days that a command is to settle: cut into runs, whose pieces are calculated side by side where that pays."""

import shutil
from collections import deque
from collections.abc import Generator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import mkdtemp

from gridtally.assets.cluster import settle_on_cluster
from gridtally.assets.parcel import Parcel
from gridtally.assets.pieces import Pieces, settle_guarded
from gridtally.assets.shard import Work
from gridtally.assets.workers.pool import Pool, asked_for, is_standing_by, worker_count
from gridtally.dbt_project.project import code_versions
from gridtally.quality.progress import Progress
from gridtally.store.calculation.shards import PIECE_COST, alike, chunk_size, chunks, side_by_side, split, with_sites
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.publish import new_run_id
from gridtally.store.ledger.runs import Ledger
from gridtally.store.staleness.reached import reached_resources

CLUSTER_CHUNKS = 16


class Backlog:
    """`days` gives each one's count of resources. With `force`, nothing rests on an earlier result."""

    def __init__(
        self,
        ledger: Ledger,
        days: Mapping[MarketDay, int],
        scratch: Path,
        force: bool = False,
        scheduler: str = "",
        progress: Progress = lambda _: None,
    ) -> None:
        self.ledger, self.scratch, self.force = ledger, scratch, force
        self.scheduler, self.progress = scheduler, progress
        self.only = self._reached(list(days))
        self.sizes = with_sites(ledger, days)
        for key, names in self.only.items():
            self.sizes[key] = min(self.sizes[key], max(len(names), 1) * self.sizes[key] // max(days[key], 1))
        self.runs = chunks(self.sizes, chunk_size() * (CLUSTER_CHUNKS if scheduler else 1))
        is_large = sum(self.sizes.values()) > PIECE_COST or asked_for()
        self.width = 0 if scheduler else worker_count() if is_large else int(is_standing_by())
        self._pool = Pool(self.width) if self.width else None

    def begun(self) -> Generator[Pieces, None, None]:
        """Each run in turn, to be published before the next is asked for. Workers keep that many runs ahead."""
        ahead: deque[Pieces] = deque()
        waiting = deque(self.runs)
        while ahead or waiting:
            while waiting and len(ahead) < max(self.width, 1):
                ahead.append(self.begin(waiting.popleft()))
            steps = ahead.popleft()
            try:
                yield steps
            finally:
                steps.close()
            shutil.rmtree(steps.work.folder.parent, ignore_errors=True)

    def begin(self, days: Sequence[MarketDay]) -> Pieces:
        """One run, from the ledger as it now stands, so that it can use what the runs before it have assessed."""
        self.ledger = ledger = self.ledger.caught_up()
        groups = alike(self._reached([key for key in days if key in self.only]))
        only = {key: names for own, names in groups for key in own}
        folder = Path(mkdtemp(prefix="chunk-", dir=self.scratch)) / "run"
        work = Work(ledger, ledger.workspace.rules, tuple(days), new_run_id(), folder, reuse=not self.force, only=only)
        whole = [key for key in days if key not in only]
        partly = [replace(work, days=own, resources=names) for own, names in groups]
        if self.scheduler:
            reports = settle_on_cluster(self.scheduler, partial(_shards, work, whole, partly), self.progress)
            return Pieces(work, ([report] for report in reports))
        across = self.width // min(len(self.runs), max(self.width, 1))
        sizes = {key: self.sizes[key] for key in whole}
        pieces = [*(replace(work, days=own) for own in side_by_side(sizes, across)), *partly]
        calculating = [self._pool.submit(Parcel.of(each)) if self._pool else settle_guarded(each) for each in pieces]
        return Pieces(work, calculating, self.progress)

    def close(self) -> None:
        if self._pool:
            self._pool.close()

    def _reached(self, days: Sequence[MarketDay]) -> dict[MarketDay, frozenset[str]]:
        return {} if self.force or not days else reached_resources(self.ledger, days, code_versions())


def _shards(work: Work, whole: Sequence[MarketDay], partly: Sequence[Work], at_least: int) -> list[Work]:
    shards = split(work.ledger, whole, at_least) if whole else []
    return [*(replace(work, days=days, resources=names) for days, names in shards), *partly]
