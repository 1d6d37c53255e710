"""What the committee should know about a stage after escalation, beside what its rule says."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Any

from designs.conduct.meetings import Meeting
from designs.next_stage.comparison import Comparison
from designs.next_stage.expansion import Expansion
from designs.next_stage.outcomes import Arm
from designs.next_stage.standing import VERDICTS, Standing, doses_due, standing_of
from designs.rules.closing import FEWEST_TO_CLOSE, chances_above
from reportgen.inputs.specs.stage_entries import rule_of
from reportgen.inputs.trial_data.trial import Trial
from reportgen.numbers import date_of, json_dose

Found = tuple[str, float | None, dict[str, Any]]  # a kind, a dose, and the facts of its message


def stage_cautions(trial: Trial) -> Iterator[Found]:
    """Each has its stage's name among its facts."""
    for name, found in trial.stages.items():
        plan = trial.spec.programme.stages[name]
        for kind, dose, facts in (
            *_of_the_doses(trial, name, plan, found),
            *_of_the_counts(trial, name, plan, found),
            *_of_the_record(trial, name, plan, found),
        ):
            yield kind, json_dose(dose), {"stage": name, **facts}


def _of_the_doses(
    trial: Trial, name: str, plan: Comparison | Expansion, found: Standing
) -> Iterator[Found]:
    escalation, due = trial.escalation, doses_due(plan, trial.escalation)
    given = [arm.dose for arm in found.arms]
    account, is_closed = trial.data.account, any(dose in escalation.closed for dose in given)
    if found.entrants and (not escalation.is_over or (account and name in account.began_early)):
        yield "stage_too_early", None, {"is_over": escalation.is_over}
    if found.entrants and escalation.is_over and tuple(given) != due and not is_closed:
        yield "stage_other_dose", given[-1], {"due": list(due)}
    for other, stopped in trial.stages.items() if given and not found.is_over else ():
        if stopped.reason == "toxicity" and stopped.arms and stopped.arms[0].dose <= given[-1]:
            yield "stage_toxic_elsewhere", stopped.arms[0].dose, {"other": other}
    tried = {cohort.dose for cohort in trial.conduct.cohorts if cohort.patients}
    for dose in given if found.entrants or not found.is_over else ():
        if why := escalation.closed.get(dose):
            yield "stage_closed_dose", dose, {"why": why}
        elif escalation.mtd and dose > escalation.mtd:
            yield "stage_above_mtd", dose, {}
        elif dose not in tried and not found.entrants:
            yield "stage_untried_dose", dose, {}


def _is_too_toxic(trial: Trial, arm: Arm) -> bool:
    """By the test that closes a dose in escalation, on this stage's finished participants."""
    settings, finished = trial.spec.design.settings, arm.patients - arm.dlts_pending
    chance = chances_above(settings.target_toxicity, finished)[arm.dlts]
    return finished >= FEWEST_TO_CLOSE and bool(chance > 0.95)


def _of_the_counts(
    trial: Trial, name: str, plan: Comparison | Expansion, found: Standing
) -> Iterator[Found]:
    for arm in found.arms:
        if _is_too_toxic(trial, arm):
            yield "stage_toxic", arm.dose, {}
    stopped_at = found.looks[0].patients if found.looks and found.action == "stop" else None
    if isinstance(plan, Expansion) and not (plan.tests_response or stopped_at):
        stopped_at = plan.size if found.arms else None
    if stopped_at and (more := found.arms[0].patients - stopped_at) > 0:
        yield "stage_overran", found.arms[0].dose, {"count": more}
    if found.late:
        dlts = sum(bool(each.dlt) for each in found.late)
        yield "stage_after_its_end", None, {"count": len(found.late), "dlts": dlts}
    if found.errors:
        yield "stage_other_size", None, {"at_planned_size": _at_planned_size(trial, name, found)}
    account = trial.data.account
    if account and name in account.order_matters:
        yield "stage_order", None, {}
    rows = [row for row in account.stage_dlts_left_out if row.stage == name] if account else []
    if (count := sum(arm.uncounted_dlts for arm in found.arms)) or rows:
        yield "stage_dlt_left_out", None, {"count": count, "rows": rows}


def _at_planned_size(trial: Trial, name: str, found: Standing) -> dict[str, Any] | None:
    """What the first participants alone give, where there are more and that is another result."""
    plan = trial.spec.programme.stages[name]
    by_arm = [
        [each for each in found.entrants if each.evaluable and each.dose == arm.dose]
        for arm in found.arms
    ]
    firsts = [each for arm in by_arm for each in arm[: plan.arm_size]]
    other = standing_of(plan, trial.escalation, firsts)
    differs = other.action in VERDICTS and other.said != found.said
    return {"action": other.action, "selected_dose": other.selected} if differs else None


def _of_growth(name: str, found: Standing, meetings: Sequence[Meeting]) -> Iterator[Found]:
    """Participants who are counted, although the meeting that ended the stage did not see them."""

    def ends_it(meeting: Meeting) -> bool:
        seen = meeting.stages[name]
        return seen.stop or seen.decision.action not in ("continue", "wait")

    ending = list(takewhile(ends_it, reversed(meetings))) if found.is_over else []
    for meeting in ending[-1:]:
        then = sum(arm.treated for arm in meeting.stages[name].counts.values())
        if (count := len(found.entrants) - then) > 0:
            people = [each.person for each in found.entrants if each.person]
            later = sum(person.start > meeting.day for person in people) if people else None
            facts = {"date": str(date_of(meeting.day)), "count": count, "later": later}
            yield "stage_grew", None, facts


def _of_the_record(
    trial: Trial, name: str, plan: Comparison | Expansion, found: Standing
) -> Iterator[Found]:
    meetings = [meeting for meeting in trial.spec.record.meetings if name in meeting.stages]
    if not meetings:
        return
    last, now = meetings[-1].stages[name], {arm.dose: arm for arm in found.arms}
    facts: dict[str, Any] = {"date": str(date_of(meetings[-1].day))}
    for dose, then in last.counts.items():
        arm = now.get(dose, Arm(dose))
        treated = arm.patients + arm.not_evaluable
        if treated < then.treated or arm.dlts < then.dlts or arm.responses < then.responses:
            counts = {"treated": then.treated, "dlts": then.dlts, "responses": then.responses}
            yield "stage_counts_fell", dose, facts | counts
    yield from _of_growth(name, found, meetings)
    # These two stay for good, since a reader of the final result must know of them.
    for meeting in [each for each in meetings if each.stages[name].rule != rule_of(plan)][-1:]:
        yield "stage_rule_changed", None, {"date": str(date_of(meeting.day))}
    for place, then_said in enumerate(each.stages[name].decision for each in meetings):
        if (then_said.is_a_result or then_said.reason == "committee") and then_said != found.said:
            yield "stage_result_changed", None, {"meeting": place}
            return
