"""Says which days each run of a settlement has, and turns its steps into progress over all the runs."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from gridtally.quality.progress import SETTLING, Progress, Step
from gridtally.quality.wording import counted
from gridtally.store.ledger.manifest import MarketDay


@dataclass
class RunsProgress:
    """`sizes` weigh the days, `counts` are their resources, and `only` names those of days calculated in part."""

    runs: Sequence[Sequence[MarketDay]]
    sizes: Mapping[MarketDay, int]
    counts: Mapping[MarketDay, int]
    only: Mapping[MarketDay, Collection[str]]
    progress: Progress
    ended: int = 0

    def begin_run(self) -> None:
        days = self.runs[self.ended]
        dates = sorted({day for _, day in days})
        span = f"{dates[0]} to {dates[-1]}" if dates[1:] else str(dates[0])
        if len(dates) <= (dates[-1] - dates[0]).days:
            span = f"{len(dates)} days from {span}"
        every = sum(self.counts[key] for key in days)
        some = sum(min(len(self.only[key]), self.counts[key]) if key in self.only else self.counts[key] for key in days)
        text = f"Settling {span}: {counted(some, 'resource-day')}"
        if some < every:
            text += f" that a change can reach, of {every:,}"
        self._tell(text + (f" (run {self.ended + 1} of {len(self.runs)})" if self.runs[1:] else ""), 0)

    def within_run(self, message: str) -> None:
        """Several runs overlap, so their steps say little, and only move the bar."""
        if isinstance(message, Step):
            self._tell("" if self.runs[1:] else str(message), message.done / message.total)
        else:
            self.progress(message)

    def end_run(self) -> None:
        self.ended += 1
        if self.ended < len(self.runs):
            self.begin_run()
        else:
            self._tell("", 0)

    def _tell(self, text: str, share: float) -> None:
        weights = [100 * max(sum(self.sizes[key] for key in days), 1) for days in self.runs]
        done = sum(weights[: self.ended]) + int(share * sum(weights[self.ended : self.ended + 1]))
        self.progress(Step(text, SETTLING, done, sum(weights)))
