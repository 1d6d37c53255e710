"""The next dose of a real trial, and what would be selected now."""

from dataclasses import asdict, dataclass, field, replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from designs.borrowing import updating
from designs.borrowing.fits import fit_at
from designs.conduct import history, outlook
from designs.conduct.course import Conduct, Departure
from designs.decisions.offers import doses_given, offers_of
from designs.decisions.pathways import Pathway, pathways
from designs.decisions.selection import Selection, select
from designs.decisions.step import Step
from designs.numerics.arrays import NONE, Array
from designs.numerics.special import rate_with_tail
from designs.rules.closing import chances_above
from designs.trial.states import TOXICITY
from reportgen.inputs.dose_names import DoseNames
from reportgen.inputs.trial_data.trial import Trial
from reportgen.numbers import date_of, json_dose
from reportgen.results.cautions import Caution, cautions_of
from reportgen.results.follow_up import (
    AtCurrentDose,
    PendingParticipant,
    at_current_dose,
    pending_participants,
)
from reportgen.results.frames import frame

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class NextStep:
    """`action` is escalate, stay, de-escalate, insert, choose (several doses), stop or wait."""

    action: str
    next_doses: list[float]
    cohort_sizes: list[int]  # one for each of next_doses
    stop_reason: str | None
    stopping_doses: list[float]  # chosen by the rule, but giving one would stop the trial


@dataclass(frozen=True)
class Borrowed:
    skeleton: float
    raw_ess: float
    ess: int
    discarded: bool


@dataclass(frozen=True)
class Borrowing:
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
    closed_for: str | None  # "toxicity" or "futility"
    toxicity_estimate: float | None
    toxicity_interval: list[float] | None
    efficacy_estimate: float | None
    efficacy_interval: list[float] | None
    label: str | None = None
    chance_above_target: float | None = None  # under a uniform prior, without borrowing
    pending: int = 0  # of `patients`. Estimates and intervals leave them out
    backfill: int = 0  # likewise of `patients`
    utility: float | None = None  # where it selects the OBD


@dataclass(frozen=True)
class Decision(NextStep):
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
    columns: dict[str, Any] | None = None  # `used` and `ignored`; None for typed outcomes
    rows_left_out: list[dict[str, Any]] = field(default_factory=list)
    response_not_evaluable: list[int] = field(default_factory=list)
    later_events: list[int] = field(default_factory=list)
    as_of: str | None = None
    wait_reason: str | None = None
    resume_on: str | None = None
    backfill_doses: list[float] = field(default_factory=list)
    pending_participants: list[PendingParticipant] = field(default_factory=list)
    follow_up: AtCurrentDose | None = None
    cohorts: list[dict[str, Any]] = field(default_factory=list)  # as read; backfill is marked
    next_outcomes: list[dict[str, Any]] = field(default_factory=list)  # and what each leads to
    _names: DoseNames = field(default_factory=DoseNames, repr=False)

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each dose: the counts that were read, and the estimates."""
        return frame([asdict(dose) for dose in self.doses])

    def to_dict(self) -> dict[str, Any]:
        departures = [
            asdict(departure)
            | {
                "dose": json_dose(departure.dose),
                "expected_doses": list(map(json_dose, departure.expected_doses)),
            }
            for departure in self.departures
        ]
        public = {name: value for name, value in asdict(self).items() if name != "_names"}
        return public | {
            "departures": departures,
            "cautions": [
                {"kind": c.kind, "dose": c.dose, "message": c.message} for c in self.cautions
            ],
            "summary": list(self.summary),
            "warnings": list(self.warnings),
        }


def _dose(conduct: Conduct, index: int) -> float | None:
    return None if index == NONE else json_dose(conduct.design.doses[index])


def next_step(conduct: Conduct, decided: Step) -> NextStep:
    if decided.wait[0]:
        return NextStep("wait", [], [], None, [])
    offered = offers_of(conduct.design, decided)
    going = [option for option in offered if not option.stop]
    doses = [json_dose(option.dose) for option in going if option.dose]
    current = conduct.design.doses[decided.states.current[0]]
    if decided.inserting[0]:
        action = "insert"
    elif len(doses) != 1:
        action = "choose" if doses else "stop"
    else:
        action = (
            "escalate" if doses[0] > current else "de-escalate" if doses[0] < current else "stay"
        )
    return NextStep(
        action,
        doses,
        [option.size for option in going],
        None if going else offered[0].stop.name.lower(),
        [json_dose(option.dose) for option in offered if option.stop and option.dose],
    )


def decision_of(conduct: Conduct) -> Decision:
    state = conduct.state
    has_data = bool(state.enrolled[0])
    selection = _selection(conduct) if has_data else None
    doses = [_summary(conduct, dose, selection) for dose in conduct.doses]
    return Decision(
        **vars(next_step(conduct, conduct.decided)),
        current_dose=_dose(conduct, state.current[0]) if has_data else None,
        closed_doses=[dose.dose for dose in doses if dose.closed_for],
        mtd=_dose(conduct, selection.mtd[0]) if selection else None,
        obd=_dose(conduct, selection.obd[0]) if selection else None,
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
    if not state.has_pending[0]:
        return select(design, state)

    none = np.array([NONE])
    first, last = (select(design, state.finished(e)) for e in (0, design.endpoints - 1))
    return Selection(none, none, first.toxicity, last.efficacy, last.utility[:0])


def decision_in(trial: Trial) -> Decision:
    """With its cautions, the doses' labels, and the account of the data file."""
    decision, names, account = decision_of(trial.conduct), trial.spec.names, trial.data.account
    doses = [replace(dose, label=names.labels.get(dose.dose)) for dose in decision.doses]

    @cache
    def if_counted() -> dict[str, Any]:
        cohorts = tuple(cohort.with_every_dlt() for cohort in trial.data.cohorts)
        other = replace(trial, data=replace(trial.data, cohorts=cohorts)).under(trial.spec.design)
        step = next_step(other, other.decided)
        return {"step": step, "same": step == next_step(trial.conduct, trial.conduct.decided)}

    return replace(
        decision,
        cautions=cautions_of(trial.conduct, if_counted),
        doses=doses,
        _names=names,
        as_of=trial.data.as_of.isoformat() if trial.data.as_of else None,
        resume_on=date_of(day).isoformat() if (day := outlook.resume_on(trial.conduct)) else None,
        cohorts=_cohorts(trial.conduct),
        next_outcomes=_next_outcomes(trial.conduct),
        pending_participants=pending_participants(trial.conduct),
        **account.fields() if account else {},
    )


def _cohorts(conduct: Conduct) -> list[dict[str, Any]]:
    design, day = conduct.design, conduct.day
    return [
        {"cohort": number, "dose": json_dose(group.dose), "backfill": is_backfill}
        | {
            name: getattr(group, name)
            for name in ("patients", "dlts", "responses", "not_evaluable")
        }
        | {
            "pending": sum(
                p.evaluable and p.is_pending(0, design.windows[0], day or 0) for p in group.people
            )
        }
        for number, group, is_backfill in history.groups(conduct.cohorts)
    ]


def ahead_of(conduct: Conduct, depth: int) -> dict[float, list[Pathway]]:
    """For each next dose. Nothing is foreseen while outcomes are pending."""
    offers = [] if conduct.state.has_pending[0] else offers_of(conduct.design, conduct.decided)
    return {
        offer.dose: pathways(
            conduct.design, conduct.state.finished(), offer.dose, offer.size, depth
        )
        for offer in offers
        if offer.dose is not None and not offer.stop
    }


def _next_outcomes(conduct: Conduct) -> list[dict[str, Any]]:
    return [
        {
            "dose": json_dose(dose),
            "dlts": path.dlts,
            "responses": path.responses,
            "inserts": path.inserting,
            "next_doses": [json_dose(given) for given in doses_given(path.options)],
            "may_stop": any(offer.stop for offer in path.options),
        }
        for dose, paths in ahead_of(conduct, 1).items()
        for path in paths
    ]


def exact_interval(events: int, patients: int) -> list[float]:
    """Clopper and Pearson's 95% limits."""
    lower = rate_with_tail(events, patients, 0.025) if events else 0.0
    upper = rate_with_tail(events + 1, patients, 0.975) if events < patients else 1.0
    return [lower, upper]


def _summary(conduct: Conduct, dose: float, selection: Selection | None) -> DoseSummary:
    state, index = conduct.state, conduct.design.index(dose)
    patients, dlts = state.counts[:2, index, 0].tolist()
    here = [group for _, group, _ in history.groups(conduct.cohorts) if group.dose == dose]
    responses = (
        sum(group.responses or 0 for group in here) if conduct.design.uses_responses else None
    )
    finished = [int(state.finished(e).patients[index, 0]) for e in range(conduct.design.endpoints)]
    closed_for, target = None, conduct.design.settings.target_toxicity
    if index >= state.ceiling[0]:
        closed_for = "toxicity"
    elif len(state.futile) and state.futile[index, 0]:
        closed_for = "futility"

    def estimate(values: Array) -> float | None:
        return None if not len(values) or np.isnan(values[index, 0]) else float(values[index, 0])

    return DoseSummary(
        json_dose(dose),
        dose == conduct.inserted_dose,
        patients,
        sum(group.not_evaluable for group in here),
        dlts,
        responses,
        closed_for,
        estimate(selection.toxicity) if selection else None,
        exact_interval(dlts, finished[0]) if finished[0] else None,
        estimate(selection.efficacy) if selection else None,
        exact_interval(responses or 0, finished[1]) if any(finished[1:]) else None,
        chance_above_target=min(float(chances_above(target, finished[0])[dlts]), 1)
        if finished[0]
        else None,
        utility=estimate(selection.utility)
        if selection and conduct.design.settings.utility
        else None,
        pending=int(state.follow_up.unfinished[index, 0]) if state.follow_up else 0,
        backfill=0 if state.backfilled is None else int(state.backfilled[index, 0]),
    )


def _borrowing(conduct: Conduct) -> Borrowing | None:
    design, state = conduct.design, conduct.state
    if conduct.at_insertion is None or not design.may_borrow[state.inserted[0]]:
        return None
    state = state.finished()  # no model is fitted to a pending outcome
    fitted_to = state if updating.updates(design) else conduct.at_insertion
    borrowed = []
    for endpoint in range(design.endpoints):
        prior = updating.blend(design, state, endpoint).prior
        raw = fit_at(design, endpoint, fitted_to.counts, state.inserted).raw_ess
        discarded = endpoint == TOXICITY and bool(
            updating.discards(design, state.counts_at(state.inserted), prior)
        )
        borrowed.append(
            Borrowed(float(prior.skeleton[0]), float(raw[0]), int(prior.ess[0]), discarded)
        )
    dose = json_dose(design.doses[state.inserted[0]])
    return Borrowing(dose, borrowed[0], borrowed[1] if len(borrowed) > 1 else None)
