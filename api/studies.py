"""Questions that publish nothing: which baseline fits, the prudential price, and the parameters in force."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, timedelta
from typing import TYPE_CHECKING, Any

from gridtally.api.arguments import FIRST_DAY, LAST_DAY, Day, PathName, as_day, as_names, as_path, as_period
from gridtally.api.operation import Folder, operation
from gridtally.markets.errors import DataError, UsageError
from gridtally.quality.progress import Progress

if TYPE_CHECKING:
    from gridtally.store.ledger.runs import Ledger

PRUDENTIAL_YEARS = "prudential_years"


class Studies(Folder):
    @operation
    def baseline_accuracy(
        self,
        resources: str | Iterable[str] | None = None,
        first: Day | tuple[Day, Day] | None = None,
        last: Day | None = None,
        *,
        hours: str = "17-20",
        progress: Progress | None = None,
    ) -> list[dict[str, Any]]:
        """Replays every method for resources or sites, in these hours ending of days with no event. Best first."""
        from gridtally.dbt_project.studies import study
        from gridtally.store.calculation.shards import families

        first, last = as_period(first, last)
        given = re.fullmatch(r"(\d\d?)(?:-(\d\d?))?", str(hours))
        if not given or not 1 <= int(given[1]) <= int(given[2] or given[1]) <= 24:
            raise UsageError(f"--hours is {hours!r}. Give hours ending from 1 to 24, such as 17-20.")
        trial_hours = list(range(int(given[1]) - 1, int(given[2] or given[1])))
        ledger = self._ledger()
        named = as_names(resources)
        enrolled = _enrolments(ledger, named)
        sites = {row["site_id"] for row in enrolled}
        own = [name for name in named if name not in sites]
        rows: list[dict[str, Any]] = []
        for model, chosen, only_sites in (
            ("baseline_accuracy", _registrations(ledger, own) if own or not named else [], None),
            ("site_accuracy", _pools(ledger, enrolled), sites),
        ):
            for market in sorted({row["market"] for row in chosen}):
                # An HDR on a PRL is judged on that PRL's meter.
                here = (row for row in chosen if row["market"] == market)
                meters = {name for row in here for name in (row["resource_id"], row["parent_id"])}
                if span := _span(ledger, "meter", market, first, last):
                    groups = [family for family in families(ledger, {market}) if family & meters]
                    found = study(
                        ledger, model, market, groups, span, trial_hours, progress or self.progress, only_sites
                    )
                    rows += [row for row in found if row["resource_id"] in (only_sites or meters)]
        if not rows:
            raise DataError(
                "No day has meter data, no event, and enough history for any method. Ingest more meter data."
            )
        rows.sort(key=lambda row: (row["resource_id"], row["relative_rmse_percent"] or 0, row["method"]))
        return rows

    @operation
    def prudential(
        self, resources: str | Iterable[str] | None = None, last: Day | None = None, *, progress: Progress | None = None
    ) -> list[dict[str, Any]]:
        """Each Ontario PRL's prudential price up to `last`, by default the last day with prices."""
        from gridtally.dbt_project.studies import study

        last = None if last is None else as_day(last)
        ledger = self._ledger()
        named = as_names(resources)
        books = ledger.workspace.rules.markets
        (market,) = (name for name, book in books.items() if PRUDENTIAL_YEARS in book.parameters)
        in_order = sorted(_registrations(ledger, named), key=lambda row: row["valid_from"] or date.min)
        places = {
            r["resource_id"]: r["location"]
            for r in in_order
            if r["market"] == market and (named or r["program"] == "prl")
        }
        if not places:
            raise UsageError("There is no Ontario PRL to price. Ingest a resources table that has one.")
        priced = _span(ledger, "prices", market, None, last)
        if not priced:
            raise DataError("There are no prices for those years. Ingest the day-ahead and real-time LMP reports.")
        last = last or priced[1]
        years = int(books[market].parameters[PRUDENTIAL_YEARS].value(last) or 0)
        if not years:
            raise DataError(f"No rule covers {last}. Give a later day with --to.")
        first = last.replace(
            year=last.year - years, day=min(last.day, 28) if last.month == 2 else last.day
        ) + timedelta(1)
        one_each = [{name} for name in {location: name for name, location in places.items()}.values()]
        span = (min(max(first, priced[0]), last), last)
        found = {
            row["location"]: row
            for row in study(ledger, "prudential_prices", market, one_each, span, (), progress or self.progress)
        }
        return [
            {"resource_id": name, "location": location, "from": first, "to": last}
            | {"price": found.get(location, {}).get("price"), "hours": found.get(location, {}).get("hours", 0)}
            | {"hours_in_period": ((last - first).days + 1) * 24}
            for name, location in sorted(places.items())
        ]

    def parameters(self, scope: str | None = None, on: Day | None = None) -> list[dict[str, Any]]:
        """The rule parameters in force on a day, with this workspace's overrides."""
        return parameters(scope, on, workspace=self.root)


@operation
def parameters(
    scope: str | None = None, on: Day | None = None, *, workspace: PathName | None = None
) -> list[dict[str, Any]]:
    """The rule parameters of a market, baseline method or contract, or of all, in force on a day: by default today."""
    from gridtally.markets.rulebook import load_rules
    from gridtally.store.workspace import Workspace

    rules = load_rules() if workspace is None else Workspace.open(as_path(workspace)).rules
    day = datetime.now(UTC).date() if on is None else as_day(on)
    scopes = {name: book.parameters for name, book in rules.markets.items()} | rules.methods
    scopes |= {name: contract.parameters for name, contract in rules.contracts.items()}
    if scope and scope not in scopes:
        raise UsageError(
            f"There is no market, baseline method or contract {scope!r}. Choose from: {', '.join(scopes)}."
        )
    return [
        {"name": f"{owner}.{name}", "value": parameter.value(day), "unit": parameter.unit, "status": entry.status}
        | {"since": entry.since, "description": parameter.description, "reference": entry.reference}
        for owner in ([scope] if scope else scopes)
        for name, parameter in scopes[owner].items()
        if (entry := parameter.entry(day))
    ]


def _registrations(ledger: "Ledger", names: Sequence[str]) -> list[dict[str, Any]]:
    from gridtally.store.inputs.registry import registrations

    rows = registrations(ledger).to_pylist()
    for name in set(names) - {row["resource_id"] for row in rows}:
        raise UsageError(f"{name} is not registered. `gridtally export resources` lists those that are.")
    return [row for row in rows if not names or row["resource_id"] in names]


def _enrolments(ledger: "Ledger", names: Sequence[str]) -> list[dict[str, Any]]:
    """The rows of `sites` of those names that are sites' ids."""
    from gridtally.quality.inputs import SITES
    from gridtally.store.inputs.registry import registrations

    wanted = set(names)
    return [row for row in registrations(ledger, SITES).to_pylist() if row["site_id"] in wanted] if wanted else []


def _pools(ledger: "Ledger", enrolled: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """The registrations of the resources that these sites are enrolled in."""
    return _registrations(ledger, [row["resource_id"] for row in enrolled]) if enrolled else []


def _span(ledger: "Ledger", table: str, market: str, first: date | None, last: date | None) -> tuple[date, date] | None:
    """The days asked for, cut to those in which the table has any rows."""
    spans = [(s.start, s.end - timedelta(seconds=1)) for s in ledger.sources if s.table == table and s.start and s.end]
    if not spans:
        return None
    clock = ledger.markets[market].clock
    start = max(clock.day_of(min(start for start, _ in spans)), first or FIRST_DAY)
    end = min(clock.day_of(max(end for _, end in spans)), last or LAST_DAY)
    return (start, end) if start <= end else None
