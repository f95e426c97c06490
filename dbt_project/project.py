"""The dbt project less its tests, parsed on first use and kept in the user's cache, never inside the package."""

import hashlib
import json
import re
import shutil
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from itertools import takewhile
from pathlib import Path
from typing import Any, Literal

from filelock import FileLock

from gridtally.dbt_project.files import (
    CONTRACTS,
    FOLDER,
    YAML,
    copy_without_tests,
    fingerprint,
    market_models,
    project_files,
    read_yaml,
)
from gridtally.dbt_project.fingerprints.release import code_fingerprints
from gridtally.dbt_project.invocation import invoke
from gridtally.dbt_project.user_cache import cache_root
from gridtally.markets.errors import GridtallyError, UsageError
from gridtally.store.ledger.publish import versions

Stage = Literal["assessment", "settlement", "study"]
STAGES: tuple[Stage, ...] = ("assessment", "settlement", "study")
# Jinja that can give other SQL in another run. `gather` reads its variable from the environment only outside one.
VARYING = re.compile(
    r"\b(run_query|statement|env_var(?!\('GRIDTALLY_MARKET_MODELS'))\(|\b(adapter|modules|dbt)\.\w"
    r"|\b(run_started_at|invocation_id)\b"
)


@dataclass(frozen=True)
class Model:
    """Its description is the comment that opens its SQL.

    `market` is the name of its folder: a market's, or `contracts`. It is None for a model that all share.
    """

    name: str
    stage: Stage
    market: str | None
    description: str
    is_view: bool
    sql: str
    reads_models: tuple[str, ...]


def code_versions() -> dict[str, str]:
    """This release's versions, and the fingerprints by which `store.staleness.releases` tells what it changed."""
    return versions() | {"models": fingerprint()} | code_fingerprints()


@cache
def evidence() -> dict[str, Any]:
    """What each model's rows read, from the YAML files beside the models. A run records it for `explain`."""
    declared = []
    for path in (path for path in project_files() if path.suffix in YAML and path.parent != FOLDER):
        market = path.parent.name if path.parent.parent.name == "markets" else None
        for model in read_yaml(path).get("models", ()):
            if selectors := model.get("config", {}).get("meta", {}).get("evidence"):
                declared.append({"model": model["name"], "market": market, **selectors})
    return {"models": declared}


@cache
def parsed() -> Path:
    """A folder with dbt's `manifest.json` and `partial_parse.msgpack`, and our summary of them, `models.json`."""
    dbt = [metadata.version(name) for name in ("dbt-core", "dbt-duckdb")]
    key = hashlib.sha256(f"{fingerprint()} {dbt} {FOLDER} {Path(__file__).read_text('utf-8')}".encode())
    folder = cache_root() / key.hexdigest()[:24]
    if not (folder / "models.json").exists():
        with FileLock(folder.with_suffix(".lock")):
            if not (folder / "models.json").exists():
                _parse_into(folder)
    return folder


def _parse_into(folder: Path) -> None:
    """Its lock is held, so whatever lies in the unfinished folder was left by a process that was killed."""
    unfinished = folder.with_suffix(".unfinished")
    target, project = unfinished / "target", unfinished / "project"
    shutil.rmtree(unfinished, ignore_errors=True)
    try:
        copy_without_tests(project)
        invoke(["parse"], unfinished / "scratch.duckdb", target, {"market_models": market_models()}, project=project)
        manifest = json.loads((target / "manifest.json").read_text("utf-8"))
        summary = [_summary(node) for node in manifest["nodes"].values() if node["resource_type"] == "model"]
        (target / "plain.json").write_text(json.dumps(_is_plain(manifest)), "utf-8")
        (target / "models.json").write_text(json.dumps(summary), "utf-8")
        try:
            target.rename(folder)
        except OSError as error:
            raise GridtallyError(f"The cache {folder} is damaged ({error.strerror}). Remove it.") from None
    finally:
        shutil.rmtree(unfinished, ignore_errors=True)


def _summary(node: dict[str, Any]) -> dict[str, Any]:
    folders = node["fqn"][1:-1]
    comment = takewhile(lambda line: line.startswith("--"), node["raw_code"].splitlines())
    market = folders[1] if folders[1:] and folders[0] == "markets" else None
    if folders[:1] == [CONTRACTS]:
        market = CONTRACTS
    # A model of no stage is no part of a settlement. A market's would be gathered, though, and never built.
    stage = next((stage for stage in STAGES if stage in folders + node["tags"]), None if market else "study")
    if stage is None:
        raise UsageError(f"{node['original_file_path']} has no stage. Move it into assessment/ or settlement/.")
    return {
        "name": node["name"],
        "stage": stage,
        "market": market,
        "description": " ".join(line.removeprefix("--").strip() for line in comment),
        "is_view": node["config"]["materialized"] == "view",
        "sql": node["raw_code"],
        "reads_models": sorted({ref["name"] for ref in node["refs"]}),
    }


@cache
def models() -> dict[str, Model]:
    summaries = json.loads((parsed() / "models.json").read_text("utf-8"))
    return {summary["name"]: Model(**summary) for summary in sorted(summaries, key=lambda summary: summary["name"])}


@cache
def is_plain() -> bool:
    """Whether building a model is no more than making a table or a view of its SQL, which is the same in every run."""
    return bool(json.loads((parsed() / "plain.json").read_text("utf-8")))


def _is_plain(manifest: dict[str, Any]) -> bool:
    ours = [
        macro["macro_sql"]
        for macro in manifest["macros"].values()
        if macro["package_name"] == manifest["metadata"]["project_name"] and Path(macro["path"]).parent.name != "dbt"
    ]
    nodes = manifest["nodes"].values()
    return not any(VARYING.search(text) for text in (*ours, *(node["raw_code"] for node in nodes))) and all(
        node["resource_type"] == "model"
        and node["config"]["materialized"] in ("table", "view")
        and not node["config"]["contract"]["enforced"]
        and not any(node["config"].get(key) for key in ("pre-hook", "post-hook", "sql_header", "schema", "alias"))
        for node in nodes
    )


def models_of(stage: Stage, markets: Collection[str] | None = None) -> list[Model]:
    """A stage's shared models, and those of these markets or of all."""
    return [
        model
        for model in models().values()
        if model.stage == stage and (model.market is None or markets is None or model.market in markets)
    ]
