"""Another release of gridtally: a copy of the source to edit, or other parameter files."""

import shutil
from dataclasses import dataclass
from functools import reduce
from operator import getitem

from gridtally.dbt_project.files import FOLDER
from gridtally.dbt_project.fingerprints.release import code_fingerprints
from gridtally.dbt_project.project import code_versions
from gridtally.markets.catalog import rule_files


def versions_after(folder, *edits):
    """Each edit is a file, some text in it and what replaces that. With no text, it adds to the file's end."""
    package, left = folder / "gridtally", shutil.ignore_patterns("__pycache__", "target", "logs")
    for each in FOLDER.parent.glob("*/__init__.py"):
        if each.parent.name not in ("tests", "benchmarks"):
            shutil.copytree(each.parent, package / each.parent.name, ignore=left)
    for name, old, new in edits:
        text = (package / name).read_text("utf-8") if (package / name).exists() else ""
        assert old in text
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        (package / name).write_text(text.replace(old, new, 1) if old else text + new, "utf-8")
    return code_versions() | code_fingerprints(package)


@dataclass
class Shipped:
    """Gives the parameter files another value at a dotted path, for a test or, when called, for a whole process."""

    path: str
    value: object

    def __call__(self, monkeypatch=None):
        *parents, name = self.path.split(".")
        entries = reduce(getitem, parents, rule_files())
        if monkeypatch:
            monkeypatch.setitem(entries, name, self.value)
        else:
            entries[name] = self.value
