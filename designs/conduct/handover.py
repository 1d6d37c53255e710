"""What a real trial's escalation and its record hand on to the stages that follow."""

from collections.abc import Sequence

from designs.conduct.course import Conduct
from designs.conduct.meetings import Meeting
from designs.decisions.selection import select
from designs.next_stage.standing import Ended, Escalation
from designs.numerics.arrays import NONE


def escalation_of(conduct: Conduct) -> Escalation:
    """No dose counts as selected until enrolment has ended and every outcome is known."""
    design, state, mtd, obd = conduct.design, conduct.state, None, None
    is_over = conduct.outcome_of(conduct.decided).action == "stop" and not state.has_pending
    if is_over and state.enrolled:
        found = select(design, state, conduct.stop)
        mtd, obd = (None if i == NONE else design.doses[i.item()] for i in (found.mtd, found.obd))
    selected = obd if design.rule.uses_efficacy else mtd
    return Escalation(is_over, selected, conduct.doses, conduct.closed, mtd)


def ends_on_record(meetings: Sequence[Meeting]) -> dict[str, Ended]:
    """By stage, the first. One that waits on escalation, as at a closed dose, is no end."""
    found: dict[str, Ended] = {}
    for meeting in meetings:
        for name, seen in meeting.stages.items():
            reason = seen.decision.reason
            if reason in ("toxicity", "futility"):
                found.setdefault(name, Ended(reason))
            elif seen.stop:
                found.setdefault(name, Ended("committee", meeting.day))
            elif seen.decision.is_a_result:
                found.setdefault(name, Ended("recorded", meeting.day))
    return found
