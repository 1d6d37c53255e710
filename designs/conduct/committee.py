"""The committee's choice of the next dose: made now, or recorded and still to be carried out."""

from dataclasses import replace

import numpy as np

from designs.conduct import history
from designs.conduct.closures import after_closures, stopped
from designs.conduct.course import Conduct
from designs.conduct.filling import filled_first
from designs.conduct.meetings import FOLLOW, Meeting, Ruling, Seen
from designs.conduct.stepping import with_state
from designs.decisions.insertion import insert
from designs.decisions.step import Step
from designs.options.stopping import cohort_sizes
from designs.trial.states import States


class RulingError(Exception):
    """The committee cannot do this. `choice` is a field of its Ruling.

    `reason` is ended, unknown (not a dose of the trial), declined, closed, open, pending or full.
    """

    def __init__(self, choice: str, reason: str) -> None:
        super().__init__(choice, reason)
        self.choice, self.reason = choice, reason


def after_ruling(conduct: Conduct, ruling: Ruling, fills: bool) -> Conduct:
    """What comes next, given the committee's ruling today and any decision of its that stands."""
    if ruling.give and ruling.give in (conduct.proposed_dose, _dose_to_insert(conduct)):
        if ruling.no_insert:
            raise RulingError("give", "declined")
        ruling = ruling._replace(give=None, insert=ruling.give)
    conduct = with_awaited(conduct) if goes_elsewhere(ruling) else conduct
    _check(conduct, ruling)
    conduct = after_closures(stopped(conduct) if ruling.stop else conduct, ruling)
    conduct = filled_first(conduct) if fills else conduct
    conduct = replace(conduct, by_rules=conduct.decided)
    if conduct.stop:
        return conduct
    meeting = conduct.awaiting
    # A meeting that only followed the rules has no say once today's has changed what they allow.
    if meeting and not ruling.dose and (meeting.ruling.dose or ruling == FOLLOW):
        if stands(conduct, meeting):
            return _as_decided(conduct, meeting, ruling)
        if _was_to_be_given(conduct, meeting):
            conduct = replace(conduct, lapsed=meeting)
    declined_before = bool(meeting and meeting.ruling.no_insert and not ruling.dose)
    return _chosen(conduct, ruling._replace(no_insert=ruling.no_insert or declined_before))


def deciding_meeting(conduct: Conduct) -> Meeting | None:
    """The recorded meeting whose decision the trial's next step is, if it is one's."""
    if settled := conduct.ended_at or conduct.standing:
        return settled
    last = conduct.awaiting
    is_same_day = last and conduct.day == last.as_of and history.seen_in(conduct) == last.counts
    return (
        last
        if last and is_same_day and last.decided == conduct.outcome_of(conduct.decided)
        else None
    )


def stands(conduct: Conduct, meeting: Meeting) -> bool:
    """Whether the dose that the latest meeting decided on is still the next one.

    On the same data it is. A dose that the committee named itself also outlasts new data, unless
    they hold a new DLT or have lost a participant, and the rules now give a lower dose or none.
    """
    if not _was_to_be_given(conduct, meeting):
        return False
    [dose], seen = meeting.decided.doses, history.seen_in(conduct)
    if _obstacle(conduct, dose, is_new=meeting.decided.action == "insert"):
        return False
    pairs = [(meeting.saw(each), seen.get(each, Seen())) for each in {*seen, *meeting.counts}]
    is_worse = any(now.dlts > then.dlts or now.patients < then.patients for then, now in pairs)
    return not is_worse or (not conduct.wait and dose <= min(conduct.next_doses, default=0))


def _was_to_be_given(conduct: Conduct, meeting: Meeting) -> bool:
    """Whether the meeting settled on one dose, which nothing since has carried out or overtaken."""
    if len(meeting.decided.doses) != 1 or meeting.decided.action == "fill":
        return False
    seen = history.seen_in(conduct)
    if meeting.ruling.dose or conduct.overstepped:
        return _treated_since(conduct, meeting) < conduct.design.settings.cohort_size
    has_followed_on = conduct.day != meeting.as_of and any(each.pending for each in seen.values())
    return seen == meeting.counts and not has_followed_on


def _treated_since(conduct: Conduct, meeting: Meeting) -> int:
    """Those who have had the meeting's dose since, in a cohort that the data run on from the last.

    A site may label cohorts by their dose. Without dates, only a whole cohort more is taken to be
    a new one, and fewer to be late entries.
    """
    last = conduct.cohorts[-1] if conduct.cohorts else None
    if (
        not last
        or (last.dose,) != meeting.decided.doses
        or meeting.last_cohort < len(conduct.cohorts)
    ):
        return 0
    more = history.seen_in(conduct)[last.dose].treated - meeting.saw(last.dose).treated
    if last.people:
        return max(min(more, sum(person.start >= meeting.day for person in last.people)), 0)
    return more if more >= conduct.design.settings.cohort_size else 0


def _as_decided(conduct: Conduct, meeting: Meeting, today: Ruling) -> Conduct:
    [dose], inserts = meeting.decided.doses, meeting.decided.action == "insert"
    if inserts and today.no_insert:
        return _chosen(conduct, today)
    found = _chosen(conduct, Ruling(insert=dose) if inserts else Ruling(give=dose))
    if begun := _treated_since(conduct, meeting):
        size = cohort_sizes(found.design, found.state.at_dose(found.design.index(dose))).item()
        room = min(size, found.design.settings.cohort_size - begun)
        found = replace(found, decided=replace(found.decided, room=room, move_reasons={}))
    by_committee = meeting.recommended != meeting.decided if inserts else found.by_committee
    return replace(found, standing=meeting, by_committee=by_committee)


def _dose_to_insert(conduct: Conduct) -> float | None:
    """The one that the last meeting inserted, if nobody has received it yet."""
    decided = conduct.awaiting.decided if conduct.awaiting else None
    # For a compared design, a meeting that does not bind it names no dose.
    return next(iter(decided.doses), None) if decided and decided.action == "insert" else None


def _closed_since_the_end(conduct: Conduct, ruling: Ruling) -> bool:
    """As a dose may be while a later stage gives it. Reopening that restarts no enrolment."""
    return conduct.ended_at is not None and ruling.reopen not in conduct.ended_at.closed


def _check(conduct: Conduct, ruling: Ruling) -> None:
    for choice in ("reopen", "give", "insert"):
        if conduct.stop and getattr(ruling, choice):
            is_history = choice == "insert" and ruling.insert == conduct.inserted_dose
            if not (is_history or (choice == "reopen" and _closed_since_the_end(conduct, ruling))):
                raise RulingError(choice, "ended")
    for choice in ("reopen", "close", "give"):
        if getattr(ruling, choice) not in (None, *conduct.doses, _dose_to_insert(conduct)):
            raise RulingError(choice, "unknown")
    if ruling.reopen and not conduct.closed_for(ruling.reopen):
        raise RulingError("reopen", "open")


def _chosen(conduct: Conduct, ruling: Ruling) -> Conduct:
    plain, add = conduct.without_insertion, ruling.insert
    if ruling.give:
        return _given(replace(conduct, decided=plain), ruling.give)
    awaited = None if ruling.no_insert or ruling.give else conduct.awaited
    if add is None and awaited and not _obstacle(conduct, awaited, is_new=True):
        add = awaited
    if add is None or plain.states.has_inserted:
        return replace(conduct, decided=plain) if ruling.no_insert else conduct
    if obstacle := _obstacle(conduct, add, is_new=True):
        raise RulingError("insert", obstacle)
    dose = conduct.design.index(add)
    adding = Step.giving(with_inserted(conduct, plain.states, dose), dose, inserting=True)
    by_committee = add != conduct.proposed_dose
    return replace(conduct, decided=replace(adding, move=plain.move), by_committee=by_committee)


def _given(conduct: Conduct, dose: float) -> Conduct:
    if obstacle := _obstacle(conduct, dose, is_new=False):
        raise RulingError("give", obstacle)
    plain = conduct.decided
    if not conduct.wait and plain.ties == 1 and conduct.next_doses == [dose]:
        return conduct  # the rules' own step, with its reasons
    giving = Step.giving(plain.states, conduct.design.index(dose))
    return replace(conduct, decided=replace(giving, move=plain.move))


def with_inserted(conduct: Conduct, state: States, dose: int) -> States:
    """`state` with this dose as part of the trial."""
    # A dose that would have closed for want of a lower one has not, if one was proposed.
    state = replace(state, ceiling=conduct.state.ceiling)
    return insert(conduct.design, state, np.array([0]), dose)


def goes_elsewhere(ruling: Ruling) -> bool:
    """Whether the committee does something other than go on with the insertion in hand."""
    return bool(ruling.give or ruling.stop or ruling.close)


def with_awaited(conduct: Conduct) -> Conduct:
    """A new dose that someone has received stays in the trial, although nobody there is evaluable."""
    if not conduct.awaited or conduct.without_insertion.states.has_inserted:
        return conduct
    design, state = conduct.design, conduct.without_insertion.states
    complete = history.known_on(design, state, conduct.cohorts, None)
    inserted = with_inserted(conduct, complete, design.index(conduct.awaited))
    by_committee = conduct.awaited != conduct.proposed_dose
    now = replace(conduct, awaited=None, at_insertion=inserted, by_committee=by_committee)
    return with_state(now, history.known_on(design, inserted, conduct.cohorts, conduct.day))


def _obstacle(conduct: Conduct, dose: float, is_new: bool) -> str | None:
    design, state = conduct.design, conduct.without_insertion.states
    index, position = design.index(dose), design.position(state)
    may_insert = design.insertion and not state.has_inserted
    if is_new == position.in_trial[index] or (is_new and not may_insert):
        return "unknown"  # an amendment has since planned the dose, or ruled it out
    if index >= state.ceiling or not (is_new or position.is_open[index]):
        return "closed"
    if not is_new:
        return "full" if cohort_sizes(design, state.at_dose(index)) <= 0 else None
    if state.has_pending:
        return "pending"
    return "full" if state.enrolled >= design.largest_sample_size else None
