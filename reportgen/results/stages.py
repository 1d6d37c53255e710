"""Where each stage after escalation stands, as users get it."""

from dataclasses import dataclass
from typing import TypedDict

from designs.conduct.meetings import Meeting
from designs.next_stage import simon
from designs.next_stage.expansion import Expansion
from designs.next_stage.outcomes import Arm
from designs.next_stage.standing import Look, Standing
from reportgen.inputs.specs.meeting_keys import stage_phrase
from reportgen.inputs.trial_data.trial import Trial
from reportgen.numbers import date_of, json_dose
from reportgen.results.intervals import exact_interval
from reportgen.results.plain_data import Json, Rows

_ANALYSED = ("futility", "final", "committee")  # the ends after which Simon's analysis holds


@dataclass(frozen=True)
class ArmResult:
    """A stage's counts at one dose. Intervals are exact 95% limits, once none is pending."""

    dose: float
    patients: int  # evaluable, pending or not
    dlts: int
    responses: int | None  # None if the data have none
    dlts_pending: int
    responses_pending: int
    not_evaluable: int
    uncounted_dlts: int
    toxicity_interval: list[float] | None
    efficacy_interval: list[float] | None
    more_needed: int  # evaluable participants, to its planned size
    # Behind MERIT's choice.
    tested_dlts: float | None = None
    tested_responses: float | None = None
    admissible: bool | None = None
    mean_score: float | None = None


class LookResult(TypedDict):
    """A look at the first `patients` evaluable participants of a cohort."""

    endpoint: str  # response or toxicity
    patients: int
    more_patients: int  # to be enrolled before it
    events: int
    pending: int
    cutoff: int  # at most so many responses fail; at least so many DLTs stop
    more_events: int  # the further responses that would pass it, or DLTs that would stop the cohort
    is_last: bool


class Analysis(TypedDict):
    """Of Simon's design, allowing for its interim look."""

    patients: int
    responses: int
    estimate: float
    p_value: float


class StageMeeting(TypedDict):
    """What one meeting recorded of a stage."""

    date: str
    patients: int
    dlts: int
    responses: int
    decision: str
    action: str
    reason: str | None
    selected_dose: float | None
    stop: bool  # the committee ended it
    committee_reason: str | None
    rule: str


@dataclass(frozen=True)
class StageResult:
    """`action` is continue, wait, stop, promising, not_promising or selected."""

    name: str
    design: str
    action: str
    reason: str
    doses: list[float]
    selected_dose: float | None
    rule_gives: float | None  # by the comparison's cut-offs, even where that dose is not selected
    patients: int
    dlts: int
    responses: int | None
    pending: int
    not_evaluable: int
    arms: list[ArmResult]
    planned_size: int  # of the cohort, or of each arm
    look: LookResult | None  # the one that decided, or that is awaited
    next_looks: list[LookResult]  # the next at response, and the next at toxicity
    passed_look: LookResult | None  # the latest at response, while the cohort goes on
    errors_as_applied: dict[str, float] | None  # of a verdict at another size
    analysis: Analysis | None
    meetings: list[StageMeeting]
    message: str = ""

    @property
    def is_over(self) -> bool:
        """Whether it takes no more participants, and awaits no look."""
        return self.action not in ("continue", "wait")

    @property
    def is_final(self) -> bool:
        """Whether, besides, no outcome is pending."""
        return self.is_over and not self.pending


def stages_in(trial: Trial) -> list[StageResult]:
    """One for each stage of the spec."""
    return [_result(trial, name, found) for name, found in trial.stages.items()]


def _result(trial: Trial, name: str, found: Standing) -> StageResult:
    plan, account = trial.spec.programme.stages[name], trial.data.account
    size = plan.arm_size
    has_responses = not (found.entrants and account) or "response" in account.used
    chosen, figures = found.choice or (None, {})
    arms = [
        _arm(arm, size, has_responses, {figure: pair[i] for figure, pair in figures.items()})
        for i, arm in enumerate(found.arms)
    ]
    patients = sum(arm.patients for arm in arms)
    looks = [_look(look, patients, size) for look in found.looks]
    return StageResult(
        name=name,
        design=plan.design,
        action=found.action,
        reason=found.reason,
        doses=[arm.dose for arm in arms],
        selected_dose=json_dose(found.selected),
        rule_gives=None if chosen is None else arms[chosen].dose,
        patients=patients,
        dlts=sum(arm.dlts for arm in arms),
        responses=sum(arm.responses or 0 for arm in arms) if has_responses else None,
        pending=sum(arm.pending for arm in found.arms),
        not_evaluable=sum(arm.not_evaluable for arm in arms),
        arms=arms,
        planned_size=size,
        look=looks[0] if looks and found.action != "continue" else None,
        next_looks=looks if found.action == "continue" else [],
        passed_look=_look(found.passed, patients, size) if found.passed else None,
        errors_as_applied=found.errors or None,
        analysis=_analysis(plan, found) if isinstance(plan, Expansion) else None,
        meetings=[
            _meeting(each, name) for each in trial.spec.record.meetings if name in each.stages
        ],
    )


def _arm(arm: Arm, size: int, has_responses: bool, figures: Json) -> ArmResult:
    def interval(events: int, pending: int) -> list[float] | None:
        # Events are known sooner than their absence, so the known outcomes alone would mislead.
        return exact_interval(events, arm.patients) if arm.patients and not pending else None

    return ArmResult(
        json_dose(arm.dose),
        arm.patients,
        arm.dlts,
        arm.responses if has_responses else None,
        arm.dlts_pending,
        arm.responses_pending,
        arm.not_evaluable,
        arm.uncounted_dlts,
        interval(arm.dlts, arm.dlts_pending),
        interval(arm.responses, arm.responses_pending) if has_responses else None,
        max(size - arm.patients, 0),
        **figures,
    )


def _look(look: Look, enrolled: int, size: int) -> LookResult:
    needed = look.cutoff + (look.endpoint == "response")
    return LookResult(
        endpoint=look.endpoint,
        patients=look.patients,
        more_patients=max(look.patients - enrolled, 0),
        events=look.events,
        pending=look.pending,
        cutoff=look.cutoff,
        more_events=max(needed - look.events, 0),
        is_last=look.patients >= size,
    )


def _analysis(plan: Expansion, found: Standing) -> Analysis | None:
    if not (plan.design == "simon" and plan.response and found.reason in _ANALYSED):
        return None
    look, r1, n1 = found.looks[0] if found.looks else None, plan.stop_at_most[0], plan.looks[0]
    if look is None or look.patients < n1:
        return None
    counts = r1, n1, look.patients, look.events
    return Analysis(
        patients=look.patients,
        responses=look.events,
        estimate=simon.unbiased_estimate(*counts),
        p_value=min(simon.p_value(*counts, plan.response.unacceptable), 1),
    )


def _meeting(meeting: Meeting, name: str) -> StageMeeting:
    seen = meeting.stages[name]
    stopped_another = meeting.departed or any(each.stop for each in meeting.stages.values())
    return StageMeeting(
        date=str(date_of(meeting.day)),
        patients=sum(arm.patients for arm in seen.counts.values()),
        dlts=sum(arm.dlts for arm in seen.counts.values()),
        responses=sum(arm.responses for arm in seen.counts.values()),
        decision=stage_phrase(seen.decision),
        action=seen.decision.action,
        reason=seen.decision.reason,
        selected_dose=json_dose(seen.decision.selected),
        stop=seen.stop,
        committee_reason=meeting.reason if seen.stop or not stopped_another else None,
        rule=seen.rule,
    )


def count_rows(stages: list[StageResult]) -> Rows:
    """A row for each stage and dose, for tables/."""
    return [
        {"stage": stage.name, "action": stage.action}
        | {name: value for name, value in vars(arm).items() if not name.endswith("interval")}
        for stage in stages
        for arm in stage.arms
    ]
