"""The progress bar on a real terminal, and the lines of a log by a clock that the test sets."""

import os
import pty
import re
import select
import signal
import subprocess
import sys

import pytest

import gridtally
from gridtally.cli.text.progress import Display
from gridtally.cli.text.time_left import Pace, duration
from gridtally.quality.progress import Step
from tests.support.portfolios import load_day, one_load

# A command that takes one step for each line that it is sent, by a clock on which a step lasts 20 seconds.
COMMAND = """
import sys, typer
from gridtally.cli import common, main
from gridtally.cli.text import progress
from gridtally.markets.errors import DataError
from gridtally.quality.progress import Tally

progress.BAR_AFTER_SECONDS, now = float(sys.argv.pop()), [0]
common.progress = progress.Display(lambda: now[0])

@main.app.command()
def work():
    tally = Tally(common.progress, "Working [b]", 4)
    for line in sys.stdin:
        if line == "fail\\n":
            raise DataError("It failed.")
        if line == "misuse\\n":
            raise typer.BadParameter("Not so.")
        now[0] += 20
        tally.add(1, line.strip())
    tally.finish()
    print("The result")

main.main()
"""
CODE = r"\x1b\[[0-9;?]*[a-zA-Z]"


class Terminal:
    def __init__(self, delay=0, **env):
        self.ours, theirs = pty.openpty()
        self.process = subprocess.Popen(
            [sys.executable, "-c", COMMAND, "work", str(delay)],
            stdin=subprocess.PIPE,
            stdout=theirs,
            stderr=theirs,
            env=os.environ | {"TERM": "xterm", "COLUMNS": "80", "PYTHONUTF8": "1", "GRIDTALLY_DEBUG": ""} | env,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        os.close(theirs)
        self.written = b""

    def send(self, line):
        self.process.stdin.write(f"{line}\n".encode())
        self.process.stdin.flush()

    def _read(self):
        assert select.select([self.ours], [], [], 60)[0], self.screen()
        try:
            more = os.read(self.ours, 65536)
        except OSError:
            more = b""
        self.written += more
        return more

    def wait_for(self, pattern):
        for _ in range(500):
            if re.search(pattern, "\n".join(self.screen())):
                return
            assert self._read(), self.screen()
        pytest.fail(str(self.screen()))

    def end(self):
        self.process.stdin.close()
        while self._read():
            pass
        os.close(self.ours)
        return self.process.wait(), self.screen()

    def screen(self):
        """What is left to see, once the codes that go up a line and erase one have had their effect."""
        lines, row = [""], 0
        for piece in re.split(f"({CODE}|\r|\n)", self.written.decode(errors="ignore")):
            row += {"\n": 1, "\x1b[1A": -1}.get(piece, 0)
            lines += [""] * (row == len(lines))
            if piece == "\x1b[2K":
                lines[row] = ""
            elif not piece.startswith(("\x1b", "\r", "\n")):
                lines[row] += piece
        return [line for line in lines if line]


def test_a_bar_shows_the_time_left_under_the_messages_and_is_gone_before_the_result():
    terminal, name = Terminal(), "Reading [/red] [bold]:smile: " + "long" * 30
    terminal.wait_for(r"Working \[b\] .* 0%  0 s so far")
    terminal.send(name)
    terminal.wait_for(r"long\nWorking \[b\] .*25%  about 1 min 00 s left")
    terminal.send("")
    terminal.wait_for(r"long\nWorking \[b\] .*50%  about 40 s left")
    assert terminal.written.rindex(b"\x1b[?25h") > terminal.written.rindex(b"\x1b[?25l")  # The cursor shows.
    assert terminal.end() == (0, [name, "The result"])


@pytest.mark.parametrize(
    ("ending", "status", "said"), [("fail", 3, "It failed."), ("misuse", 2, "Not so."), ("", 130, "")]
)
def test_an_error_or_ctrl_c_leaves_no_bar(ending, status, said):
    terminal = Terminal()
    terminal.send("One")
    terminal.wait_for("25%")
    if ending:
        terminal.send(ending)
    else:
        terminal.process.send_signal(signal.SIGINT)
    terminal.process.wait(60)
    ended, screen = terminal.end()
    assert (ended, screen[0]) == (status, "One")
    assert said in "".join(screen) and "Working" not in "".join(screen)


@pytest.mark.parametrize(
    ("options", "line"), [({"delay": 600}, "One"), ({"TERM": "dumb"}, "One [25%, about 1 min 00 s left]")]
)
def test_short_work_and_a_dumb_terminal_get_no_control_codes(options, line):
    terminal = Terminal(**options)
    terminal.send("One")
    assert terminal.end() == (0, [line, "The result"])
    assert b"\x1b" not in terminal.written


def logged(capsys, timed):
    now = [0]
    display = Display(lambda: now[0])
    for now[0], message in timed:
        display(message)
    out, err = capsys.readouterr()
    assert not out and "\x1b" not in err and "\r" not in err
    return err.splitlines()


def test_a_log_has_the_time_left_once_it_can_be_estimated(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    steps = [(0, "First", 0), (1, "Second", 1), (5, "", 2), (20, "", 4), (30, "Third", 5), (31, "", 10)]
    timed = [(at, Step(text, "Settling", done, 10)) for at, text, done in steps]
    assert logged(capsys, [*timed, (32, "A warning"), (40, Step("Again", "Settling", 0, 10))]) == [
        "First",
        "Second",
        "Settling: 40%, about 30 s left",
        "Third [50%, about 30 s left]",
        "A warning",
        "Again",
    ]


@pytest.mark.parametrize("text", ["", "Reading a file"])
def test_ten_hours_of_steps_make_a_short_log_that_loses_no_other_message(capsys, text):
    timed = [(n, "A warning" if n % 1000 == 1 else Step(text, "Ingesting", n, 36_000)) for n in range(36_000)]
    lines = logged(capsys, timed)
    assert lines.count("A warning") == 36 and 50 < len(lines) - 36 < 150
    assert all(lines) and sum(" left" in line for line in lines) > 50


def test_the_time_left_counts_down_between_uneven_steps():
    """Two of ten chunks end together every 20 seconds, so all takes 100."""
    pace = Pace(Step("", "Settling", 0, 10), 1000)
    assert pace.time_left(1019) == ""
    for second in range(20, 100):
        for done in (second // 10 - 1, second // 10) if second % 20 == 0 else [second // 20 * 2]:
            pace.note(Step("", "Settling", done, 10), 1000 + second)
        assert pace.time_left(1000 + second) in {f"about {duration(100 - second + over)} left" for over in (0, 1)}
    pace.note(Step("", "Settling", 9, 10), 1108)
    assert (pace.time_left(1110.5), pace.time_left(1121)) == ("about 10 s left", "nearly done")


def test_an_estimate_that_runs_out_early_is_owned_up_to():
    pace = Pace(Step("", "Settling", 0, 10), 0)
    pace.note(Step("", "Settling", 5, 10), 10)
    assert (pace.time_left(19), pace.time_left(21)) == ("about 1 s left", "taking longer than expected")


def test_durations():
    said = ["59 s", "1 min 00 s", "9 min 59 s", "10 min", "1 h 00 min", "2 h 05 min"]
    assert [duration(seconds) for seconds in (59, 60, 599, 600, 3599, 7500)] == said


def test_ctrl_c_inside_a_dagster_step_is_an_ordinary_interrupt(site):
    def interrupt(message):
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        gridtally.open(site.root).ingest(site.deliver(one_load(), load_day("2025-07-15")), progress=interrupt)
    assert not site.ledger.runs
