"""Cohorts for participants whom the data do not group: by dose, by meeting and by planned size."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from designs.conduct.meetings import Meeting
from reportgen.inputs.specs.expected_data import ExpectedData
from reportgen.inputs.trial_data.record import Group, Record


def inferred_cohorts(
    expected: ExpectedData, records: Sequence[Record], backfill: Sequence[Record]
) -> list[Group]:
    """`records` are in the order treated, and without the backfill."""
    cohorts: list[Group] = []
    for run in _runs(expected.meetings, records, backfill):
        sizes = expected.cohort_sizes_after(len(cohorts))
        # Between two meetings, the size may have been amended before these participants or after.
        totals = (sum(r.patients for r in run), len(run))
        size = next((s for s in sizes if any(total % s == 0 for total in totals)), max(sizes))
        cohorts += _split(run, size, expected.as_of is not None)
    return cohorts


def _runs(
    meetings: Sequence[Meeting], records: Sequence[Record], backfill: Sequence[Record]
) -> Iterator[Group]:
    """Consecutive participants at one dose, with no meeting between them that chose a next dose."""
    deciding = [meeting for meeting in meetings if meeting.decided.action not in ("fill", "wait")]
    run: Group = list(records[:1])
    so_far = Counter[float]()
    for before, record in pairwise(records):
        so_far[before.dose] += 1
        treated = so_far[before.dose]
        treated += sum(b.dose == before.dose and b.position < record.position for b in backfill)
        if record.dose != before.dose or any(
            _is_between(meeting, before, record, treated) for meeting in deciding
        ):
            yield run
            run = []
        run.append(record)
    yield from filter(None, [run])


def _is_between(meeting: Meeting, before: Record, after: Record, treated: int) -> bool:
    """`treated` counts all who had received their dose, up to the first of the two."""
    seen = meeting.saw(before.dose).treated
    if not (before.start and after.start):
        return treated == seen and (
            before.dose in meeting.decided.doses or bool(meeting.decided.stop)
        )
    day = meeting.as_of or meeting.day
    if not before.position <= day <= after.position:
        return False
    return treated == seen or (treated < seen and after.position > day)


def _split(run: Group, size: int, may_be_filling: bool) -> list[Group]:
    """In cohorts of this size. The last takes the rest, unless a cohort may be filling.

    Those who began on one day stay together, since nothing says which of them came first.
    """
    cohorts: list[Group] = [[]]
    left, filled = sum(record.patients for record in run), 0
    for record in run:
        is_same_day = filled and record.start and record.start == cohorts[-1][-1].start
        if filled >= size and (left >= size or may_be_filling) and not is_same_day:
            cohorts.append([])
            filled = 0
        cohorts[-1].append(record)
        filled, left = filled + record.patients, left - record.patients
    return cohorts
