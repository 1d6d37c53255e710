"""Word a reading's refusals. A mend is offered only once it has been tried, and says what it does."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from reportgen.inputs.specs.data_section import DATES, DataSection, Settings, as_yaml
from reportgen.inputs.trial_data.left_out_dlts import dlts_left_out
from reportgen.inputs.trial_data.proposing.values import for_unknown_values
from reportgen.inputs.trial_data.reading import Reading
from reportgen.inputs.trial_data.table import Refusal, Table
from reportgen.numbers import counted, listing, runs
from reportgen.problems import Problem, quoted

_MOST_TRIED = 12  # kinds of refusal whose mends are tried; a file with more is mended in rounds

Reader = Callable[[DataSection], Reading]


class _Tried(NamedTuple):
    """A mend that settles its refusal, and the reading that it gives."""

    section: DataSection
    reading: Reading
    new_refusals: list[Refusal]


def problems_of(reading: Reading, stated: DataSection, read_by: Reader) -> list[Problem]:
    """In the order of the rows. `read_by` reads the same file by another section."""
    problems, offered = [], dict[str, str]()
    proposals: dict[int, list[Settings]] = {}
    for refusal in sorted(reading.table.refusals, key=lambda r: r.problem.line or 0):
        mends, problem = _mends_of(reading.table, refusal, proposals), refusal.problem
        if (key := repr(mends)) in offered:
            more = ". The change above settles this too" if "\n" in offered[key] else ""
        elif mends and len(offered) < _MOST_TRIED:
            tried = [t for mend in mends for t in _tried(reading, refusal, stated, mend, read_by)]
            more = offered[key] = _offer(reading, refusal, stated, tried)
        else:
            more = ""
        problems.append(replace(problem, message=problem.message + more))
    return problems


def _mends_of(
    table: Table, refusal: Refusal, known: dict[int, list[Settings]]
) -> Sequence[Settings]:
    if not refusal.unknown_value or refusal.column is None:
        return refusal.mends
    if refusal.column not in known:
        known[refusal.column] = for_unknown_values(table, refusal.column)
    return known[refusal.column]


def _tried(
    before: Reading,
    refusal: Refusal,
    stated: DataSection,
    mend: Settings,
    read_by: Reader,
    may_add: bool = True,
) -> Iterator[_Tried]:
    """The mend, if it works. Where it leaves a question about its own column, each answer to that."""
    section = stated.with_settings(mend)
    after = read_by(section)
    table, known = after.table, {each.problem for each in before.table.refusals}
    if any(each.problem == refusal.problem for each in table.refusals):
        return
    new = [each for each in table.refusals if each.problem not in known]
    headers = [name for names in mend.get("columns", {}).values() for name in names]
    own = {refusal.column, *table.places_of([*headers, *mend.get("where", ())])} - {None}
    own |= {i for role in DATES for i in table.columns.get(role, ()) if "date_order" in mend}
    questions = [each for each in new if each.column in own or after.reader is None]
    if not questions:
        yield _Tried(section, after, new)
    elif may_add:
        for answer in _mends_of(table, questions[0], {}):
            yield from _tried(before, questions[0], section, answer, read_by, may_add=False)


def _offer(before: Reading, refusal: Refusal, stated: DataSection, tried: list[_Tried]) -> str:
    """What follows the refusal's message. A mend that drops a DLT is never the first line."""
    tried = [each for each in tried if not each.new_refusals] or tried
    seen = before.counted_dlts
    for each in tried:
        seen |= each.reading.counted_dlts | _newly_left_out(before, each.reading)
    safe = [each for each in tried if not seen - each.reading.counted_dlts]
    if tried and not safe:
        old, new = stated.as_written(), tried[0].section.as_written()
        change = as_yaml({key: value for key, value in new.items() if old.get(key) != value})[1:-1]
        return f". Take care: `{change}` in the data section {_effect(before, tried[0], seen)}"
    lines = [
        f"\n  data: {as_yaml(each.section.as_written())}  # {_effect(before, each, seen)}"
        for each in (*safe, *(each for each in tried if seen - each.reading.counted_dlts))
    ]
    which = "one of these" if lines[1:] else "this"
    how = (
        f"put {which} in place of the spec's data section"
        if stated.as_written()
        else f"add {which} to the spec"
    )
    return f". {refusal.condition or 'To settle it'}, {how}:{''.join(lines)}" if lines else ""


def _newly_left_out(before: Reading, after: Reading) -> Counter[int]:
    found = dlts_left_out(after)
    known = {left.row for left in before.left_out} | {left.row for left in dlts_left_out(before)}
    if before.reader is None:  # no row was read, so only a new filter's work can be the mend's
        own_filters = (None, *before.table.section.where)
        known = {left.row for left in found if left.column in own_filters}
    dropped = Counter({left.row: left.dlts for left in found if left.row not in known})
    if before.reader is not None:  # and those whom the mend makes not evaluable
        read = {record.line for record in before.every_record}
        dropped.update(
            {r.line: r.outcomes.uncounted_dlts for r in after.every_record if r.line not in read}
        )
    return dropped


def _effect(before: Reading, tried: _Tried, seen: Counter[int]) -> str:
    after, parts = tried.reading, []
    dropped = seen - after.counted_dlts
    gone = {r.line for r in before.every_record} | dropped.keys()
    gone &= {left.row for left in after.left_out}
    if gone:
        lost = sum(dropped.pop(row, 0) for row in gone)
        dlts = counted(lost, "DLT") if lost else "no DLT"
        parts.append(f"leaves out {counted(len(gone), 'row')}, with {dlts}")
    if dropped:
        parts.append(f"leaves out {counted(dropped.total(), 'DLT')}, in row {runs(dropped)}")
    if unread := [name for name in tried.section.ignore if name not in before.table.section.ignore]:
        parts.append(f"leaves {listing(map(quoted, unread))} unread")
    if tried.new_refusals:
        place = tried.new_refusals[0].problem.place
        parts.append(
            f"lets the file be read further, to another fault{f' at {place}' * bool(place)}"
        )
    elif not after.table.refusals and after.cohorts:
        parts.append(_counts(after))
    return "; ".join(parts) or "settles this fault"


def _counts(reading: Reading) -> str:
    names, patients, dlts = reading.table.expected.names, Counter[float](), Counter[float]()
    for record in reading.records:
        patients[record.dose] += record.patients
        dlts[record.dose] += record.dlts
    counts = listing(
        f"{dlts[dose]}/{patients[dose]} at {names.dose(dose)}" for dose in sorted(patients)
    )
    latest = f", with {names.dose(reading.cohorts[-1].dose)} given last" * (len(patients) > 1)
    return f"gives DLT counts of {counts}{latest}"
