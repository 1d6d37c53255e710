"""Where a real trial left the rules of its day, or what its committee had decided."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from designs.conduct import history
from designs.conduct.committee import stands
from designs.conduct.course import Conduct, Departure
from designs.conduct.meetings import Meeting
from designs.decisions.offers import doses_given, offers_of
from designs.design import Design
from designs.options.stopping import cohort_sizes, sample_sizes
from designs.time.waiting import Wait
from designs.trial.cohort import Cohort
from designs.trial.states import TOXICITY, States


class Judged(NamedTuple):
    """A cohort's departures, and the participants that it was to have."""

    departures: list[Departure]
    planned_size: int


def of_cohort(
    before: Conduct,
    cohort: Cohort,
    is_new_dose: bool,
    amended: Sequence[Design],
    held: Sequence[Meeting],
) -> Judged:
    """How this cohort's dose and size differ from what was to follow the ones before.

    Nothing says on which day between two meetings the rules were `amended`, so the cohort may have
    the size that either gives. `held` are the meetings between it and the next cohort.
    """
    number, state = len(before.cohorts) + 1, before.without_insertion.states
    dose, designs = before.design.index(cohort.dose), (before.design, *amended)
    if is_new_dose:
        state = replace(state, inserted=np.array([dose], np.int8))
    is_open = bool(before.design.position(state).is_open[dose])
    # DLTs that were entered after a meeting gave the dose do not make it wrong to have given it.
    meeting = None if _has_lapsed(before) else before.awaiting
    is_open |= bool(meeting and cohort.dose in meeting.decided.doses)
    found = list(_of_dose(before, cohort.dose, is_new_dose, is_open))
    if meeting and is_open:
        found = _after_meeting(before, meeting, cohort.dose, is_new_dose, found)
    found += [
        each for each in _of_late_joiners(number, cohort, held) if is_open and not before.stop
    ]

    state = state.at_dose(dose)
    planned = [int(cohort_sizes(design, state).item()) for design in designs]
    planned = [1] * len(planned) if _was_titrating(before) else planned
    sizes = [_of_size(number, cohort, *each, state) for each in zip(designs, planned, strict=True)]
    if sizes[0] and all(sizes):
        reason = next((each.reason for each in held if _ends_filling(each)), None)
        found.append(replace(sizes[0], reason=reason))
    return Judged(found, min(planned))


def _has_lapsed(before: Conduct) -> bool:
    """Whether a DLT occurred between the last meeting's data and this cohort, and undid its decision."""
    meeting, day = before.awaiting, before.day
    if not (meeting and meeting.as_of and day):
        return False
    onsets = (entry.person.events[TOXICITY] or 0 for entry in history.everyone(before.cohorts))
    return any(meeting.as_of < onset < day for onset in onsets) and not stands(before, meeting)


def _was_titrating(before: Conduct) -> bool:
    """Whether the meeting escalated one participant at a time, before a DLT was entered late."""
    meeting = before.awaiting
    if not (meeting and meeting.rules.settings.titration and before.state.by_dose.dlts.any()):
        return False
    singly = all(seen.patients <= 1 and not seen.dlts for seen in meeting.counts.values())
    cap = meeting.rules.settings.titration_cap or meeting.rules.levels[-1]
    return singly and meeting.decided.action == "escalate" and meeting.decided.doses[0] <= cap


def _of_dose(before: Conduct, dose: float, is_new: bool, is_open: bool) -> Iterator[Departure]:
    departure = partial(Departure, len(before.cohorts) + 1, dose=dose)
    proposed = (before.proposed_dose,) if before.proposed_dose else ()
    expected = tuple(doses_given(offers_of(before.design, before.without_insertion)))
    if proposed and not is_new:
        yield departure("insertion_declined", expected_doses=proposed)
    if not is_open:
        yield departure("closed_dose", expected_doses=expected)
    elif before.wait not in (Wait.NO, Wait.SELECTION):
        yield departure("did_not_wait")
    elif is_new and not before.stop:
        if dose not in proposed:
            kind = "other_dose_inserted" if proposed else "inserted_without_trigger"
            yield departure(kind, expected_doses=proposed)
    elif not expected:
        yield departure("after_stop")
    elif dose not in expected:
        yield departure("other_dose", expected_doses=expected)


def _after_meeting(
    before: Conduct, meeting: Meeting, dose: float, is_new: bool, by_rules: list[Departure]
) -> list[Departure]:
    """A cohort that follows a meeting is judged by what was recommended there, on that day's data."""
    departure = partial(Departure, len(before.cohorts) + 1, dose=dose)
    ruling, (action, doses, _) = meeting.ruling, meeting.recommended
    if dose not in meeting.decided.doses:
        if not before.stop and stands(before, meeting):
            return [departure("not_as_decided", expected_doses=meeting.decided.doses)]
        declined = {"insertion_declined": meeting.reason} if ruling.no_insert else {}
        return [replace(each, reason=declined.get(each.kind)) for each in by_rules]
    if ruling.close or ruling.reopen:  # these changed what the rules give
        is_own = ruling.dose or ruling.no_insert
        return [replace(each, reason=meeting.reason) for each in by_rules if is_own]
    if dose in doses:
        return []
    kinds = {
        "wait": "did_not_wait",
        "stop": "after_stop",
        "insert": "other_dose_inserted" if is_new else "insertion_declined",
    }
    kind = kinds.get(action, "inserted_without_trigger" if is_new else "other_dose")
    return [departure(kind, expected_doses=doses, reason=meeting.reason)]


def _of_late_joiners(number: int, cohort: Cohort, held: Sequence[Meeting]) -> list[Departure]:
    """Those who joined the cohort after a meeting had closed its dose, gone below it, or stopped."""
    for meeting in _before(held, max((person.start for person in cohort.people), default=None)):
        if cohort.dose in meeting.closed or meeting.decided.stop:
            kind = "after_stop" if meeting.decided.stop else "closed_dose"
            return [Departure(number, kind, cohort.dose, joined_late=True)]
        if meeting.ruling.dose and meeting.ruling.dose < cohort.dose:
            return [Departure(number, "late_participant", cohort.dose, (meeting.ruling.dose,))]
    return []


def _before(held: Sequence[Meeting], day: float | None) -> list[Meeting]:
    return [meeting for meeting in held if day is not None and meeting.day < day]


def _ends_filling(meeting: Meeting) -> bool:
    return meeting.recommended.action == "fill" and meeting.decided.action != "fill"


def _of_size(
    number: int, cohort: Cohort, design: Design, planned: int, state: States
) -> Departure | None:
    departure, size = partial(Departure, number, dose=cohort.dose), cohort.patients
    enrolled, sample_size = state.enrolled.item() + size, sample_sizes(design, state).item()
    at_dose, most = state.patients[state.current].item() + size, design.settings.max_per_dose
    if size and enrolled > sample_size:
        return departure("over_sample_size", patients=enrolled, expected_patients=sample_size)
    if size and most and at_dose > most:
        return departure("over_max_per_dose", patients=at_dose, expected_patients=most)
    if size != planned and planned > 0:
        return departure("cohort_size", patients=size, expected_patients=planned)
    return None


def of_backfill(
    design: Design, state: States, cohorts: Sequence[Cohort], held: Sequence[Meeting]
) -> Iterator[Departure]:
    """Those of the backfill after the last of these cohorts, each on what was known that day."""
    *earlier, last = cohorts
    for index, group in enumerate(last.backfill if design.settings.backfill else ()):
        before = [*earlier, replace(last, backfill=last.backfill[:index])]
        day = group.people[0].start if group.people else None
        is_open = history.backfill_doses(design, state, before, day)
        for meeting in _before(held, day):
            is_open = [d for d in is_open if d not in meeting.closed and not meeting.decided.stop]
            is_open = [d for d in is_open if all(d < given for given in meeting.decided.doses)]
        if group.dose not in is_open[:1]:
            yield Departure(len(cohorts), "backfill_dose", group.dose, tuple(is_open[:1]))


def settled(conduct: Conduct) -> tuple[Departure, ...]:
    """The trial's departures, but for a shortfall in a cohort that more participants may yet join."""
    is_filling = history.is_filling(conduct.design, conduct.cohorts) or conduct.decided.room
    return without_shortfall(conduct) if is_filling else conduct.departures


def without_shortfall(conduct: Conduct) -> tuple[Departure, ...]:
    """The trial's departures, without the latest cohort's having too few participants."""
    return tuple(
        found
        for found in conduct.departures
        if (found.cohort, found.kind) != (len(conduct.cohorts), "cohort_size")
        or (found.patients or 0) > (found.expected_patients or 0)
    )


def once_filled(now: Conduct) -> Conduct:
    """The cohort in which titration ends is filled, and the data may give all of it one label."""
    last, design = now.cohorts[-1], now.design
    ends_titration = last.dlts or last.dose == design.levels[-1] or design.titration_ends_at
    is_filled = now.planned_size == 1 < last.patients <= design.settings.cohort_size
    if not (design.settings.titration and is_filled and ends_titration):
        return now
    own = (len(now.cohorts), "cohort_size")
    kept = tuple(found for found in now.departures if (found.cohort, found.kind) != own)
    return replace(now, departures=kept, planned_size=design.settings.cohort_size)


def once_closed(conduct: Conduct) -> Conduct:
    """A dated cohort whose dose closed before it was full could not be filled, and is no departure."""
    if conduct.day is None:
        return conduct
    last = conduct.cohorts[-1]
    is_cut_short = last.patients + last.not_evaluable < conduct.planned_size
    if is_cut_short and conduct.closed_for(last.dose):
        return replace(conduct, departures=without_shortfall(conduct))
    return conduct
