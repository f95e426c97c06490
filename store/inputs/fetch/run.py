"""One fetch: asks each feed for its reports, keeps those that are new, and words what could not be had."""

import time
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path

from gridtally.intake.feeds import replies
from gridtally.intake.feeds.download import Client
from gridtally.intake.feeds.replies import NOT_PUBLISHED, Reply
from gridtally.intake.feeds.reports import Request
from gridtally.intake.feeds.retries import Failure
from gridtally.intake.feeds.settings import Feed
from gridtally.intake.reading import Member
from gridtally.quality.findings import SHOWN, Finding
from gridtally.quality.progress import Progress, Tally, tallied
from gridtally.quality.wording import counted
from gridtally.store.inputs.fetch.known import Coverage, Known
from gridtally.store.ledger.runs import Ledger
from gridtally.store.sql import lookup

# So many failures in a row end the asking for one report, and for a whole feed.
REPORT_FAILURES, FEED_FAILURES = 3, 5
HELD = "Days that need its prices are held, and each night asks again."


@dataclass
class Downloads:
    """`files` are new or revised. `seconds` is what each feed took, and `down` are those that were given up on."""

    files: list[Member] = field(default_factory=list)
    unchanged: int = 0
    warnings: list[Finding] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)
    down: set[str] = field(default_factory=set)


class Fetch:
    def __init__(self, ledger: Ledger, scratch: Path, now: datetime, progress: Progress) -> None:
        self.known, self.scratch, self.now, self.progress = Known(ledger), scratch, now, progress
        self.downloads = Downloads()
        self._troubles: dict[tuple[str, str, str, str], list[Request]] = defaultdict(list)

    def run(self, feeds: Mapping[str, Feed], requests: Sequence[Request], limits: Mapping[str, float]) -> Downloads:
        """`limits` are seconds in all, by market. A feed with none may go on for as long as it keeps answering."""
        wanted: dict[str, dict[str, list[Request]]] = {market: defaultdict(list) for market in feeds}
        for request in (each for each in requests if each.market in feeds):
            wanted[request.market][feeds[request.market].address(request)].append(request)
        tally = Tally(self.progress, "Fetching", sum(map(len, wanted.values())))
        for market, feed in feeds.items():
            if files := wanted[market]:
                tally.say(f"Asking the {market.upper()} for {counted(len(files), 'file')}")
                began, after = time.monotonic(), tally.done + len(files)
                if why := self._from_feed(feed, files, limits.get(market), tally.part(len(files))):
                    self.downloads.down.add(market)
                    self.downloads.warnings.append(Finding("warning", "feed_down", f"The {market} feed {why} {HELD}"))
                self.downloads.seconds[market] = time.monotonic() - began
                tally.add(after - tally.done)
        for (market, report, code, said), own in self._troubles.items():
            first, last = min(each.day for each in own), max(each.day for each in own)
            days = f"{first} to {last}" if first < last else first
            what = f"{market} {report}, {days}, {counted(len({each.path for each in own}), 'file')}"
            self.downloads.warnings.append(Finding("warning", code, f"{what}: {said}"))
        return self.downloads

    def _from_feed(
        self, feed: Feed, files: Mapping[str, list[Request]], limit: float | None, progress: Progress
    ) -> str | None:
        """Why it was given up on, if it was."""
        client = Client(feed, time.monotonic() + (feed.deadline_seconds if limit is None else limit))
        if client.lacks_key:
            return f"needs a key, and ${client.key_env} is not set."
        failures: Counter[str | None] = Counter()
        answered: dict[date, bool] = {}
        cause = ""
        for n, (address, own) in enumerate(tallied(list(files.items()), progress, "Fetching")):
            request, left = own[0], f"with {counted(len(files) - n, 'file')} still to ask for"
            if not client.has_time:
                return f"ran out of time{cause and f' after {cause}'}, {left}. See deadline_seconds."
            if failures[None] >= FEED_FAILURES:
                return f"is down ({cause}), and was left {left}."
            if failures[request.report] >= REPORT_FAILURES:
                self._note(own, "feed_failed", f"not asked for, after {REPORT_FAILURES} failures in a row.")
                continue
            is_gone = any(day > request.day and not got and self._is_old(feed, day) for day, got in answered.items())
            reply: Reply | Failure = NOT_PUBLISHED
            if not is_gone or request.revised_for:
                reply = client.get(address, partial(replies.checked, request, self.scratch))
            if isinstance(reply, Reply):
                self._keep(address, own, reply)
            elif reply is NOT_PUBLISHED or reply.status == 404:
                kept = f"it keeps about {feed.operator.kept_days:,} days" if self._is_old(feed, request.day) else ""
                self._note(own, "feed_not_published", f"not published{f' any more, since {kept}' if kept else ' yet'}.")
            elif reply.status in (401, 403):
                remedy = f"Check the key in ${client.key_env}." if client.key_env else "Check its url."
                return f"refused the request ({reply.cause}). {remedy}"
            else:
                cause = reply.cause
                failures.update([None, request.report])
                answered[request.day] = True
                self._note(own, "feed_failed", f"not fetched ({cause}).")
                continue
            failures[None] = failures[request.report] = 0
            if not request.revised_for:
                answered[request.day] = answered.get(request.day, False) or isinstance(reply, Reply)
            if limit is None:
                client.deadline = time.monotonic() + feed.deadline_seconds
        return None

    def _is_old(self, feed: Feed, day: date) -> bool:
        return feed.operator.kept_days is not None and (self.now.date() - day).days > feed.operator.kept_days

    def _keep(self, address: str, own: list[Request], reply: Reply) -> None:
        if self.known.has(address, reply):
            self.downloads.unchanged += 1
        else:
            path = self.scratch / f"fetched-{len(self.downloads.files)}"
            path.write_bytes(reply.body)
            self.downloads.files.append(Member(own[0].name, path, address, datetime.now(UTC)))
        with lookup() as connection:
            connection.register("reply", reply.prices)
            coverage = Coverage(connection, "from reply", own)
        for request in (each for each in own if each.end <= self.now):
            if names := sorted({need.location for need in coverage.lacking(request)}):
                shown = ", ".join(names[:SHOWN]) + f" and {len(names) - SHOWN:,} more" * (len(names) > SHOWN)
                remedy = "A later version may complete it; if none does, check the name."
                self._note([request], "feed_incomplete", f"prices are missing at {shown}. {remedy}")

    def _note(self, own: list[Request], code: str, said: str) -> None:
        self._troubles[own[0].market, own[0].report, code, said] += own
