"""What `ingest` and `settle` say when they are done."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

import typer

from gridtally.api.settling import Settlement
from gridtally.cli.common import progress, say
from gridtally.cli.text.tables import show_table
from gridtally.orchestration.notifications.doubt_text import doubt_lines, file_doubt_lines
from gridtally.quality.findings import SHOWN, first_few
from gridtally.quality.wording import counted
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.runs import Ledger

if TYPE_CHECKING:
    from gridtally.store.inputs.ingest.run import Outcome

MOST_PARTICIPANTS = 12
MOST_FILES = 20


def summarise_ingest(outcomes: "Sequence[Outcome]") -> bool:
    """Returns whether any file was refused."""
    warnings = [finding for outcome in outcomes if not outcome.refused for finding in outcome.findings]
    if doubts := [finding for finding in warnings if finding.puts_money_in_doubt]:
        say("\n".join([*file_doubt_lines(doubts), ""]))
    stored = [source for outcome in outcomes for source in outcome.sources if not source.refused]
    if len(stored) > MOST_FILES:
        files = Counter(source.table for source in stored)
        show_table(
            ["Table", "Files", "Rows"], [(t, n, sum(s.rows for s in stored if s.table == t)) for t, n in files.items()]
        )
    elif stored:
        show_table(["File", "Table", "Rows"], [(source.file, source.table, source.rows) for source in stored])
    for line in first_few([finding for finding in warnings if not finding.puts_money_in_doubt]):
        say(f"Warning: {line}")
    refused = [outcome for outcome in outcomes if outcome.refused]
    for outcome in refused:
        say("\n".join(["", *first_few(outcome.findings), f"Nothing from {outcome.file} was stored."]))
    withdrawn = [outcome.file for outcome in outcomes if outcome.withdrawn]
    for name in withdrawn:
        say(f"{name} was withdrawn, and stays out of force. To bring it back, ingest it by its own path.")
    known = sum(not outcome.sources for outcome in outcomes) - len(withdrawn)
    typer.echo(
        f"{counted(len(outcomes) - known - len(withdrawn) - len(refused), 'file')} stored"
        + (f", {known:,} already in force" if known else "")
        + (f", {len(refused):,} refused. `gridtally export findings` lists every fault." if refused else ".")
        + (f" Money is in doubt: see {counted(len(doubts), 'warning')} above." if doubts else "")
    )
    return bool(refused)


def summarise_settlement(before: Ledger, ledger: Ledger, days: Collection[MarketDay]) -> bool:
    """Returns whether anything was held."""
    outcome = Settlement(before, ledger, days)
    show_settlement(outcome)
    return not outcome.ok


def show_settlement(outcome: Settlement) -> None:
    """Money in doubt, totals by participant and charge, and what was held and why."""
    progress.close()
    first, last = min(day for _, day in outcome.days), max(day for _, day in outcome.days)
    if doubt := outcome.largest_doubts(SHOWN):
        say(
            "\n".join(["", *doubt_lines(doubt, f"`gridtally status --all --from {first} --to {last}` lists them."), ""])
        )
    totals, found = ([tuple(row.values()) for row in rows] for rows in (outcome.totals, outcome.findings))
    _show_totals(totals)
    for market in sorted({row[1] for row in totals if row[6] != "stated"}):
        say(f"{outcome.markets[market].title}: {outcome.markets[market].note}")
    for _, code, count, messages in (row for row in found if row[0] == "held"):
        say("\n".join([f"\nHeld, {code}:", *(f"  {message}" for message in messages)]))
        if count > len(messages):
            say(f"  ... and {count - len(messages):,} more.")
    _warn_of_lost_lines(outcome)
    warnings = [f"{code} ({count:,})" for severity, code, count, _ in found if severity == "warning"]
    if warnings:
        say(f"\nWarnings: {', '.join(warnings)}. `gridtally export findings` gives each in full.")
    typer.echo(
        f"{counted(outcome.settled, 'resource-day')} settled, {outcome.held:,} held. "
        + (
            f"New versions of {counted(len(outcome.changed), 'market-day')}."
            if outcome.changed
            else "Nothing changed, so no day has a new version."
        )
        + (f" Money is in doubt on {counted(doubt.count, 'resource-day')}: see above." if doubt else "")
    )


def _show_totals(totals: Sequence[tuple]) -> None:
    if len({row[0] for row in totals}) > MOST_PARTICIPANTS:
        everyone = counted(len({row[0] for row in totals}), "participant")
        merged: dict[tuple, list[tuple]] = {}
        for row in totals:
            merged.setdefault(row[1:4], []).append(row)
        totals = [
            (everyone, *key, sum(r[4] for r in rows), sum(r[5] for r in rows), min(r[6] for r in rows))
            for key, rows in sorted(merged.items())
        ]
    table: list[tuple] = []
    for account in dict.fromkeys(row[:3] for row in totals):
        own = [row for row in totals if row[:3] == account]
        table += [
            (*(account[:2] if row is own[0] else ("", "")), row[3], row[4], row[5], account[2], row[6]) for row in own
        ]
        table.append(("", "", "total", sum(row[4] for row in own), sum(row[5] for row in own), account[2], ""))
    if table:
        show_table(["Participant", "Market", "Charge", "Lines", "Amount", "", "Rule"], table)


def _warn_of_lost_lines(outcome: Settlement) -> None:
    """A day that was settled and is now held has not gone to zero: its amount is unknown."""
    lost = sorted({(h.resource_id, h.trade_date, h.settled_in) for h in outcome.holds if h.settled_in})
    for resource, day, run_id in lost[:SHOWN]:
        say(f"{resource} was settled for {day} and is now held. Its earlier lines are in run {run_id}.")
    if lost[SHOWN:]:
        say(f"... and so are {len(lost) - SHOWN:,} more.")
