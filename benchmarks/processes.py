"""Runs a command and measures it together with every process that it starts."""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import psutil

SAMPLE_SECONDS = 0.1
# A child's peak memory starts at its parent's, so a small process stands between this one and the command.
LAUNCHER = """
import resource, subprocess, sys, time
began = time.monotonic()
status = subprocess.call(sys.argv[1:])
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print("", time.monotonic() - began, used.ru_utime + used.ru_stime, used.ru_maxrss, file=sys.stderr)
sys.exit(status)
"""


@dataclass(frozen=True)
class Finished:
    status: int
    stdout: str
    stderr: str
    seconds: float
    cpu_seconds: float
    peak_bytes: int


def run_measured(command: Sequence[object]) -> Finished:
    """Memory is the greatest sum of resident sizes, so pages that processes share count once for each.

    The kernel's figures miss a process that nobody waited for, and samples miss a spike, so the larger stands.
    """
    peak, cpu = 0, dict[int, float]()
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        launcher = psutil.Popen([sys.executable, "-c", LAUNCHER, *map(str, command)], stdout=out, stderr=err)
        while launcher.poll() is None:
            resident = 0
            for process in launcher.children(recursive=True):
                with suppress(psutil.Error), process.oneshot():
                    resident += process.memory_info().rss
                    cpu[process.pid] = sum(process.cpu_times()[:2])
            peak = max(peak, resident)
            with suppress(subprocess.TimeoutExpired):
                launcher.communicate(timeout=SAMPLE_SECONDS)
        out.seek(0)
        err.seek(0)
        stdout, (*said, seconds, cpu_seconds, largest) = out.read(), err.read().rsplit(maxsplit=3)
    peak = max(peak, int(largest) * (1 if sys.platform == "darwin" else 1024))
    busy = max(float(cpu_seconds), sum(cpu.values()))
    return Finished(launcher.returncode, stdout, "".join(said), float(seconds), busy, peak)
