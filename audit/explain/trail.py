"""Follows result rows to the rows behind them, by the selectors that their own runs recorded."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from functools import cache

from gridtally.audit.explain import scope
from gridtally.audit.explain.baselines.loads import estimates_of
from gridtally.audit.explain.declarations import Selector, meets
from gridtally.audit.explain.enrolments import Enrolments
from gridtally.audit.explain.estimates import made_from
from gridtally.audit.explain.evidence import PAYOUTS, Choices, Evidence, Found, every_ask
from gridtally.audit.explain.formula import terms_of
from gridtally.audit.explain.in_force import in_force
from gridtally.audit.explain.lookup import Ask, Lookup, Row
from gridtally.markets.clocks import EARLIEST, LATEST
from gridtally.markets.contracts import price_stage
from gridtally.quality.inputs import INPUTS
from gridtally.store.inputs.windows import merged
from gridtally.store.ledger.runs import Ledger

EXPLAINED = (
    "settlement_lines",
    "baselines",
    "availability",
    "performance",
    "site_performance",
    "dispatch",
    "compliance",
    PAYOUTS,
)
NAMING = ("run_id", "resource_id", "site_id", "interval_start", "line_id", "payout_id")
REGISTRATION, ENROLMENT = Selector(table="resources"), Selector(table="sites")
BEHIND_ESTIMATES = Selector(table="meter")
# A selector may need what another found, so they are answered in this order, and then all the rest.
WAVES = (("workings", "baseline_days"), ("events", "lap_factors"))


class Trail:
    """Where a row rests on results of more than `most_days` other days, those are not followed.

    Without `with_ranges`, the many readings of a baseline are asked for but not fetched.
    """

    def __init__(self, ledger: Ledger, most_days: int | None = None, *, with_ranges: bool = True) -> None:
        self.lookup = Lookup(ledger)
        self.enrolments = Enrolments(self.lookup)
        self.most_days, self.with_ranges = most_days, with_ranges
        self._day = cache(self._resource_days)
        self._first_hours = cache(self._first_baseline_hours)
        self._registered = cache(self._registrations)
        self._filling = cache(self._estimates_of_day)

    def follow(self, rows: Sequence[tuple[str, Row]]) -> list[Evidence]:
        """The evidence for each (table, row)."""
        known: dict[tuple, Evidence] = {}
        waiting: list[Evidence] = []

        def subject(table: str, row: Row) -> Evidence:
            key = (table, *map(row.get, NAMING))
            if key not in known:
                known[key] = self.subject(table, row)
                waiting.append(known[key])
            return known[key]

        roots = [subject(*each) for each in rows]
        while waiting:
            level = waiting.copy()
            waiting.clear()
            for wave in WAVES:
                self._find(level, wave.__contains__)
            self._find(level, lambda table: not any(table in wave for wave in WAVES))
            self._find_estimates(level)
            for each in level:
                results = (found for found in each.found if found.selector.table in EXPLAINED)
                each.behind = [subject(found.selector.table, row) for found in results for row in found.rows]
        return roots

    def subject(self, table: str, row: Row) -> Evidence:
        """A row with its resource-day, registration and declaration, before anything is looked up."""
        run, name, day = self.lookup.runs[row["run_id"]], row["resource_id"], row["trade_date"]
        days, families = self._day(run.sequence, row["market"], day)
        seen = self.lookup.inputs_seen_by(run)
        registration, aggregates = self.registration(seen, name, day), self._registered(seen)[1]
        facts: Row = dict(registration[0]) if registration else {"aggregate_id": name, "family_id": name}
        facts = aggregates.get(facts["aggregate_id"], {}) | facts | days.get(name, {}) | row
        facts["minutes"] = (row["interval_end"] - row["interval_start"]) // timedelta(minutes=1)
        if detail := row.get("detail"):
            facts["product"] = detail.removesuffix("_real_time").partition("_payee_")[0]
            facts["stage"] = "real_time" if detail.endswith("real_time") else "day_ahead"
        if table == "baselines":
            facts["first_event_hour"] = self._first_hours(run.sequence, row["market"], day)[name]
        if contract := self.lookup.rules(run.id).contracts.get(facts.get("program", "")):
            facts |= {"is_contract": True, "price_stage": price_stage(contract, day)}
        if table == PAYOUTS:
            facts["weighs"] = self._weighs(row, facts)
        declared = self.lookup.declarations(run.id).of(table, facts)
        family = tuple(families[facts["family_id"]])
        evidence = Evidence(table, row, run, self.lookup.rules(run.id), facts, family, declared)
        if load := facts.get("parent_id"):
            rows = (row for own in self._registered(seen)[0].values() for row in own)
            evidence.siblings = tuple(r["resource_id"] for r in rows if r["parent_id"] == load and _covers(r, day))
        evidence.found.append(Found(REGISTRATION, [], registration))
        if "site_id" in row:
            evidence.found.append(Found(ENROLMENT, [], enrolled := self.enrolments.of_site(evidence)))
            for pool in {each["resource_id"] for each in enrolled if table == PAYOUTS}:
                _, left_out = self.enrolments.in_resource(evidence, pool)
                evidence.left_out += (each for each in left_out if each[0]["site_id"] == row["site_id"])
        if not declared.model:
            evidence.notes.append(f"Run {run.id} did not record which inputs this row reads.")
        return evidence

    def _weighs(self, payout: Row, facts: Row) -> str:
        """What was measured for its weight, even if that came to nothing and the nominations were used."""
        book = self.lookup.rules(payout["run_id"]).book(payout["market"], facts.get("program"))
        usual = book.charges[payout["charge"]].shared_by
        return "shortfall" if usual == "charges" else usual

    def registration(self, sequence: int, resource: str, day: date) -> list[Row]:
        return [row for row in self._registered(sequence)[0][resource] if _covers(row, day)]

    def _resource_days(self, sequence: int, market: str, day: date) -> tuple[dict[str, Row], dict[str, list[str]]]:
        rows = self.lookup.rows(self.lookup.results(sequence, "resource_days", [(market, day)]))
        families = defaultdict(list)
        for row in sorted(rows, key=lambda row: row["resource_id"]):
            families[row["family_id"]].append(row["resource_id"])
        return {row["resource_id"]: row for row in rows}, families

    def _first_baseline_hours(self, sequence: int, market: str, day: date) -> Row:
        baselines = self.lookup.results(sequence, "baselines", [(market, day)])
        firsts = self.lookup.rows(f"select resource_id, min(interval_start) as hour from ({baselines}) group by all")
        return {row["resource_id"]: row["hour"] for row in firsts}

    def _registrations(self, sequence: int) -> tuple[dict[str, list[Row]], dict[str, Row]]:
        reader, registered = self.lookup.reader(sequence), defaultdict(list)
        for row in self.lookup.rows(reader.rows("resources")):
            registered[row["resource_id"]].append(row)
        return registered, {row["aggregate_id"]: row for row in self.lookup.rows(reader.rows("aggregates"))}

    def _find(self, subjects: Sequence[Evidence], is_due: Callable[[str], bool]) -> None:
        plans = [
            (subject, selector, [self._asks(subject, selector, words) for words in (selector.of, selector.otherwise)])
            for subject in subjects
            for selector in subject.declared.reads
            if is_due(selector.table) and _applies(subject, selector)
        ]
        for subject, selector, choices in plans:
            subject.asked.append((selector, choices))
        plans = [plan for plan in plans if self.with_ranges or not plan[1].in_ranges]
        answers = self.lookup.answer(ask for *_, choices in plans for ask in every_ask(choices))
        for subject, selector, choices in plans:
            if (found := selected(subject, selector, choices, answers)).rows:
                subject.found.append(found)

    def _asks(self, subject: Evidence, selector: Selector, words: Sequence[str]) -> list[list[Ask]]:
        """A list for each owner."""
        if not words:
            return []
        sequence = self.lookup.inputs_seen_by(subject.run) if selector.table in INPUTS else subject.run.sequence
        windows = [(EARLIEST, LATEST)] if selector.table == "aggregates" else scope.windows(subject, selector)
        owners = scope.owners(subject, words)
        if selector.table == "meter":
            owners = [meter for owner in owners for meter in self._meters(subject, owner)]
        asks = [
            [Ask(sequence, selector.table, subject.row["market"], owner, *window) for window in windows]
            for owner in owners
        ]
        if selector.table in EXPLAINED and selector.over != "own" and self.most_days is not None:
            days = {day for own in asks for ask in own for day in ask.days(self.lookup.ledger.markets)}
            if len(days) > self.most_days:
                subject.notes.append(
                    f"The workings cover {len(days)} days. To follow one to its inputs, run `gridtally explain "
                    f"--resource ID --day DAY --table {selector.table} --run {subject.run.id}`."
                )
                return []
        return asks

    def _meters(self, subject: Evidence, owner: str) -> list[str]:
        """A resource with sites has their meters, and their enrolments are then among the subject's inputs."""
        if owner == subject.row.get("site_id"):
            return [owner]
        counted, left_out = self.enrolments.in_resource(subject, owner)
        if owner not in subject.metered:
            subject.metered.append(owner)
            subject.left_out += left_out
            subject.found += [Found(ENROLMENT, [], counted)] if counted else []
        return [row["site_id"] for row in counted] or [owner]

    def _estimates_of_day(self, sequence: int, market: str, day: date) -> dict[str, list[Row]]:
        by_meter = defaultdict(list)
        rows = self.lookup.rows(self.lookup.results(sequence, "estimates", [(market, day)]), "used_for = 'day'")
        for row in sorted(rows, key=lambda row: row["interval_start"]):
            by_meter[row["meter_id"]].append(row)
        return by_meter

    def _find_estimates(self, subjects: Sequence[Evidence]) -> None:
        """Those in the time whose readings each subject asked for, and then the readings that they were made from."""
        wanted: list[tuple[Evidence, Row, list[Ask]]] = []
        for subject in subjects:
            market = subject.row["market"]
            filling, earlier = self._filling(subject.run.sequence, market, subject.row["trade_date"]), defaultdict(list)
            for row in estimates_of(subject):
                earlier[row["meter_id"]].append(row)
            found = {
                id(row): row
                for selector, choices in (subject.asked if filling or earlier else ())
                if selector.table == "meter"
                for ask in every_ask(choices)
                for row in (earlier if selector.in_ranges else filling).get(ask.owner, ())
                if row["interval_start"] < ask.end and ask.start < row["interval_end"]
            }
            subject.estimates = [row for row in found.values() if row["used_for"] == "day"]
            by_meter: dict[tuple, list] = defaultdict(list)
            for row in found.values():
                whose = (self.lookup.inputs_seen_by(subject.run), "meter", market, row["meter_id"])
                by_meter[whose] += (windows := made_from(row, subject.clock))
                wanted.append((subject, row, [Ask(*whose, *window) for window in windows]))
            for whose, windows in by_meter.items():
                subject.asked.append((BEHIND_ESTIMATES, [[[Ask(*whose, *window) for window in merged(windows)]]]))
        answers = self.lookup.answer(ask for *_, asks in wanted for ask in asks)
        for subject, row, asks in wanted:
            subject.estimated_from[row["meter_id"], row["interval_start"]] = [r for ask in asks for r in answers[ask]]


def _covers(registration: Row, day: date) -> bool:
    return (registration["valid_from"] or day) <= day <= (registration["valid_to"] or day)


def _applies(subject: Evidence, selector: Selector) -> bool:
    """A selector that only gives terms which this row's formula lacks is passed over."""
    is_needed = not selector.gives or any(name in subject.terms for name in selector.gives)
    return is_needed and meets(subject.facts, selector.when)


def selected(subject: Evidence, selector: Selector, choices: Choices, answers: dict[Ask, list[Row]]) -> Found:
    for choice in choices:
        if rows := [row for asks in choice for row in _owned(subject, selector, asks, answers)]:
            return Found(selector, [(ask.start, ask.end) for ask in choice[0]], rows)
    return Found(selector, [], [])


def _owned(subject: Evidence, selector: Selector, asks: list[Ask], answers: dict[Ask, list[Row]]) -> list[Row]:
    same = ("charge", "detail", "interval_start") if selector.table == "workings" else selector.same
    condition = selector.where | {name: subject.facts.get(name) for name in same}
    rows = list({id(row): row for ask in asks for row in answers[ask]}.values())
    if condition:
        rows = [row for row in rows if meets(row, condition)]
    if selector.table == "resources":
        return [row for row in rows if _covers(row, subject.row["trade_date"])]
    if selector.table == "workings":
        return sorted(rows, key=lambda row: (row["part_start"], list(terms_of(row["terms"]))))
    return in_force(selector.table, rows, [(ask.start, ask.end) for ask in asks], selector.prefer, subject)
