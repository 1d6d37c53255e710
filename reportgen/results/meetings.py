"""A trial's record as users get it: each meeting, and what has changed since the last one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from designs.conduct import history
from designs.conduct.meetings import Meeting, Outcome, Seen
from reportgen.inputs.specs.record import Record
from reportgen.inputs.specs.rules_in_force import Keys, Rules
from reportgen.inputs.specs.spec import Spec
from reportgen.inputs.trial_data.trial import Trial
from reportgen.numbers import date_of, json_dose
from reportgen.results.plain_data import as_json
from reportgen.results.settings import settings_of

# Sections that a spec may leave out without turning anything off.
_PRIORS = (("design", "crm", "skeleton"), ("design", "blrm", "prior"))
_ALWAYS_THERE = ("study", "safeguards", "crm", "blrm", "alpha", "log_beta")


@dataclass(frozen=True)
class Said:
    """A recommendation or a decision. `action` is as in a Decision."""

    action: str
    next_doses: list[float]
    stop_reason: str | None


@dataclass(frozen=True)
class RuleChange:
    """A key of the spec. Its value is None while the rule is off."""

    key: str
    before: Any
    after: Any


@dataclass(frozen=True)
class DoseChange:
    """One dose's counts now, and how many of them are new. A negative number has gone missing."""

    dose: float
    treated: int
    dlts: int
    new_participants: int
    new_dlts: int
    new_not_evaluable: int
    new_responses: int
    new_pending: int  # negative once outcomes have become known


@dataclass(frozen=True)
class MeetingRead:
    """One entry of the record. The fields from `give` to `no_insert` are the flags of `record`."""

    date: str
    as_of: str | None
    last_cohort: int
    treated: int
    dlts: int
    closed_doses: list[float]
    recommendation: Said
    decision: Said
    give: float | None
    close: float | None
    reopen: float | None
    stop: bool
    insert: float | None
    no_insert: bool
    departed: bool  # from the recommendation, or by closing or reopening a dose
    reason: str | None
    version: str | None  # of the rules in force
    rule_changes: list[RuleChange]  # since the meeting before, like the next two
    count_changes: list[DoseChange]
    selected: dict[str, float | None] | None  # the mtd and any obd, once the trial is over
    newly_closed: list[float]
    stages: list[str]  # those after escalation that it saw
    stopped_stage: str | None
    after_the_end: bool  # of enrolment in escalation

    @property
    def only_stages(self) -> bool:
        """Whether escalation had ended before it, and it changed nothing there."""
        return bool(self.after_the_end and self.stages and not (self.departed or self.selected))


@dataclass(frozen=True)
class SinceLastMeeting:
    """Only the doses and the rules that have changed are listed."""

    date: str
    last_cohort: int
    doses: list[DoseChange]
    rules: list[RuleChange]


@dataclass(frozen=True)
class Amendment:
    """Changes of rule between two meetings. `date` is the later one's; None if it is yet to be held."""

    date: str | None
    version: str | None
    changes: list[RuleChange]
    reason: str | None


def said(outcome: Outcome) -> Said:
    """With its doses as JSON has them."""
    action, doses, stop = outcome
    return Said(action, list(map(json_dose, doses)), stop.name.lower() if stop else None)


def meetings_of(record: Record) -> list[MeetingRead]:
    """Every meeting, in order."""
    earlier = (*record.rules[:1], *record.rules)
    return list(map(_read, record.meetings, (None, *record.meetings), earlier, record.rules))


def _read(meeting: Meeting, previous: Meeting | None, before: Rules, rules: Rules) -> MeetingRead:
    give, close, reopen, stop, insert, no_insert = meeting.ruling
    return MeetingRead(
        date=str(date_of(meeting.day)),
        as_of=str(date_of(meeting.as_of)) if meeting.as_of else None,
        last_cohort=meeting.last_cohort,
        treated=sum(seen.treated for seen in meeting.counts.values()),
        dlts=sum(seen.dlts for seen in meeting.counts.values()),
        closed_doses=list(map(json_dose, meeting.closed)),
        recommendation=said(meeting.recommended),
        decision=said(meeting.decided),
        give=json_dose(give),
        close=json_dose(close),
        reopen=json_dose(reopen),
        stop=stop,
        insert=json_dose(insert),
        no_insert=no_insert,
        departed=meeting.departed,
        reason=meeting.reason,
        version=rules.version,
        rule_changes=rule_changes(before, rules),
        count_changes=_count_changes(previous.counts if previous else {}, meeting.counts),
        selected={k: json_dose(x) for k, x in (meeting.selected or {}).items()} or None,
        newly_closed=[
            json_dose(d) for d in meeting.closed if not previous or d not in previous.closed
        ],
        stages=list(meeting.stages),
        stopped_stage=next((name for name, seen in meeting.stages.items() if seen.stop), None),
        after_the_end=bool(previous and previous.decided.stop),
    )


def since_last_meeting(trial: Trial) -> SinceLastMeeting | None:
    """None if no meeting is on record."""
    record = trial.spec.record
    if not record.meetings:
        return None
    last, rules = record.meetings[-1], rule_changes(*record.rules[-2:])
    doses = _count_changes(last.counts, history.seen_in(trial.conduct))
    return SinceLastMeeting(str(date_of(last.day)), last.last_cohort, doses, rules)


def _count_changes(before: Mapping[float, Seen], after: Mapping[float, Seen]) -> list[DoseChange]:
    found = []
    for dose in sorted({*before, *after}):
        then, now = before.get(dose, Seen()), after.get(dose, Seen())
        names = ("treated", "dlts", "not_evaluable", "responses", "pending")
        if any(new := [getattr(now, name) - getattr(then, name) for name in names]):
            found.append(DoseChange(json_dose(dose), now.treated, now.dlts, *new))
    return found


def amendments_of(spec: Spec) -> list[Amendment]:
    """The reason is the new version's in `study.history`, or else that of a meeting that followed it."""
    history_of = {revision.version: revision.changes for revision in spec.study.history}
    found = []
    for (before, after), meeting in zip(
        pairwise(spec.record.rules), [*spec.record.meetings[1:], None], strict=False
    ):
        if changes := rule_changes(before, after):
            is_new_version = after.version != before.version
            reason = history_of.get(after.version or "") if is_new_version else None
            reason = reason or (meeting.reason if meeting and not meeting.departed else None)
            date = str(date_of(meeting.day)) if meeting else None
            found.append(
                Amendment(date, after.version if is_new_version else None, changes, reason)
            )
    return found


def rule_changes(before: Rules, after: Rules) -> list[RuleChange]:
    """The keys that were edited, and not those whose defaults follow from them, but for a model's prior."""
    if before is after or before.same_as(after):
        return []
    found = []
    for path in _edited(before.keys, after.keys, ()):
        old, new = _value(before, path), _value(after, path)
        if old != new:
            found.append(RuleChange(".".join(path), old, new))
    if before.design.settings.type == after.design.settings.type:
        for path in (path for path in _PRIORS if ".".join(path) not in [c.key for c in found]):
            if (old := _value(before, path)) != (new := _value(after, path)):
                found.append(RuleChange(".".join(path), old, new))
    return found


def _edited(before: Keys, after: Keys, path: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for name in after | before:
        old, new = (
            keys.get(name, {} if name in _ALWAYS_THERE else None) for keys in (before, after)
        )
        if isinstance(old, dict) and isinstance(new, dict) and name not in ("cutoffs", "prior"):
            yield from _edited(old, new, (*path, name))
        elif old != new:
            yield (*path, name)


def _value(rules: Rules, path: tuple[str, ...]) -> Any:
    """As the spec set it, or else its default. A section that is on with no keys of its own is True."""
    design = rules.design
    defaults = as_json(settings_of(design)) | {
        "doses": {"start": json_dose(design.start)},
        "study": dict(
            zip(("dlt_window_days", "response_window_days"), design.windows, strict=False)
        ),
    }
    for value in (rules.keys, defaults):
        for name in path:
            value = value.get(name) if isinstance(value, dict) else None
        if value is not None:
            return True if value == {} else None if value is False else value
    return None
