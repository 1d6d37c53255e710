"""The cautions that stand with a real trial's recommendation."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from designs.conduct import history
from designs.conduct.replay import Conduct, doses_given, options
from designs.decisions import cautions
from designs.decisions.reading import calls_down
from designs.decisions.selection import select
from designs.decisions.step import overruled_by
from designs.numerics.arrays import NONE
from designs.rules.base import Move
from reportgen.numbers import json_dose


@dataclass(frozen=True)
class Caution:
    kind: str
    dose: float
    message: str = ""
    facts: dict[str, Any] = field(default_factory=dict, repr=False)  # what the message needs


def cautions_of(conduct: Conduct, if_counted: Callable[[], dict[str, Any]]) -> list[Caution]:
    """`if_counted` gives the next step if every DLT counted."""
    going = doses_given(options(conduct.design, conduct.decided))
    found = []
    if conduct.state.enrolled[0] and not conduct.wait:
        found += [c for dose in going for c in _of_next_dose(conduct, dose)]
        found += [] if going else _of_selection(conduct)
    every = [group for _, group, _ in history.groups(conduct.cohorts)]
    uncounted = dict.fromkeys(group.dose for group in every if group.uncounted_dlts)
    for dose in uncounted:
        count = sum(group.uncounted_dlts for group in every if group.dose == dose)
        found.append(
            Caution("uncounted_dlt", json_dose(dose), facts={"count": count, **if_counted()})
        )
    return list({(caution.kind, caution.dose): caution for caution in found}.values())


def _of_next_dose(conduct: Conduct, dose: float) -> Iterator[Caution]:
    design, decided, state = conduct.design, conduct.decided, conduct.state
    current = design.doses[state.current[0]]
    flags = cautions.of_decisions(design, decided, np.array([design.index(dose)]))[:, 0]
    between = [other for other in conduct.doses if min(dose, current) < other < max(dose, current)]
    unborrowed = Move(cautions.move_without_borrowing(design, state)[0]).name.lower()
    for kind in np.array(cautions.OF_A_DECISION)[flags].tolist():
        of_the_move = kind in ("no_dlt_deescalation", "borrowing_changed_move")
        facts = {"skipped": between, "move": unborrowed}
        yield Caution(kind, json_dose(current if of_the_move else dose), facts=facts)
    is_short = state.patients[state.current[0], 0] < design.settings.cohort_size
    if dose > current and is_short and not overruled_by(design, state):
        yield Caution("few_evaluable", json_dose(current))


def _of_selection(conduct: Conduct) -> Iterator[Caution]:
    design, state = conduct.design, conduct.state
    mtd, obd = select(design, state)[:2]
    for name, index in (("MTD", mtd), ("OBD", obd)):
        if index[0] == NONE:
            continue
        dose = json_dose(design.doses[index[0]])
        facts = {"selected_as": "MTD and OBD" if mtd[0] == obd[0] else name}
        if cautions.is_thin(state, index, needs_responses=name == "OBD")[0]:
            yield Caution("thin_selection", dose, facts=facts)
        if calls_down(design, state, index)[0]:
            yield Caution("toxic_selection", dose, facts=facts)
