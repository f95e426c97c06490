"""What each published run did, for `gridtally runs`."""

from collections.abc import Iterator
from typing import Any

from gridtally.quality.wording import counted
from gridtally.store.ledger.runs import Ledger

NAMED_FILES = 3


def run_records(ledger: Ledger) -> Iterator[dict[str, Any]]:
    sources = {source.source_id: source for run in ledger.runs for source in run.manifest.sources}
    for run in ledger.runs:
        manifest = run.manifest
        files = [*manifest.sources, *(sources[source_id] for source_id in manifest.withdrawn)]
        record = manifest.model_dump(
            mode="json", include={"sequence", "run_id", "kind", "published_at", "dagster_run_id", "details"}
        )
        record["days"] = [day.model_dump(mode="json", exclude_none=True) for day in manifest.days]
        record["files"] = [
            source.model_dump(include={"file", "file_hash", "table", "rows", "refused"})
            | {"withdrawn": source.source_id in ledger.withdrawn}
            | {"replaced": manifest.kind == "ingest" and source.source_id in manifest.withdrawn}
            for source in files
        ]
        yield record | {"summary": _summary(record)}


def _summary(record: dict[str, Any]) -> str:
    details, days = record["details"], record["days"]
    if record["kind"] == "issue":
        return f"{details['participant']}, {details['kind']}, {details['first']} to {details['last']}"
    if record["kind"] == "settle":
        first, last = (pick(day["trade_date"] for day in days) for pick in (min, max))
        settled, held, changed = (sum(day[name] for day in days) for name in ("settled", "held", "changed"))
        span = first if first == last else f"{first} to {last}"
        carried = ", with other resources' rows carried" * any("resources" in day for day in days)
        return f"{span}: {settled:,} settled, {held:,} held, {counted(changed, 'new version')}{carried}"
    names = list(
        dict.fromkeys(
            f"{file['file']} ({file['file_hash'][:12]}{', refused' * file['refused']}{', replaced' * file['replaced']})"
            for file in sorted(record["files"], key=lambda file: not file["refused"])
        )
    )
    if not names:
        return "rows that a revision dropped are meant to stay"
    more = f" and {len(names) - NAMED_FILES:,} more" if names[NAMED_FILES:] else ""
    return ", ".join(names[:NAMED_FILES]) + more + (f": {details['reason']}" if details.get("reason") else "")
