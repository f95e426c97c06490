"""Why a line moved: what differs, between its two runs, among the rows and parameters that it reads."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache

from gridtally.audit.diff.enrolments import OF_LOAD, changed_enrolments, differ_in
from gridtally.audit.diff.lines import Move
from gridtally.audit.explain.citations import cite, values_of
from gridtally.audit.explain.declarations import Selector
from gridtally.audit.explain.evidence import LINES, WITH_METHOD, Choices, Evidence, every_ask
from gridtally.audit.explain.formula import terms_of
from gridtally.audit.explain.lookup import Ask, Row
from gridtally.audit.explain.trail import Trail, selected
from gridtally.audit.explain.wording import exact, pairs, said, span
from gridtally.markets.calendars import holiday_changes
from gridtally.markets.clocks import EARLIEST, LATEST, Clock
from gridtally.quality.inputs import INPUTS
from gridtally.store.inputs.windows import Window, merged
from gridtally.store.ledger.runs import Run

Change = tuple[str, Row | None, Row | None]
# A change to these alone moves no amount.
INCIDENTAL = ("valid_from", "valid_to", "requested_on", "quality", "reason")


def find_causes(trail: Trail, moves: Sequence[Move], before: int, after: int) -> None:
    """Fills in each move's causes, a day at a time."""
    by_day: dict[tuple[str, date], list[Move]] = defaultdict(list)
    for move in moves:
        by_day[move.line["market"], move.line["trade_date"]].append(move)
    for key, own in by_day.items():
        Versions(trail, *(trail.lookup.after(n).days[key].run for n in (before, after))).explain(own)


class Versions:
    """The two runs that hold the versions of one market-day."""

    def __init__(self, trail: Trail, old: Run, new: Run) -> None:
        self.trail, self.lookup, self.runs = trail, trail.lookup, (old, new)
        self.states = [self.lookup.inputs_seen_by(run) for run in self.runs]
        before, after = ({s.source_id: s for s in self.lookup.after(state).sources} for state in self.states)
        self.changed = [(before | after)[source_id] for source_id in before.keys() ^ after.keys()]
        self.spans = {
            table: merged((s.start or EARLIEST, s.end or LATEST) for s in self.changed if s.table == table)
            for table in INPUTS
        }
        self.answers: dict[Ask, list[Row]] = {}
        self._enrolled = cache(lambda *asked: list(changed_enrolments(trail.enrolments, self.states, *asked)))

    def explain(self, moves: Sequence[Move]) -> None:
        sides = [(move, line) for move in moves for line in (move.before, move.after) if line]
        roots: dict[int, list[Evidence]] = defaultdict(list)
        for (move, _), root in zip(sides, self.follow([(LINES, line) for _, line in sides]), strict=True):
            roots[id(move)].append(root)
        for move in moves:
            found = [cause for root in roots[id(move)] for cause in self._causes(move, root)]
            move.causes = list({cause["text"]: cause for cause in found}.values()) or self.suspects(roots[id(move)][0])

    def follow(self, rows: Sequence[tuple[str, Row]]) -> list[Evidence]:
        """Their evidence. What it asked for is then fetched as each of the two runs saw it."""
        roots = self.trail.follow(rows)
        subjects = {subject for root in roots for subject in root.walk()}
        asks = (ask for subject in subjects for _, choices in self._touched(subject) for ask in every_ask(choices))
        self.answers = self.lookup.answer(ask._replace(sequence=state) for ask in asks for state in self.states)
        return roots

    def behind(self, root: Evidence, moved_terms: set[str] | None = None, with_inputs: bool = True) -> Iterator[Row]:
        """What differs among the rows and parameters behind a root, of whose terms only some may have moved."""
        for subject in dict.fromkeys(root.walk()) if with_inputs else ():
            changes = [*self._registration(subject), *self._inputs(subject, moved_terms if subject is root else None)]
            yield from (_input_cause(change, root.clock) for change in changes if _matters(change))
            for resource in subject.metered:
                yield from self.enrolments(subject, resource, (subject.row["trade_date"],) * 2, OF_LOAD)
        for subject in dict.fromkeys(root.walk()):
            yield from self.parameters(subject)

    def enrolments(
        self, subject: Evidence, resource: str, days: Sequence[date], columns: Sequence[str], site: str | None = None
    ) -> Iterator[Row]:
        """The resource's enrolments, or one site's, that differ in these columns between the first day and the last."""
        for old, new in self._enrolled(resource, *days) if self.spans["sites"] else ():
            if site in (None, (old or new)["site_id"]) and differ_in(columns, old, new):
                yield _input_cause(("sites", old, new), subject.clock)

    def _touched(self, subject: Evidence) -> Iterator[tuple[Selector, Choices]]:
        """What it asked of the tables and times in which a file has come or gone."""
        for selector, choices in subject.asked:
            spans = self.spans.get(selector.table)
            if spans and any(ask.start < end and start < ask.end for ask in every_ask(choices) for start, end in spans):
                yield selector, choices

    def _causes(self, move: Move, root: Evidence) -> Iterator[Row]:
        old, new = (terms_of(line["terms"] if line else None) for line in (move.before, move.after))
        moved = {name for name in old | new if old.get(name) != new.get(name)}
        return self.behind(root, moved, len(moved) == len(old | new) or not moved <= root.parameters.keys())

    def _registration(self, subject: Evidence) -> Iterator[Change]:
        name, day = subject.row["resource_id"], subject.row["trade_date"]
        old, new = (next(iter(self.trail.registration(state, name, day)), None) for state in self.states)
        if old and new and _differing("resources", old, new):
            yield "resources", old, new

    def _inputs(self, subject: Evidence, moved_terms: set[str] | None) -> Iterator[Change]:
        for selector, choices in self._touched(subject):
            if moved_terms is None or not selector.gives or moved_terms.intersection(selector.gives):
                old, new = (
                    selected(
                        subject,
                        selector,
                        [[[ask._replace(sequence=state) for ask in owner] for owner in choice] for choice in choices],
                        self.answers,
                    )
                    for state in self.states
                )
                yield from _changes(selector.table, old.rows, new.rows, old.windows or new.windows)

    def parameters(self, subject: Evidence) -> Iterator[Row]:
        market, day = subject.row["market"], subject.row["trade_date"]
        books = [self.lookup.rules(run.id) for run in self.runs]
        if books[0] is books[1]:
            return
        scope = subject.row["method"] if subject.table in WITH_METHOD else market
        program = subject.facts.get("program")
        sets = [
            book.book(market, program).parameters if scope == market else book.methods.get(scope, {}) for book in books
        ]
        for name, parameter in subject.parameters.items():
            old, new = (own[name].value(day) if name in own else None for own in sets)
            if old != new and parameter.unit != "code":
                is_term = scope == market and name not in subject.rules.markets[market].parameters
                owner = program if is_term else scope
                yield {
                    "kind": "parameter",
                    "name": name,
                    "scope": owner,
                    "before": exact(old, subject.clock),
                    "after": exact(new, subject.clock),
                    "text": f"parameter {owner}.{name}: {said(old, subject.clock)} became {said(new, subject.clock)}",
                }
        if subject.table in WITH_METHOD and holiday_changes(*(book.markets[market].holidays for book in books)) != []:
            yield {"kind": "holidays", "text": f"the holidays of {market} changed"}

    def suspects(self, root: Evidence) -> list[Row]:
        """Where no row or parameter that it cites has changed: what else differs between the two runs."""
        market, said_of = root.row["market"], []
        old, new = (self.lookup.rules(run.id) for run in self.runs)
        if holiday_changes(old.markets[market].holidays, new.markets[market].holidays) != []:
            said_of.append(f"the holidays of {market}")
        program = root.facts.get("program")
        if (old.book(market, program).parameters, old.methods) != (new.book(market, program).parameters, new.methods):
            said_of.append("parameters on other days")
        if self.runs[0].manifest.versions != self.runs[1].manifest.versions:
            said_of.append("the version of gridtally")
        said_of += sorted({source.file for source in self.changed})
        listed = ", ".join(said_of[:10]) + (f" and {len(said_of) - 10} more" if said_of[10:] else "")
        return [
            {"kind": "untraced", "text": f"not traced to one row; the runs differ in {listed or 'nothing recorded'}"}
        ]


def _changes(table: str, old: Sequence[Row], new: Sequence[Row], windows: Sequence[Window]) -> Iterator[Change]:
    """A row has changed unless the other side says the same for all of its time within the windows."""

    def unmatched(rows: Sequence[Row], others: Sequence[Row]) -> list[Row]:
        said_over = defaultdict(list)
        for row in others:
            said_over[_saying(table, row)].append(_span(row, windows))
        covered = {saying: merged(spans) for saying, spans in said_over.items()}
        return [
            row
            for row in rows
            for start, end in [_span(row, windows)]
            if not any(first <= start and end <= last for first, last in covered.get(_saying(table, row), ()))
        ]

    gone, come = unmatched(old, new), unmatched(new, old)
    key = [name for name in INPUTS[table].key if name != "submitted_at"]
    paired: set[int] = set()
    for row in come:
        start, end = _span(row, windows)
        rivals = [
            other
            for other in gone
            for first, last in [_span(other, windows)]
            if first < end and start < last and all(other[name] == row[name] for name in key)
        ]
        alike = [other for other in rivals if all(other[name] == row[name] for name in INPUTS[table].within)]
        paired.update(map(id, alike))
        yield from ((table, other, row) for other in alike)
        if not alike:
            yield table, None, row
    yield from ((table, row, None) for row in gone if id(row) not in paired)


def _saying(table: str, row: Row) -> tuple:
    return tuple(row[name] for name in INPUTS[table].names if not name.startswith("interval_"))


def _span(row: Row, windows: Sequence[Window]) -> Window:
    start, end = row.get("interval_start", windows[0][0]), row.get("interval_end", windows[-1][1])
    inside = [(max(start, first), min(end, last)) for first, last in windows if first < end and start < last]
    return inside[0][0], inside[-1][1]


def _differing(table: str, old: Row, new: Row) -> list[str]:
    return [name for name in INPUTS[table].names if not name.startswith("interval_") and old[name] != new[name]]


def _matters(change: Change) -> bool:
    table, old, new = change
    idle = (*INCIDENTAL, "max_mw") if table == "resources" else INCIDENTAL
    names = _differing(table, old, new) if old and new else []
    return not names or any(name not in idle for name in names)


def _input_cause(change: Change, clock: Clock) -> Row:
    table, old, new = change
    before, after = (row and cite(table, row, clock) for row in (old, new))
    if old and new and (names := _differing(table, old, new)):
        what = pairs({name: value for name, value in values_of(table, new).items() if name in INPUTS[table].key}, clock)
        when = f", {span(new['span_start'], new['span_end'], clock)}" if "span_start" in new else ""
        if table == "sites":
            when, names = _dates(new), [name for name in names if name not in INCIDENTAL]
        how = "; ".join(f"{name} {said(old[name], clock)} became {said(new[name], clock)}" for name in names)
        text = f"{table}: {what}{when}: {how}  [{new['file']}, row {new['row']}; was {old['file']}, row {old['row']}]"
    else:
        text = "; ".join(f"{word} {node.label}" for word, node in (("no longer", before), ("now", after)) if node)
    sides = {"before": before and before.facts, "after": after and after.facts}
    return {"kind": "input", "table": table, **sides, "text": text}


def _dates(enrolment: Row) -> str:
    return "".join(f" {word} {enrolment[f'valid_{word}']}" for word in ("from", "to") if enrolment[f"valid_{word}"])
