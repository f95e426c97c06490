"""The progress bar on a terminal: one line that redraws itself."""

import sys
from collections.abc import Callable
from contextlib import suppress

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from gridtally.cli.text.time_left import Pace, duration

WIDEST, NARROWEST = 30, 5
# What the percentage, the time left and the gaps need. A few columns stay free, so that an echoed ^C does not wrap.
WORDS_WIDTH, MARGIN = 35, 3


class Bar:
    def __init__(self, pace: Pace, clock: Callable[[], float]) -> None:
        self._pace, self._clock = pace, clock
        self._console = Console(file=sys.stderr, force_terminal=True, force_interactive=True)
        self._live = Live(
            console=self._console,
            get_renderable=self._line,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._live.start(refresh=True)
        self._console.show_cursor()  # A process that is killed or suspended could not bring it back.

    def print_above(self, message: str) -> None:
        self._console.print(Text(message), soft_wrap=True)

    def erase(self) -> None:
        with suppress(OSError):  # The terminal has gone, which is no reason to fail.
            self._live.stop()

    def _line(self) -> Table:
        pace, now, room = self._pace, self._clock(), self._console.width - MARGIN
        width = max(NARROWEST, min(WIDEST, room - len(pace.task) - WORDS_WIDTH))
        left = pace.time_left(now) or f"{duration(int(now - pace.began))} so far"
        words = Text(f"{pace.percent:>3}  {left}", no_wrap=True)
        words.truncate(max(room - len(pace.task) - width - 2, 1), overflow="ellipsis")
        line = Table.grid(padding=(0, 1))
        line.add_row(Text(pace.task, no_wrap=True), ProgressBar(1, pace.share, width, pulse=not pace.share), words)
        return line
