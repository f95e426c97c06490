"""The results of resource-days that could not be calculated at all: each is held, with the cause."""

from collections.abc import Mapping
from datetime import date, timedelta
from pathlib import Path

import pyarrow as pa

from gridtally.quality.results import FINDINGS, RESOURCE_DAYS
from gridtally.store.inputs.registry import registrations
from gridtally.store.ledger.manifest import Part
from gridtally.store.ledger.runs import Ledger
from gridtally.store.results.result_files import write_result
from gridtally.store.sql import connect

# What such a day reads is not known, so any change to its resource within this time makes it stale.
REACH = timedelta(days=400)


def write_held(ledger: Ledger, causes: Mapping[tuple[str, date], str], folder: Path, run_id: str) -> list[Part]:
    rows = []
    dates = sorted({day for _, day in causes})
    for own in registrations(ledger).to_pylist():
        name, clock = own["resource_id"], ledger.markets[own["market"]].clock
        for day in dates:
            if (name, day) in causes and (own["valid_from"] or day) <= day <= (own["valid_to"] or day):
                message = (
                    f"{name} cannot be calculated for {day} ({causes[name, day].rstrip('.')}). Look for an extreme "
                    "number or date in its inputs, or in those of a resource that shares its meter or aggregate. "
                    "If they are right, report this as a fault of gridtally."
                )
                rows.append(
                    own
                    | {"trade_date": day, "interval_start": clock.day_start(day), "interval_end": clock.day_end(day)}
                    | {"family_id": own["aggregate_id"] or own["parent_id"] or name, "metered_minutes": 0}
                    | {"history_from": day - REACH, "period_from": day - REACH, "period_to": day + REACH}
                    | {"status": "held", "severity": "held", "code": "cannot_calculate", "message": message}
                )
    parts = []
    with connect() as connection:
        for table in (RESOURCE_DAYS, FINDINGS):
            connection.register("held", pa.Table.from_pylist(rows, table.arrow))
            parts += write_result(connection, table.name, "held", folder, run_id)
    return parts
