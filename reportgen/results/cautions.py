"""The cautions that stand with a real trial's recommendation."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np

from designs.conduct import history
from designs.conduct.course import Conduct
from designs.decisions import cautions
from designs.decisions.selection import select
from designs.options import titration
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
    going = conduct.next_doses
    found = []
    if conduct.state.enrolled and not conduct.wait:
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
    current = design.doses[state.current.item()]
    flags = cautions.of_decisions(design, decided, np.array([design.index(dose)])).ravel()
    between = [other for other in conduct.doses if min(dose, current) < other < max(dose, current)]
    unborrowed = Move(cautions.move_without_borrowing(design, state).item()).name.lower()
    for kind in compress(cautions.OF_A_DECISION, flags):
        of_the_move = kind in ("no_dlt_deescalation", "borrowing_changed_move")
        facts = {"skipped": between, "move": unborrowed}
        yield Caution(kind, json_dose(current if of_the_move else dose), facts=facts)
    is_short = state.patients[state.current] < design.settings.cohort_size
    if dose > current and is_short and not titration.under_way(design, state):
        yield Caution("few_evaluable", json_dose(current))


def _of_selection(conduct: Conduct) -> Iterator[Caution]:
    design, state = conduct.design, conduct.state
    found = select(design, state)
    for name, index in (("MTD", found.mtd), ("OBD", found.obd)):
        applying = cautions.of_selecting(design, state, index, as_obd=name == "OBD").ravel()
        facts = {"selected_as": "MTD and OBD" if found.mtd == found.obd else name}
        for kind in compress(cautions.OF_A_SELECTION, applying):
            yield Caution(kind, json_dose(design.doses[index.item()]), facts=facts)
