"""Where each stage of a real trial stands: what its looks have decided, and what the next one needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from designs.next_stage.comparison import Choice, Comparison
from designs.next_stage.expansion import Expansion
from designs.next_stage.outcomes import Arm, Entrant, arm_of
from designs.next_stage.programme import Programme

VERDICTS = ("promising", "not_promising", "selected")


class Escalation(NamedTuple):
    """How escalation stands. It is over once enrolment has ended and no outcome is pending."""

    is_over: bool
    selected: float | None  # the OBD if the design has one, else the MTD; None until it is over
    doses: tuple[float, ...]  # those that the trial has had, rising
    closed: Mapping[float, str]  # for toxicity, for futility or by the committee
    mtd: float | None = None

    @property
    def pair(self) -> tuple[float, ...]:
        """The selected dose, after the next lower one if there is any."""
        return tuple(dose for dose in self.doses if dose <= (self.selected or 0))[-2:]


class Ended(NamedTuple):
    """An end on the record: for toxicity, for futility, by the committee, or else `recorded`."""

    reason: str
    day: float | None = None  # of that meeting, unless a look had stopped the stage

    @property
    def is_by_rule(self) -> bool:
        """Whether a look stopped the stage, and so judged its first participants alone."""
        return self.reason in ("toxicity", "futility")

    def is_before(self, entrant: Entrant) -> bool:
        """Whether the dates show that the entrant began after it. Without dates, nothing does."""
        return bool(self.day and entrant.person and entrant.person.start > self.day)


class Said(NamedTuple):
    """A stage's action as a meeting records it, with the reason for a stop or any dose selected."""

    action: str
    reason: str | None = None
    selected: float | None = None

    @property
    def is_a_result(self) -> bool:
        """Whether it ends the stage by the stage's own rule."""
        return self.action in VERDICTS or self.reason in ("toxicity", "futility", "complete")


class Look(NamedTuple):
    """A look at the first so many evaluable participants, with the events known among them."""

    endpoint: str  # response or toxicity
    patients: int
    events: int
    pending: int
    cutoff: int  # at most so many responses fail; at least so many DLTs stop


@dataclass(frozen=True)
class Standing:
    """`action` is continue, wait, stop, or one of VERDICTS. docs/next-stage.md lists the reasons."""

    action: str
    reason: str
    arms: tuple[Arm, ...]  # one for a cohort; none until the dose is known
    entrants: tuple[Entrant, ...]
    late: tuple[Entrant, ...] = ()  # begun after a meeting had ended the stage, and not counted
    looks: tuple[Look, ...] = ()  # the one that decided or is awaited; else the next of each kind
    passed: Look | None = None  # the latest at response, while a cohort goes on
    selected: float | None = None
    choice: Choice | None = None
    errors: dict[str, float] = field(default_factory=dict)  # of a verdict at another size

    @property
    def is_over(self) -> bool:
        """Whether it takes no more participants, and awaits no look."""
        return self.action not in ("continue", "wait")

    @property
    def said(self) -> Said:
        """What a meeting would record."""
        return Said(self.action, self.reason if self.action == "stop" else None, self.selected)


def standings(
    programme: Programme,
    escalation: Escalation,
    entrants: Mapping[str, Sequence[Entrant]],
    ended: Mapping[str, Ended],
) -> dict[str, Standing]:
    """Each stage's. Its entrants are in the order of enrolment."""
    return {
        name: standing_of(plan, escalation, entrants.get(name, ()), ended.get(name))
        for name, plan in programme.stages.items()
    }


def doses_due(plan: Comparison | Expansion, escalation: Escalation) -> tuple[float, ...]:
    """Those at which the stage opens; none while escalation goes on, or if it selected no dose."""
    if isinstance(plan, Comparison):
        return escalation.pair
    return (plan.dose or escalation.selected,) if escalation.selected else ()


def standing_of(
    plan: Comparison | Expansion,
    escalation: Escalation,
    every: Sequence[Entrant],
    ended: Ended | None = None,
) -> Standing:
    """One stage's."""
    late = tuple(each for each in every if ended and ended.is_before(each))
    entrants = tuple(each for each in every if not (ended and ended.is_before(each)))
    due, given = doses_due(plan, escalation), sorted({each.dose for each in entrants})
    arms = tuple(arm_of(dose, entrants) for dose in (due if {*given} <= {*due} else given))
    unopened = Standing("wait", "escalation", arms, entrants, late)
    found = _by_its_rule(plan, unopened, due, has_ended=False)

    def stopped(reason: str) -> Standing:
        return replace(unopened, action="stop", reason=reason)

    if ended and ended.is_by_rule:  # a correction of the data restarts nothing
        return found if found.action == "stop" else stopped(ended.reason)
    if ended and (found.reason == "no_lower_dose" or not (found.is_over or _is_full(plan, arms))):
        found = _by_its_rule(plan, unopened, due, has_ended=True)
        if ended.reason == "committee" and found.action in ("selected", "not_promising"):
            # So few participants cannot settle it.
            return replace(found, action="stop", reason="committee", selected=None)
    closed = {dose for dose, why in escalation.closed.items() if why != "futility"}
    if found.selected in closed:
        return replace(found, action="stop", reason="closed_dose", selected=None)
    if found.is_over or (found.reason == "outcomes" and (ended or _is_full(plan, arms))):
        return found
    if ended:
        return stopped(ended.reason)
    if escalation.is_over and not escalation.selected:
        return stopped("no_dose")
    if closed.intersection(arm.dose for arm in arms):
        return stopped("closed_dose")
    is_too_high = due and given and given[-1] > due[-1]
    return replace(unopened, reason="other_dose") if is_too_high else found


def _by_its_rule(
    plan: Comparison | Expansion, found: Standing, due: Sequence[float], has_ended: bool
) -> Standing:
    if isinstance(plan, Expansion):
        return _of_cohort(plan, found, has_ended) if found.arms else found
    if len(found.arms) == 2:
        return _of_comparison(plan, found, has_ended)
    if found.entrants and due:
        return replace(found, reason="other_dose")
    if due and not has_ended:
        return replace(found, action="selected", reason="no_lower_dose", selected=due[0])
    return found


def _is_full(plan: Comparison | Expansion, arms: Sequence[Arm]) -> bool:
    return bool(arms) and all(arm.patients >= plan.arm_size for arm in arms)


def _of_comparison(plan: Comparison, found: Standing, has_ended: bool) -> Standing:
    lower, higher = arms = found.arms
    if not (_is_full(plan, arms) or (has_ended and lower.patients and higher.patients)):
        return replace(found, action="continue", reason="enrolling")
    if any(arm.responses_pending or (plan.reads_dlts and arm.dlts_pending) for arm in arms):
        return replace(found, reason="outcomes")
    choice, sizes = plan.choose(lower, higher), (lower.patients, higher.patients)
    selected = None if choice.selected is None else arms[choice.selected].dose
    return replace(
        found,
        action="selected" if selected else "not_promising",
        reason="final",
        selected=selected,
        choice=choice,
        errors={} if set(sizes) == {plan.patients_per_arm} else plan.errors(sizes),
    )


def looks_of(plan: Expansion, evaluable: Sequence[Entrant]) -> list[Look]:
    """All that can stop the cohort, and its last, in order. Toxicity comes before response."""

    def look(endpoint: str, size: int, cutoff: int) -> Look:
        outcomes = [e.dlt if endpoint == "toxicity" else e.response for e in evaluable[:size]]
        return Look(endpoint, size, outcomes.count(True), outcomes.count(None), cutoff)

    found = [look("toxicity", *pair) for pair in plan.dlt_cutoffs.items()]
    found += [look("response", *pair) for pair in plan.response_cutoffs.items()]
    return sorted(found, key=lambda each: each.patients)


def _of_cohort(plan: Expansion, found: Standing, has_ended: bool) -> Standing:
    evaluable = [each for each in found.entrants if each.evaluable]
    size = len(evaluable)
    can_be_judged = has_ended and plan.tests_response and size > max(plan.stop_at_most[-1], 0)
    is_last = size >= plan.size or can_be_judged
    applied = plan.ending_at(size) if is_last else plan
    looks, awaited = looks_of(applied, evaluable), list[Look]()
    for look in looks:
        is_toxicity = look.endpoint == "toxicity"
        if is_toxicity and look.events >= look.cutoff:  # no later participant could undo it
            return replace(found, action="stop", reason="toxicity", looks=(look,))
        if look.patients > size:
            continue
        if look.pending and (not is_toxicity or look.events + look.pending >= look.cutoff):
            awaited.append(look)
        elif not is_toxicity and look.events <= look.cutoff and look.patients < applied.size:
            return replace(found, action="stop", reason="futility", looks=(look,))
    if awaited:
        return replace(found, reason="outcomes", looks=tuple(awaited[:1]))
    if not is_last:
        ahead = {look.endpoint: look for look in reversed(looks) if look.patients > size}
        passed = [look for look in looks if look.endpoint == "response" and look.patients <= size]
        found = replace(found, looks=tuple(ahead.values()), passed=passed[-1] if passed else None)
        return replace(found, action="continue", reason="enrolling")
    if not plan.tests_response:
        is_known = not found.arms[0].dlts_pending
        return replace(
            found,
            action="stop" if is_known else "wait",
            reason="complete" if is_known else "outcomes",
        )
    last = [look for look in looks if look.endpoint == "response"][-1]
    errors = applied.errors() if size != plan.size else None
    return replace(
        found,
        action="promising" if last.events > last.cutoff else "not_promising",
        reason="final",
        looks=(last,),
        errors=dict(zip(("alpha", "power"), errors, strict=True)) if errors else {},
    )
