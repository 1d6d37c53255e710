"""The cautions that stand with a real trial's recommendation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import TypedDict

import numpy as np

from designs.conduct import history
from designs.conduct.course import Conduct
from designs.decisions import cautions
from designs.decisions.selection import select
from designs.numerics.arrays import NONE
from designs.options import titration
from designs.rules.base import Move
from designs.trial.cohort import Cohort
from reportgen.inputs.trial_data.account import DltLeftOut
from reportgen.inputs.trial_data.trial import Trial
from reportgen.numbers import json_dose
from reportgen.results.meetings import since_last_meeting
from reportgen.results.next_step import NextStep, next_step
from reportgen.results.plain_data import Json
from reportgen.results.release_1_1 import LATER_CAUTIONS
from reportgen.results.stage_cautions import stage_cautions

_OF_THE_MOVE = ("no_dlt_deescalation", "borrowing_changed_move", "pooling_bolder")


class Facts(TypedDict, total=False):
    """What a caution's message needs."""

    next_dose: float
    skipped: list[float]
    toxic: list[float]  # the lower doses that call for de-escalation
    move: str  # without borrowing
    selected_as: str
    count: int  # of DLTs left out
    rows: list[DltLeftOut]
    unplaced: list[int]  # those of the rows that `step` does not count
    step: NextStep | None  # if they counted; None if they are at no dose of this trial
    same: bool  # as the step that is recommended


@dataclass(frozen=True)
class Caution:
    """Something about a dose that the committee should know before it decides."""

    kind: str
    dose: float | None  # None for a change of rules, or a row left out whose dose cannot be read
    message: str = ""
    facts: Facts = field(default_factory=lambda: Facts(), repr=False)
    stage_facts: Json = field(default_factory=dict, repr=False)  # of a stage after escalation

    @property
    def is_new(self) -> bool:
        """Whether the templates of release 1.1 have no words for it."""
        return self.kind in LATER_CAUTIONS or bool(self.stage_facts)


def cautions_of(trial: Trial) -> list[Caution]:
    """Those of the next doses or, at the end, of the selected ones; then of any DLT left out."""
    conduct, found = trial.conduct, []
    if conduct.state.enrolled and not conduct.wait:
        doses = conduct.next_doses if conduct.state.patients[conduct.state.current] else []
        found += [caution for dose in doses for caution in _of_next_dose(conduct, dose)]
        found += [] if conduct.next_doses else _of_selection(conduct)
        found += _of_the_model(conduct)
    if groups := [g for _, g, _ in history.groups(conduct.cohorts) if g.uncounted_dlts]:
        outlook = _if_given(trial, [cohort.with_every_dlt() for cohort in trial.data.cohorts])
        for dose in dict.fromkeys(group.dose for group in groups):
            count = sum(group.uncounted_dlts for group in groups if group.dose == dose)
            facts = Facts(count=count) | outlook
            found.append(Caution("uncounted_dlt", json_dose(dose), facts=facts))
    found += [*_of_rows_left_out(trial), *_of_the_record(trial)]
    if trial.spec.expected_data.told_as_in_1_1:
        found = [caution for caution in found if caution.kind not in LATER_CAUTIONS]
    later = (Caution(kind, dose, stage_facts=facts) for kind, dose, facts in stage_cautions(trial))
    return [*{(caution.kind, caution.dose): caution for caution in found}.values(), *later]


def _if_given(trial: Trial, cohorts: Sequence[Cohort]) -> Facts:
    """The recommendation for other data."""
    data = replace(trial.data, cohorts=tuple(cohorts))
    other, own = replace(trial, data=data).under(trial.spec.design), trial.conduct
    step = next_step(other, other.decided)
    return Facts(step=step, same=step == next_step(own, own.decided))


def _of_rows_left_out(trial: Trial) -> Iterator[Caution]:
    """One caution for all of them, at the lowest of their doses, since they are counted together."""
    account = trial.data.account
    if account and (rows := account.unexplained_dlts):
        outlook = _if_given(trial, account.if_counted) if account.if_counted else Facts(step=None)
        given = {group.dose for _, group, _ in history.groups(account.if_counted)}
        unplaced = [row.row for row in rows if row.dose not in given]
        facts = Facts(rows=rows, unplaced=unplaced, count=sum(row.dlts for row in rows)) | outlook
        lowest = min((row.dose for row in rows if row.dose), default=None)
        yield Caution("dlt_left_out", lowest and json_dose(lowest), facts=facts)


def _of_the_record(trial: Trial) -> Iterator[Caution]:
    if since := since_last_meeting(trial):
        fallen = [each for each in since.doses if min(each.new_participants, each.new_dlts) < 0]
        yield from (Caution("counts_fell", each.dose) for each in fallen)
        if since.rules:
            yield Caution("rules_changed", None)


def _of_next_dose(conduct: Conduct, dose: float) -> Iterator[Caution]:
    design, decided, state = conduct.design, conduct.decided, conduct.state
    current, index = design.doses[state.current.item()], np.array([design.index(dose)])
    flags = cautions.of_decisions(design, decided, index).ravel()
    between = [other for other in conduct.doses if min(dose, current) < other < max(dose, current)]
    unborrowed = Move(cautions.move_without_borrowing(design, state).item()).name.lower()
    toxic = list(compress(design.doses, cautions.toxic_doses_below(design, state, index)))
    facts = Facts(next_dose=dose, skipped=between, toxic=toxic, move=unborrowed)
    about = dict.fromkeys(_OF_THE_MOVE, current) | {"toxic_lower_dose": min(toxic, default=dose)}
    for kind in compress(cautions.OF_A_DECISION, flags):
        if kind != "near_the_limit" and (kind not in _OF_THE_MOVE or _follows_the_move(conduct)):
            yield Caution(kind, json_dose(about.get(kind, dose)), facts=facts)
    # A cohort that had the size of its day is not short because the size has been amended since.
    earlier = [m.rules for m in conduct.meetings if m.last_cohort < len(conduct.cohorts)][-1:]
    sizes = [rules.settings.cohort_size for rules in (design, *earlier)]
    is_short = state.patients[state.current] < min(sizes)
    if dose > current and is_short and not titration.under_way(design, state):
        yield Caution("few_evaluable", json_dose(current))


def _of_the_model(conduct: Conduct) -> Iterator[Caution]:
    """They rest on the finished participants, as the memo's figures do."""
    design, state, decided = conduct.design, conduct.state.finished(), conduct.decided
    if not design.model:
        return
    near = cautions.near_the_limit(design, state).item()
    if near != NONE and decided.move_reasons and not decided.room:
        yield Caution("near_the_limit", json_dose(design.doses[near]))
    tolerable, current = design.model.tolerable(design.position(state)), state.current.item()
    for dose in conduct.next_doses:
        if not tolerable[design.index(dose)]:
            yield Caution("against_the_model", json_dose(dose))
        if design.index(dose) > current and decided.move_reasons and _labels_matter(conduct):
            yield Caution("doubtful_cohort", json_dose(design.doses[current]))


def _labels_matter(conduct: Conduct) -> bool:
    """Whether the latest cohort may really be several, or the rest of the one before it."""
    if (latest := conduct.state.latest) is None:
        return False
    (patients, dlts), planned = latest.ravel().tolist(), conduct.planned_size
    *earlier, last = (cohort for cohort in conduct.cohorts if cohort.patients)
    may_join = any(c.dose == last.dose and c.dlts and c.patients < planned for c in earlier[-1:])
    return bool(dlts) if patients > planned else patients < planned and may_join


def _follows_the_move(conduct: Conduct) -> bool:
    """Not so when a cohort is filled, or the committee has given another dose or closed this one."""
    decided, current = conduct.decided, conduct.design.doses[conduct.state.current.item()]
    is_the_rules_own = decided.inserting.item() or bool(decided.move_reasons)
    return is_the_rules_own and conduct.closed_for(current) != "committee"


def _of_selection(conduct: Conduct) -> Iterator[Caution]:
    design, state = conduct.design, conduct.state
    found = select(design, state, conduct.stop)
    for name, index in (("MTD", found.mtd), ("OBD", found.obd)):
        applying = cautions.of_selecting(design, state, index, as_obd=name == "OBD").ravel()
        facts = Facts(selected_as="MTD and OBD" if found.mtd == found.obd else name)
        for kind in compress(cautions.OF_A_SELECTION, applying):
            yield Caution(kind, json_dose(design.doses[index.item()]), facts=facts)
