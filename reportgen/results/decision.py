"""The next dose of a real trial, and what would be selected now."""

from dataclasses import dataclass, field, replace
from typing import TypedDict

import numpy as np

from designs.borrowing import updating
from designs.borrowing.fits import fit_at
from designs.conduct import history, outlook
from designs.conduct.committee import deciding_meeting
from designs.conduct.course import Conduct, Departure
from designs.conduct.meetings import Meeting
from designs.decisions.selection import Selection, select
from designs.numerics.arrays import NONE, Array
from designs.rules.closing import chances_above
from designs.trial.states import EFFICACY, TOXICITY
from reportgen.inputs.dose_names import DoseNames
from reportgen.inputs.trial_data.telling import Participant
from reportgen.inputs.trial_data.trial import Trial
from reportgen.numbers import date_of, json_dose
from reportgen.results.cautions import Caution, cautions_of
from reportgen.results.follow_up import (
    AtCurrentDose,
    PendingParticipant,
    at_current_dose,
    pending_participants,
)
from reportgen.results.intervals import exact_interval
from reportgen.results.meetings import (
    MeetingRead,
    SinceLastMeeting,
    meetings_of,
    since_last_meeting,
)
from reportgen.results.model_fit import ModelFit, fit_in
from reportgen.results.next_step import NextOutcome, NextStep, next_outcomes, next_step
from reportgen.results.plain_data import Frame, Json, Result, as_json, frame
from reportgen.results.release_1_1 import backfill_doses_of_1_1
from reportgen.results.stages import StageResult, stages_in


@dataclass(frozen=True)
class Borrowed:
    """What an inserted dose borrows on one endpoint."""

    skeleton: float
    raw_ess: float
    ess: int
    discarded: bool


@dataclass(frozen=True)
class Borrowing:
    """What the inserted dose borrows now."""

    dose: float
    toxicity: Borrowed
    efficacy: Borrowed | None


@dataclass(frozen=True)
class DoseSummary:
    """Intervals are exact 95% limits for the observed rates, without borrowing."""

    dose: float
    inserted: bool
    patients: int
    not_evaluable: int
    dlts: int
    responses: int | None
    closed_for: str | None  # "toxicity", "futility" or "committee"
    toxicity_estimate: float | None
    toxicity_interval: list[float] | None
    efficacy_estimate: float | None
    efficacy_interval: list[float] | None
    label: str | None = None
    chance_above_target: float | None = None  # under a uniform prior, without borrowing
    pending: int = 0  # of `patients`. Estimates and intervals leave them out
    backfill: int = 0  # likewise of `patients`
    utility: float | None = None  # where it selects the OBD
    # The participants behind each estimate and interval.
    assessed_for_dlt: int = 0
    assessed_for_response: int | None = None
    credible_interval: list[float] | None = None  # a model's 95% limits for the DLT rate
    # A BLRM's chances that the DLT rate is up to, within and above its target interval.
    under: float | None = None
    on_target: float | None = None
    over: float | None = None
    admissible: bool | None = None


class CohortRead(TypedDict):
    """A cohort, or a group of backfill that followed it, as it was read."""

    cohort: int
    dose: float
    backfill: bool
    patients: int
    dlts: int
    responses: int | None
    not_evaluable: int
    pending: int


@dataclass(frozen=True)
class Decision(NextStep, Result):
    """The next step of a real trial, with the counts, estimates and cautions behind it."""

    current_dose: float | None
    closed_doses: list[float]
    mtd: float | None
    obd: float | None
    borrowing: Borrowing | None
    without_insertion: NextStep | None
    doses: list[DoseSummary]
    departures: list[Departure]
    reason: str = ""
    summary: tuple[str, ...] = ()  # the whole recommendation, in paragraphs
    warnings: tuple[str, ...] = ()
    cautions: list[Caution] = field(default_factory=list)
    columns: Json | None = None  # `used` and `ignored`; None for typed outcomes
    rows_left_out: list[Json] = field(default_factory=list)
    response_not_evaluable: list[int] = field(default_factory=list)
    later_events: list[int] = field(default_factory=list)
    as_of: str | None = None
    wait_reason: str | None = None
    resume_on: str | None = None
    backfill_doses: list[float] = field(default_factory=list)
    pending_participants: list[PendingParticipant] = field(default_factory=list)
    follow_up: AtCurrentDose | None = None
    cohorts: list[CohortRead] = field(default_factory=list)
    next_outcomes: list[NextOutcome] = field(default_factory=list)
    reading: Json | None = None  # `confirmed` and `unread`; None for typed outcomes
    participants: list[Participant] = field(default_factory=list)  # where each row is one
    notices: tuple[str, ...] = ()  # the paragraphs of the summary that belong in its box
    data_needed_to: str | None = None  # in a wait for newer data, the day that they must reach
    meetings: list[MeetingRead] = field(default_factory=list)
    since_last_meeting: SinceLastMeeting | None = None
    committee_decision: MeetingRead | None = None  # the meeting whose decision this is
    by_rules: NextStep | None = None  # what today's rules give, where that decision differs
    model: ModelFit | None = None  # of a CRM or a BLRM
    stages: list[StageResult] = field(default_factory=list)  # those after escalation
    _names: DoseNames = field(default_factory=DoseNames, repr=False)

    @property
    def stages_begun(self) -> bool:
        """Whether any stage after escalation has a participant."""
        return any(stage.patients or stage.not_evaluable for stage in self.stages)

    @property
    def is_after_escalation(self) -> bool:
        """Whether the decision is about later stages alone."""
        return self.stages_begun and self.action == "stop" and not self.pending_participants

    @property
    def table(self) -> Frame:
        """A row for each dose: the counts that were read, and the estimates."""
        return frame(as_json(self.doses))

    def to_dict(self) -> Json:
        found = super().to_dict()
        for departure in found["departures"]:
            departure["dose"] = json_dose(departure["dose"])
            departure["expected_doses"] = list(map(json_dose, departure["expected_doses"]))
        return found


def decision_of(conduct: Conduct) -> Decision:
    """What follows from the cohorts alone."""
    design, state = conduct.design, conduct.state
    selection = _selection(conduct)
    doses = [_summary(conduct, dose, selection) for dose in conduct.doses]
    current, mtd, obd = (
        json_dose(design.doses[index.item()]) if state.enrolled and index != NONE else None
        for index in (state.current, selection.mtd, selection.obd)
    )
    return Decision(
        **vars(next_step(conduct, conduct.decided)),
        current_dose=current,
        closed_doses=[dose.dose for dose in doses if dose.closed_for],
        mtd=mtd,
        obd=obd,
        borrowing=_borrowing(conduct),
        without_insertion=next_step(conduct, conduct.declined) if conduct.declined else None,
        doses=doses,
        departures=list(conduct.departures),
        wait_reason=conduct.wait.name.lower() if conduct.wait else None,
        backfill_doses=list(map(json_dose, outlook.backfill_doses(conduct))),
        follow_up=at_current_dose(conduct),
    )


def _selection(conduct: Conduct) -> Selection:
    """While outcomes are pending no dose is selected, and estimates are of finished participants."""
    design, state = conduct.design, conduct.state
    none, unknown = np.array([NONE]), np.empty((0, 1))
    if not state.enrolled:
        return Selection(none, none, unknown, unknown, unknown)
    if not state.has_pending:
        return select(design, state, conduct.stop)
    first, last = (select(design, state.finished(e)) for e in (TOXICITY, design.endpoints - 1))
    return Selection(none, none, first.toxicity, last.efficacy, unknown)


def decision_in(trial: Trial) -> Decision:
    """That decision with its cautions, its dates, the doses' labels and the account of the file."""
    conduct, names, account = trial.conduct, trial.spec.names, trial.data.account
    decision = decision_of(conduct)
    if outlook.needs_newer_data(conduct) and (needed := outlook.follow_up_needed(conduct)):
        day_needed = date_of(needed).isoformat()
        decision = replace(decision, wait_reason="newer_data", data_needed_to=day_needed)
    if trial.spec.expected_data.told_as_in_1_1:
        doses = list(map(json_dose, backfill_doses_of_1_1(conduct)))
        decision = replace(decision, backfill_doses=doses)
    if model := fit_in(conduct):
        doses_fitted = list(map(_with_figures, decision.doses, model.doses))
        decision = replace(decision, model=model, doses=doses_fitted)
    return replace(
        decision,
        participants=list(trial.data.participants),
        cautions=cautions_of(trial),
        doses=[replace(dose, label=names.labels.get(dose.dose)) for dose in decision.doses],
        _names=names,
        as_of=trial.data.as_of.isoformat() if trial.data.as_of else None,
        resume_on=date_of(day).isoformat() if (day := outlook.resume_on(conduct)) else None,
        cohorts=_cohorts(conduct),
        next_outcomes=next_outcomes(conduct),
        pending_participants=pending_participants(conduct),
        meetings=(meetings := meetings_of(trial.spec.record)),
        since_last_meeting=since_last_meeting(trial),
        committee_decision=_among(meetings, conduct, deciding_meeting(conduct)),
        by_rules=_by_rules(conduct),
        stages=stages_in(trial),
        **account.fields() if account else {},
    )


def _with_figures(dose: DoseSummary, fitted: Json) -> DoseSummary:
    shared = {name: fitted[name] for name in fitted.keys() & vars(dose).keys()}
    return replace(dose, **shared, toxicity_estimate=fitted["estimate"])


def _among(
    read: list[MeetingRead], conduct: Conduct, meeting: Meeting | None
) -> MeetingRead | None:
    return next(
        (r for r, each in zip(read, conduct.meetings, strict=True) if each is meeting), None
    )


def _by_rules(conduct: Conduct) -> NextStep | None:
    ruled = conduct.by_rules
    if not (ruled and conduct.standing):
        return None
    differs = conduct.outcome_of(ruled) != conduct.outcome_of(conduct.decided)
    return next_step(conduct, ruled) if differs else None


def _cohorts(conduct: Conduct) -> list[CohortRead]:
    windows, day = conduct.design.windows, conduct.day or 0
    return [
        CohortRead(
            cohort=number,
            dose=json_dose(group.dose),
            backfill=is_backfill,
            patients=group.patients,
            dlts=group.dlts,
            responses=group.responses,
            not_evaluable=group.not_evaluable,
            pending=sum(
                p.evaluable and p.is_pending(TOXICITY, windows[TOXICITY], day) for p in group.people
            ),
        )
        for number, group, is_backfill in history.groups(conduct.cohorts)
    ]


def _summary(conduct: Conduct, dose: float, selection: Selection) -> DoseSummary:
    design, state, index = conduct.design, conduct.state, conduct.design.index(dose)
    here = [group for _, group, _ in history.groups(conduct.cohorts) if group.dose == dose]
    dlts, responses = state.by_dose.dlts[index].item(), sum(group.responses or 0 for group in here)
    finished = state.finished(TOXICITY).patients[index].item()
    assessed = design.rule.uses_efficacy and state.finished(EFFICACY).patients[index].item()
    chances = chances_above(design.settings.target_toxicity, finished)

    def estimate(values: Array) -> float | None:
        return None if not len(values) or np.isnan(values[index]) else float(values[index].item())

    return DoseSummary(
        json_dose(dose),
        inserted=dose == conduct.inserted_dose,
        patients=state.patients[index].item(),
        not_evaluable=sum(group.not_evaluable for group in here),
        dlts=dlts,
        responses=responses if design.uses_responses else None,
        closed_for=conduct.closed_for(dose),
        toxicity_estimate=estimate(selection.toxicity),
        toxicity_interval=exact_interval(dlts, finished) if finished else None,
        efficacy_estimate=estimate(selection.efficacy),
        efficacy_interval=exact_interval(responses, assessed) if assessed else None,
        chance_above_target=min(float(chances[dlts]), 1) if finished else None,
        utility=estimate(selection.utility) if design.settings.utility else None,
        assessed_for_dlt=finished,
        assessed_for_response=assessed if design.rule.uses_efficacy else None,
        pending=state.follow_up.unfinished[index].item() if state.follow_up else 0,
        backfill=0 if state.backfilled is None else state.backfilled[index].item(),
    )


def _borrowing(conduct: Conduct) -> Borrowing | None:
    design, state = conduct.design, conduct.state.finished()  # no model sees a pending outcome
    if conduct.at_insertion is None or not design.may_borrow[state.inserted]:
        return None
    fitted_to = state if updating.updates(design) else conduct.at_insertion

    def borrowed(endpoint: int) -> Borrowed:
        prior, counts = (
            updating.blend(design, state, endpoint).prior,
            state.counts_at(state.inserted),
        )
        raw = fit_at(design, endpoint, fitted_to.counts, state.inserted).raw_ess
        discarded = endpoint == TOXICITY and updating.discards(design, counts, prior).item()
        return Borrowed(prior.skeleton.item(), raw.item(), prior.ess.item(), discarded)

    efficacy = borrowed(EFFICACY) if design.rule.uses_efficacy else None
    return Borrowing(json_dose(design.doses[state.inserted.item()]), borrowed(TOXICITY), efficacy)
