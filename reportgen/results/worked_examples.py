"""Made-up cases for the protocol, each decided by the rules themselves."""

import math
from typing import TypedDict

from designs.conduct.meetings import Ruling
from designs.conduct.reasons import Observed, Pool, reason_for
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


class StepDownExample(TypedDict):
    """Backfill so toxic that the pooled counts de-escalate."""

    current: float
    own: Observed
    pool: Pool
    next_dose: float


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


def worked_step_down(design: Design) -> StepDownExample | None:
    """The fewest DLTs with which a lower dose, and its pool with the current one, de-escalate."""
    if len(design.levels) < 2:
        return None
    size, (*passed, lower, current) = design.settings.cohort_size, design.levels[:3]
    alone, pooled = (
        cells.deescalate or 0 for cells in ordinary_table(design, [2 * size, 3 * size])
    )
    first = int(alone > size)  # the DLTs that the lower dose's own cohort must have had
    dlts = min(max(pooled - alone, 0), size)
    cohorts = [*(Cohort(dose, size, 0) for dose in passed), Cohort(lower, size, first)]
    cohorts.append(
        Cohort(current, size, dlts, backfill=(Cohort(lower, size, min(alone - first, size)),))
    )
    conduct = replay(design, cohorts, _NO_INSERT)
    pool = reason_for(conduct).pool
    if not (pool and pool.says == "down" and conduct.next_doses):
        return None
    own = Observed(dlts, size)
    return StepDownExample(current=current, own=own, pool=pool, next_dose=conduct.next_doses[0])
