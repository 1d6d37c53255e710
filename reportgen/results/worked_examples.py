"""Made-up cases for the protocol, each decided by the rules themselves."""

import math
from typing import Any

from designs.conduct.reasons import reason_for
from designs.conduct.replay import replay
from designs.decisions.tables import ordinary_table
from designs.design import Design
from designs.rules.base import Move
from designs.time.waiting import Wait
from designs.trial.cohort import Cohort, Person
from reportgen.results.decision import decision_of


def worked_pending(design: Design) -> dict[str, Any]:
    """The most DLTs that could escalate, so that the pending participants matter."""
    assert design.settings.pending is not None
    size = min(3 * max(design.settings.cohort_size, 2), design.most_at_a_dose)
    dlts = ordinary_table(design, [size])[0].escalate or 0
    count = min(math.floor(size * (1 - design.settings.pending.min_complete)), 3, size - dlts)
    days = [round(design.windows[0] * share) for share in (0.8, 0.6, 0.4)[:count]]
    today, responses = 2.0 * max(design.windows), int(design.rule.uses_efficacy)
    people = [
        Person(0, (1 if n < dlts else None, 1 if n < responses else None))
        for n in range(size - count)
    ]
    people += [Person(today - followed) for followed in days]
    cohort = Cohort(design.start, size, dlts, responses, people=tuple(people), decided_on=today)
    conduct = replay(design, [cohort], may_insert=False)
    decision = decision_of(conduct)
    return {
        "at": next(dose for dose in decision.doses if dose.patients),
        "days": days,
        "follow_up": decision.follow_up,
        "move": Move(conduct.decided.move[0]).name.lower(),
        "waits": conduct.wait == Wait.FOLLOW_UP,
    }


def worked_backfill(design: Design) -> dict[str, Any] | None:
    """Backfill at the lowest dose shows just too many DLTs for an escalation."""
    if len(design.levels) < 2:
        return None
    size, (lower, current) = design.settings.cohort_size, design.levels[:2]
    dlts = min((ordinary_table(design, [2 * size])[0].escalate or 0) + 1, size)
    filled = Cohort(current, size, 0, backfill=(Cohort(lower, size, dlts),))
    pool = reason_for(replay(design, [Cohort(lower, size, 0), filled], may_insert=False)).pool
    return {"current": current, "pool": pool} if pool else None
