"""What an aggregator owes its customers, and their statements."""

from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridtally.api.arguments import Day, Moment, PathName, as_path, as_period, chosen
from gridtally.api.operation import Folder, operation
from gridtally.api.output import Output, ending, writing
from gridtally.markets.errors import UsageError

if TYPE_CHECKING:
    from gridtally.statements.gaps import Gaps
    from gridtally.statements.payouts.accounts import Accounts
    from gridtally.store.results.money_in_doubt import MoneyInDoubt

FORMATS = ("csv", "xlsx", "html")


@dataclass(frozen=True)
class Payouts:
    """`totals` has a row for each customer, participant and currency. `files` has each customer's statement.

    `gaps` are the held, stale and unsettled days that a customer waits for. `notes` say what else to look at.
    """

    first: date
    last: date
    totals: list[dict[str, Any]]
    gaps: "Gaps"
    doubt: "MoneyInDoubt" = field(repr=False)
    files: dict[str, Path] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


class Paying(Folder):
    @operation
    def payouts(
        self,
        first: Day | tuple[Day, Day] | None = None,
        last: Day | None = None,
        *,
        participant: str | None = None,
        customer: str | None = None,
        folder: PathName | None = None,
        output: Output | None = None,
        format: str | None = None,
        current: bool = False,
        run: str | None = None,
        as_of: Moment | None = None,
    ) -> Payouts:
        """Totals by customer: issued days with their adjustments and other days as they stand, or all as `current`.

        An `output` takes the totals as csv or xlsx, or one `customer`'s statement as html, csv or xlsx. A `folder`
        takes a statement for each customer.
        """
        from gridtally.statements.payouts.accounts import accounts
        from gridtally.statements.payouts.file_names import left_over
        from gridtally.statements.payouts.notes import counted_twice, unshared
        from gridtally.statements.payouts.tables import write_totals
        from gridtally.statements.write.scope import choose_participant, choose_period
        from gridtally.store.results.money_in_doubt import days_run, money_in_doubt

        is_statement = customer is not None or folder is not None
        form = _format(format, output, is_statement)
        if output is not None and folder is not None:
            raise UsageError("Give a file or a folder to write to, not both.")
        ledger = self._ledger(run, as_of)
        participant = participant and choose_participant(ledger, participant)
        start, end = choose_period(ledger, participant, *as_period(first, last))
        with accounts(ledger, participant, start, end, current=current, is_past=bool(run or as_of)) as found:
            files = {}
            if customer is not None:
                found.check_customer(customer)
            if is_statement and (output is not None or folder is not None):
                files = self._write_statements(found, customer, form, output, folder)
            elif output is not None:
                with writing(output) as out:
                    write_totals(found, form, out)
            totals = found.totals if customer is None else found.customers[customer]
            notes = unshared(found) + counted_twice(found)
        if folder is not None and customer is None and not participant:
            notes += left_over(as_path(folder), files.values(), start, end, form)
        doubt = money_in_doubt(ledger, days_run(ledger, start, end), participant, remember=False)
        return Payouts(start, end, totals, found.gaps, doubt, files, notes)

    def _write_statements(
        self, found: "Accounts", customer: str | None, form: str, output: Output | None, folder: PathName | None
    ) -> dict[str, Path]:
        from gridtally.quality.progress import Tally
        from gridtally.statements.payouts.customer_page import CustomerPages
        from gridtally.statements.payouts.file_names import file_name
        from gridtally.statements.payouts.tables import write_entries

        customers = list(found.customers) if customer is None else [customer]
        places: dict[str, Any] = dict.fromkeys(customers, output)
        if folder is not None:
            if (path := as_path(folder)).exists() and not path.is_dir():
                raise UsageError(f"{path} is a file. Name a folder for the statements.")
            path.mkdir(parents=True, exist_ok=True)
            places = {name: path / file_name(name, found.first, found.last, form) for name in customers}
        pages = CustomerPages(found, customer) if form == "html" else None
        tally = Tally(self.progress, "Writing statements", len(places) if folder is not None else 0)
        for number, (name, place) in enumerate(places.items(), 1):
            with writing(place) as out:
                if pages:
                    pages.write(name, out)
                else:
                    write_entries(found, name, form, out)
            tally.add(1, "" if number % 100 else f"Written {number:,} of {len(places):,} statements.")
        return {name: Path(place) for name, place in places.items() if isinstance(place, str | PathLike)}


def _format(given: str | None, output: Output | None, is_statement: bool) -> str:
    if "pdf" in (given, ending(output)):
        raise UsageError("A customer's statement is HTML. For a PDF, print it from a browser.")
    by_ending = ending(output) if ending(output) in FORMATS else "html" if is_statement else "csv"
    form = chosen("format", given or by_ending, FORMATS)
    if form == "html" and not is_statement:
        raise UsageError("A page is one customer's statement. Name the customer with --customer, or give --all.")
    return form
