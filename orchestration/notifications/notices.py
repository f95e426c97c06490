"""What a nightly run tells the webhook of: refusals, money in doubt, holds, and days that wait after an upgrade."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from gridtally.orchestration.notifications.doubt_text import by_code, day_heading, total_sentences
from gridtally.orchestration.notifications.webhook import MOST_ITEMS, notify, send_waiting
from gridtally.orchestration.settings import Notify, section
from gridtally.quality.progress import Progress
from gridtally.quality.wording import counted
from gridtally.store.ledger.manifest import MarketDay
from gridtally.store.ledger.publish import versions
from gridtally.store.ledger.runs import Ledger
from gridtally.store.results.holds import holds
from gridtally.store.results.money_in_doubt import MoneyInDoubt, money_in_doubt
from gridtally.store.staleness.waiting import Waiting, waiting_sentence
from gridtally.store.workspace import Workspace

if TYPE_CHECKING:
    from gridtally.store.inputs.ingest.run import Outcome

TOLD_OF_UPGRADE = "told-of-upgrade.txt"


def tell_of_refusals(workspace: Workspace, outcomes: "list[Outcome]", progress: Progress) -> None:
    items = [{"file": each.file, "message": str(each.findings[0])} for each in outcomes if each.refused]
    if items:
        notify(workspace, "refusal", f"{counted(len(items), 'file')} refused. {items[0]['message']}", items, progress)


def tell_of_doubtful_files(workspace: Workspace, outcomes: "list[Outcome]", progress: Progress) -> None:
    """The rarest kind first, so that a flood of one kind does not push another out of the items."""
    found = [f for each in outcomes if not each.refused for f in each.findings if f.puts_money_in_doubt]
    codes = Counter(finding.code for finding in found)
    found.sort(key=lambda finding: (codes[finding.code], finding.code))
    if found:
        text = f"The files that came in put money in doubt: {by_code(codes)}. {found[0]}"
        notify(workspace, "doubt", text, list(map(asdict, found)), progress)


def tell_of_upgrade(workspace: Workspace, waiting: Sequence[Waiting], progress: Progress) -> None:
    """Once for each market and reason, however many nights the days wait."""
    if not section(workspace, Notify).webhook:
        return
    memo = workspace.root / "scratch" / TOLD_OF_UPGRADE
    told = set(memo.read_text("utf-8").splitlines()) if memo.exists() else set()
    news = {f"{versions()['gridtally']} {each.market} {reason}" for each in waiting for reason in each.reasons}
    if news - told:
        items, count = list(map(asdict, waiting)), sum(each.days for each in waiting)
        notify(workspace, "upgrade", waiting_sentence(waiting), items, progress, count=count)
    if news != told:
        memo.write_text("\n".join(sorted(news)), "utf-8")


def tell_of_days(before: Ledger, progress: Progress) -> None:
    """Only of days with a new version, so that a standing doubt or hold is not told again each time."""
    if not section(before.workspace, Notify).webhook:
        return
    send_waiting(before.workspace, progress)  # Even on a night with nothing new to tell.
    after = before.caught_up()
    changed = [key for key, version in after.days.items() if version.run.sequence > len(before.runs)]
    doubt = money_in_doubt(after, changed, most=MOST_ITEMS)
    if any(total.settled for total in doubt.totals):
        largest = doubt.days[0]
        sentences = [
            f"Money in doubt on {counted(doubt.count, 'resource-day')}: {by_code(doubt.codes)}.",
            *total_sentences(doubt),
            f"The largest is {day_heading(largest)}. {largest.findings[0].message}",
        ]
        items = list(map(asdict, doubt.days))
        notify(after.workspace, "doubt", " ".join(sentences), items, progress, count=doubt.count, doubt=doubt)
    _tell_of_holds(after, changed, doubt, progress)


def _tell_of_holds(ledger: Ledger, changed: list[MarketDay], doubt: MoneyInDoubt, progress: Progress) -> None:
    if found := holds(ledger, changed):
        found.sort(key=lambda hold: not hold.settled_in)
        days = {(hold.resource_id, hold.trade_date): hold.settled_in for hold in found}
        lost = sum(map(bool, days.values()))
        text = f"{counted(len(days), 'resource-day')} held" + (f", {lost:,} of them once settled" if lost else "")
        sentences = [f"{text}.", *(total_sentences(doubt, held_only=True) if lost else ()), found[0].message]
        notify(ledger.workspace, "hold", " ".join(sentences), list(map(asdict, found)), progress, doubt=doubt)
