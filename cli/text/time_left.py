"""How long a task has yet to run, from the time that it has taken and the share that is done."""

from math import ceil

from gridtally.quality.progress import Step

# Until a task has run for so many seconds, and has this share done or has run for long, an estimate is a guess.
EARLY_SECONDS, EARLY_SHARE, LONG_SECONDS = 2, 0.05, 30
NEARLY_DONE = 0.8


class Pace:
    """Steps come unevenly, so the whole task's rate counts and not the latest. Times are a monotonic clock's."""

    def __init__(self, step: Step, now: float) -> None:
        self.task, self.began = step.task, now
        self.first_share = self.share = step.done / step.total
        self.ends: float | None = None

    def note(self, step: Step, now: float) -> None:
        share, elapsed = step.done / step.total, now - self.began
        gained = share - self.first_share
        is_known = (elapsed >= EARLY_SECONDS and gained >= EARLY_SHARE) or (elapsed >= LONG_SECONDS and gained > 0)
        if share != self.share and is_known:
            self.ends = now + elapsed * (1 - share) / gained
        self.share = share

    @property
    def percent(self) -> str:
        return f"{int(self.share * 100 + 1e-9)}%"

    def time_left(self, now: float) -> str:
        """It counts down between steps. Empty while there is no estimate."""
        if self.ends is None:
            return ""
        if now >= self.ends:
            return "nearly done" if self.share >= NEARLY_DONE else "taking longer than expected"
        return f"about {duration(ceil(self.ends - now))} left"


def duration(seconds: int) -> str:
    minutes = round(seconds / 60)
    if seconds < 60:
        return f"{seconds} s"
    if seconds < 600:
        return f"{seconds // 60} min {seconds % 60:02d} s"
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02d} min"
