"""Shows progress on standard error: as a bar on a terminal, and as a few plain lines in a log."""

import os
import sys
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import typer

from gridtally.cli.text.time_left import Pace
from gridtally.quality.progress import Step

if TYPE_CHECKING:
    from gridtally.cli.text.bar import Bar

# Work that ends sooner shows no bar.
BAR_AFTER_SECONDS = 1.5
# A log gets so many of a task's Steps as they come. The rest are spaced out, and more so as the task goes on.
FIRST_LINES, LINE_SECONDS, LINE_SHARE_OF_ELAPSED = 20, 15, 0.05


class Display:
    """The commands' `progress` callback. It follows one task at a time, and may be called from any thread."""

    every_step = True

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.RLock()
        self._pace: Pace | None = None
        self._timer: threading.Timer | None = None  # Only on a terminal.
        self._bar: Bar | None = None
        self._lines, self._last_line = 0, 0.0

    def __call__(self, message: str) -> None:
        with self._lock:
            if isinstance(message, Step):
                message = self._follow(message, self._clock())
            if message and self._bar:
                self._bar.print_above(message)
            elif message:
                typer.echo(message, err=True)

    def close(self) -> None:
        """Takes any bar off the screen."""
        with self._lock:
            timer, bar = self._timer, self._bar
            self._pace = self._timer = self._bar = None
            if timer:
                timer.cancel()
            if bar:
                bar.erase()

    def _follow(self, step: Step, now: float) -> str:
        """Gives the line to print, if any."""
        if step.done >= step.total:
            self.close()
            return step
        if not self._pace or self._pace.task != step.task:
            self.close()
            self._pace, self._lines, self._last_line = Pace(step, now), 0, now
            if _is_terminal():
                self._timer = threading.Timer(BAR_AFTER_SECONDS, self._show_bar, [self._pace])
                self._timer.daemon = True
                self._timer.start()
        self._pace.note(step, now)
        return step if self._timer else self._log_line(step, self._pace, now)

    def _log_line(self, step: Step, pace: Pace, now: float) -> str:
        is_due = now - self._last_line >= max(LINE_SECONDS, (now - pace.began) * LINE_SHARE_OF_ELAPSED)
        if not is_due and not (step and self._lines < FIRST_LINES):
            return ""
        self._lines, self._last_line = self._lines + 1, now
        left = pace.time_left(now)
        if step:
            return f"{step} [{pace.percent}, {left}]" if left else step
        return f"{step.task}: {pace.percent}" + f", {left}" * bool(left)

    def _show_bar(self, pace: Pace) -> None:
        from gridtally.cli.text.bar import Bar

        with self._lock:
            if self._pace is pace:
                self._bar = Bar(pace, self._clock)


def _is_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty()) and os.environ.get("TERM") not in ("dumb", "unknown")
