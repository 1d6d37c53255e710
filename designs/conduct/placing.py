"""Where each recorded meeting falls among today's cohorts, which may since have been corrected."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from designs.conduct.meetings import Meeting
from designs.trial.cohort import Cohort

# In participants: how much better another place must fit the counts, for each cohort of distance.
_COST_OF_MOVING = 1.5

Treated = Counter[float]  # by dose


def placed(meetings: Sequence[Meeting], cohorts: Sequence[Cohort]) -> list[Meeting]:
    """The meetings, each with the last cohort before it as today's data number them.

    Rows may have been lost, added or regrouped, so the number on record is only the first guess.
    """
    if not meetings:
        return []
    own = [_treated([cohort]) for cohort in cohorts]
    most = list(accumulate((_treated([c, *c.backfill]) for c in cohorts), initial=Treated()))
    least = [Treated(), *map(Counter.__add__, most, own)]
    numbers = [_by_dates(each, cohorts, _by_counts(each, least, most)) for each in meetings]
    in_order = reversed(list(accumulate(reversed(numbers), min)))
    return [replace(each, last_cohort=n) for each, n in zip(meetings, in_order, strict=True)]


def _treated(groups: Sequence[Cohort]) -> Treated:
    found = Treated()
    for group in groups:
        found[group.dose] += group.patients + group.not_evaluable
    return found


def _by_counts(meeting: Meeting, least: Sequence[Treated], most: Sequence[Treated]) -> int:
    """After each cohort, a meeting saw at `least` its participants, and at `most` its backfill too."""
    seen = Treated({dose: counts.treated for dose, counts in meeting.counts.items()})

    def cost(number: int) -> tuple[float, int]:
        misfit = (least[number] - seen).total() + (seen - most[number]).total()
        distance = abs(number - meeting.last_cohort)
        return misfit and misfit + _COST_OF_MOVING * distance, distance

    recorded = min(meeting.last_cohort, len(most) - 1)
    return min(range(len(most)), key=cost) if cost(recorded)[0] else recorded


def _by_dates(meeting: Meeting, cohorts: Sequence[Cohort], number: int) -> int:
    """A cohort that began before the meeting did not follow it, whenever its rows were entered."""
    day = meeting.day
    while number and (cohorts[number - 1].began_on or day) > day:
        number -= 1
    for cohort in cohorts[number:]:
        began = cohort.began_on or day
        # The dose may have been known before the meeting's date: from the rules, or from its data.
        was_known = not meeting.ruling.dose or began >= (meeting.as_of or day)
        if began >= day or (was_known and cohort.dose in meeting.decided.doses):
            break
        number += 1
    return number
