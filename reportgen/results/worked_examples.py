"""Made-up cases for the protocol, each decided by the rules themselves."""

import math
from typing import TypedDict

from designs.conduct.meetings import Ruling
from designs.conduct.reasons import Pool, reason_for
from designs.conduct.replay import replay
from designs.decisions.tables import ordinary_table
from designs.design import Design
from designs.time.waiting import Wait
from designs.trial.cohort import Cohort, Person
from designs.trial.states import TOXICITY
from reportgen.results.decision import DoseSummary, decision_of
from reportgen.results.follow_up import AtCurrentDose

_NO_INSERT = Ruling(no_insert=True)


class PendingExample(TypedDict):
    """A decision on pending outcomes. `days` are those for which each has been followed."""

    at: DoseSummary
    days: list[int]
    follow_up: AtCurrentDose | None
    move: str
    waits: bool


class BackfillExample(TypedDict):
    """A conflict between the current dose and backfill at the one below."""

    current: float
    pool: Pool


def worked_pending(design: Design) -> PendingExample:
    """The most DLTs that could escalate, so that the pending participants matter."""
    assert design.settings.pending is not None
    size = min(3 * max(design.settings.cohort_size, 2), design.most_at_a_dose)
    dlts = ordinary_table(design, [size])[0].escalate or 0
    count = min(math.floor(size * (1 - design.settings.pending.min_complete)), 3, size - dlts)
    days = [round(design.windows[TOXICITY] * share) for share in (0.8, 0.6, 0.4)[:count]]
    today, responses = 2.0 * max(design.windows), int(design.rule.uses_efficacy)
    people = [
        Person(0, (1 if n < dlts else None, 1 if n < responses else None))
        for n in range(size - count)
    ]
    people += [Person(today - followed) for followed in days]
    cohort = Cohort(design.start, size, dlts, responses, people=tuple(people), decided_on=today)
    conduct = replay(design, [cohort], _NO_INSERT)
    decision = decision_of(conduct)
    at, waits = (
        next(dose for dose in decision.doses if dose.patients),
        conduct.wait == Wait.FOLLOW_UP,
    )
    move = reason_for(conduct).move
    return PendingExample(at=at, days=days, follow_up=decision.follow_up, move=move, waits=waits)


def worked_backfill(design: Design) -> BackfillExample | None:
    """Backfill at the lowest dose shows just too many DLTs for an escalation."""
    if len(design.levels) < 2:
        return None
    size, (lower, current) = design.settings.cohort_size, design.levels[:2]
    dlts = min((ordinary_table(design, [2 * size])[0].escalate or 0) + 1, size)
    filled = Cohort(current, size, 0, backfill=(Cohort(lower, size, dlts),))
    pool = reason_for(replay(design, [Cohort(lower, size, 0), filled], _NO_INSERT)).pool
    return BackfillExample(current=current, pool=pool) if pool else None
