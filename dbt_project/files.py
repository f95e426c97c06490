"""The project's files that bear on a result. Tests, and whatever dbt leaves behind, are not among them."""

import hashlib
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from gridtally.markets.errors import UsageError
from gridtally.markets.parameters import Rules

FOLDER = Path(__file__).resolve().parent
CONTRACTS = "contracts"
YAML = (".yml", ".yaml")
TEST_KEYS = ("tests", "data_tests", "unit_tests")


def project_files(folder: Path = FOLDER) -> list[Path]:
    """A YAML file named `*_tests.yml` holds tests alone. dbt passes over editors' backups, and so does this."""
    found = (
        path
        for name in ("models", "macros")
        for path in (folder / name).rglob("[!.#~]*")
        if path.suffix in (".sql", ".md") or (path.suffix in YAML and not path.stem.endswith("_tests"))
    )
    return sorted([folder / "dbt_project.yml", folder / "profiles.yml", *found])


def read_yaml(path: Path) -> Any:
    return yaml.load(path.read_text("utf-8"), getattr(yaml, "CSafeLoader", yaml.SafeLoader)) or {}


def without_tests(folder: Path = FOLDER) -> dict[str, Any]:
    """The project that a settlement runs: by each file's relative path, its text or what its YAML says."""
    contents = {}
    for path in project_files(folder):
        name = path.relative_to(folder).as_posix()
        if path.suffix not in YAML:
            contents[name] = path.read_text("utf-8")
        elif (kept := _untested(read_yaml(path))).keys() - {"version"}:
            contents[name] = kept
    return contents


def copy_without_tests(destination: Path) -> None:
    """The copy is cached under `fingerprint()`, so it must be of the files that this process first saw."""
    contents = without_tests()
    if _hash(contents) != fingerprint():
        raise UsageError("A model or a macro has changed since this command or Python session began. Start it again.")
    for name, content in contents.items():
        (destination / name).parent.mkdir(parents=True, exist_ok=True)
        text = content if isinstance(content, str) else yaml.safe_dump(content, sort_keys=False)
        (destination / name).write_text(text, "utf-8")


def _untested(entry: Any) -> Any:
    """Drops the tests, and each model or column that is listed only to be tested."""
    if not isinstance(entry, dict):
        return entry
    kept = {key: value for key, value in entry.items() if key not in TEST_KEYS}
    for key in ("models", "sources", "tables", "columns"):
        if isinstance(kept.get(key), list):
            kept[key] = [_untested(each) for each in kept[key]]
            if key in ("models", "columns"):
                kept[key] = [each for each in kept[key] if list(each) != ["name"]]
            if not kept[key]:
                del kept[key]
    return kept


@cache
def fingerprint(folder: Path = FOLDER) -> str:
    """The hash of every model and macro: two runs with the same one calculate by the same formulas."""
    return _hash(without_tests(folder))


def _hash(contents: dict[str, Any]) -> str:
    digest = hashlib.sha256()
    for name, content in sorted(contents.items()):
        digest.update(f"{name}\0{content}\0".encode())
    return digest.hexdigest()


def model_folders(markets: Iterable[str], rules: Rules) -> set[str]:
    """The folders of models that these markets need. The contracts' is built and gathered as if it were a market's."""
    return {*markets, *([CONTRACTS] if rules.contracts else [])}


def market_models(markets: Collection[str] | None = None) -> str:
    """The names among which shared models gather those of these folders, or of all."""
    every = (*(FOLDER / "models" / "markets").iterdir(), FOLDER / "models" / CONTRACTS)
    folders = (folder for folder in every if markets is None or folder.name in markets)
    return " ".join(sorted(path.stem for folder in folders for path in folder.rglob("[!.#~]*.sql")))
