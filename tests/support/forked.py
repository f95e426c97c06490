"""Runs the real commands, each in a process of its own, forked from one that has already imported Dagster and dbt."""

import multiprocessing
import os
import pkgutil
import signal
import sys
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from tempfile import mkdtemp

CONTEXT = multiprocessing.get_context("forkserver")
CONTEXT.set_forkserver_preload(["tests.support.preloaded"])


def _main(arguments, folder, prepare):
    for descriptor, name in ((1, "out"), (2, "err")):
        os.dup2(os.open(folder / name, os.O_WRONLY | os.O_CREAT), descriptor)
    os.environ.pop("GRIDTALLY_DEBUG", None)
    os.environ["no_proxy"] = "127.0.0.1"
    if prepare:
        prepare()
    from gridtally.cli.main import main

    sys.argv = ["gridtally", *arguments]
    main()


class Command:
    """`prepare` runs first, in the command's process."""

    def __init__(self, site, *arguments, prepare=None):
        self.folder = Path(mkdtemp(prefix="output-", dir=site.folder))
        arguments = list(map(str, arguments))
        end = arguments.index("--") if "--" in arguments else len(arguments)
        arguments[end:end] = ["-w", str(site.root)]
        self.process = CONTEXT.Process(target=_main, args=(arguments, self.folder, prepare))
        self.process.start()

    def end(self, status=0):
        self.process.join(600)
        self.stdout, self.stderr = ((self.folder / name).read_text() for name in ("out", "err"))
        assert self.process.exitcode == status, self.stderr
        assert "Traceback" not in self.stderr
        return self


def run(site, *arguments, status=0, prepare=None):
    return Command(site, *arguments, prepare=prepare).end(status)


@dataclass
class KillAt:
    """Sends the process SIGKILL as it makes its nth call of `owner.name`."""

    owner: str
    name: str
    nth: int = 1

    def __call__(self):
        owner, calls = pkgutil.resolve_name(self.owner), count(1)
        original = getattr(owner, self.name)

        def fatal(*arguments, **options):
            if next(calls) == self.nth:
                os.kill(os.getpid(), signal.SIGKILL)
            return original(*arguments, **options)

        setattr(owner, self.name, fatal)
