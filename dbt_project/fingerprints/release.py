"""Fingerprints of everything in a release that decides results, apart from the rule book, by whose results."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from gridtally.dbt_project.files import CONTRACTS, FOLDER, fingerprint
from gridtally.dbt_project.fingerprints.models import model_fingerprints
from gridtally.dbt_project.fingerprints.python import python_fingerprints
from gridtally.dbt_project.user_cache import cache_root
from gridtally.markets.catalog import rule_files

IN_THE_RULE_BOOK = ("carries_over", "charges", "holidays", "parameters", "programs", "since", "terms")
NEVER_CALCULATED_WITH = ("billed_monthly", "note", "reference", "title")


@cache
def code_fingerprints(package: Path = FOLDER.parent) -> dict[str, str]:
    """By `KIND/OWNER`, as `store.staleness.releases` reads them."""
    kinds = _of_source(package) | {"definition": definition_fingerprints(rule_files())}
    return {f"{kind}/{owner}": own[owner] for kind, own in kinds.items() for owner in sorted(own)}


def _of_source(package: Path) -> dict[str, dict[str, str]]:
    """Parsing would slow every command, so the outcome is kept for as long as each file behind it is the same."""
    project = package / FOLDER.name
    memo = cache_root() / f"fingerprints-{_hash(f'{package} {fingerprint(project)}'.encode())}.json"
    with suppress(OSError, ValueError, KeyError, TypeError):
        kept = json.loads(memo.read_bytes())
        if all(_hash(Path(path).read_bytes()) == digest for path, digest in kept["files"].items()):
            return {kind: dict(kept[kind]) for kind in ("models", "python")}
    files: dict[str, str] = {}

    def read(path: Path) -> bytes:
        source = path.read_bytes()
        files[str(path)] = _hash(source)
        return source

    for path in Path(__file__).parent.glob("*.py"):
        read(path)
    kinds = {"models": model_fingerprints(project), "python": python_fingerprints(package, read)}
    with suppress(OSError):  # One that is read half written is no JSON, and is passed over.
        memo.write_text(json.dumps(kinds | {"files": files}), "utf-8")
    return kinds


def definition_fingerprints(files: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """What the parameter files say that a run's `rules.json` does not record, such as a market's currency."""
    hashes = {}
    for name, file in files.items():
        if "market" in file or name == CONTRACTS:
            said = {**file, **file.get("market", {})}
            kept = {key: said[key] for key in said.keys() - {"market", *IN_THE_RULE_BOOK, *NEVER_CALCULATED_WITH}}
            hashes[name] = _hash(json.dumps(kept, sort_keys=True, default=str).encode())
    return hashes


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
