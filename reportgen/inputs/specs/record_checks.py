"""What no trial's record can hold, and the amendments that it rules out."""

from collections.abc import Iterator, Sequence

from designs.conduct.meetings import FOLLOW, Meeting
from designs.design import Design
from reportgen.inputs.specs import meeting_keys
from reportgen.inputs.specs.meeting_keys import phrase_of
from reportgen.inputs.specs.report import Report
from reportgen.numbers import date_of, plain

Fault = tuple[str, str]  # a key of the entry, and what is wrong with it
_MEND = (
    "restore the entry from a copy of the spec or, if it is the last, delete it and record it again"
)


def ordinary_doses(design: Design) -> set[float]:
    """The planned doses, and those under `doses.added`."""
    return {*design.levels, *(added.dose for added in design.settings.added_doses or ())}


def removed_dose_message(dose: float) -> str:
    """The refusal of an amendment that takes a tried dose out of the trial."""
    return (
        f"{plain(dose)} has been given, so it must stay among the doses and its data must go on "
        f"counting; put it back, and to stop its use record a meeting with --close {plain(dose)}"
    )


def check_entry(
    report: Report,
    index: int,
    entry: meeting_keys.Meeting,
    meeting: Meeting,
    earlier: Sequence[Meeting],
) -> None:
    """Report what `reportgen record` would never have written."""
    faults = [*_of_dates(meeting, earlier), *_of_counts(entry), *_of_doses(meeting, earlier)]
    for name, message in faults or _of_decision(meeting, earlier):
        report.error(("meetings", index, name), f"{message}; {_MEND}")


def _of_dates(meeting: Meeting, earlier: Sequence[Meeting]) -> Iterator[Fault]:
    if earlier and meeting.day < earlier[-1].day:
        yield "date", f"is earlier than that of the entry before it ({date_of(earlier[-1].day)})"
    if meeting.as_of and meeting.as_of > meeting.day:
        yield "as_of", "is later than the meeting"


def _of_counts(entry: meeting_keys.Meeting) -> Iterator[Fault]:
    for name in ("pending", "responses", "not_evaluable"):
        for dose, count in getattr(entry, name).items():
            if dose not in entry.counts:
                yield name, f"has {plain(dose)}, which is not under counts"
            elif name != "not_evaluable" and count > entry.counts[dose][1]:
                yield name, f"has more participants at {plain(dose)} than counts has"
    treated = sum(patients for _, patients in entry.counts.values())
    treated += sum(entry.not_evaluable.values())
    if not bool(treated) <= entry.last_cohort <= treated:
        yield "last_cohort", f"is {entry.last_cohort}, which cannot be with {treated} treated"


def _of_doses(meeting: Meeting, earlier: Sequence[Meeting]) -> Iterator[Fault]:
    rules, ruling = meeting.rules, meeting.ruling
    known = ordinary_doses(rules)
    new = [dose for dose, seen in meeting.counts.items() if dose not in known and seen.patients]
    if len(new) > bool(rules.insertion):
        yield "counts", f"has {plain(new[-1])}, which was not a dose of the trial"
    known |= {*meeting.counts, *(earlier[-1].decided.doses if earlier else ())}
    outcomes = {"recommendation": meeting.recommended, "decision": meeting.decided}
    known |= {dose for each in outcomes.values() if each.action == "insert" for dose in each.doses}
    named: dict[str, Sequence[float | None]] = {name: each.doses for name, each in outcomes.items()}
    named |= {"closed": [*meeting.closed], "close": [ruling.close], "reopen": [ruling.reopen]}
    for name, doses in named.items():
        for dose in (dose for dose in doses if dose and dose not in known):
            yield name, f"has {plain(dose)}, which was not a dose of the trial"
    if meeting.decided.action == "insert" and not rules.insertion:
        yield "decision", "inserts a dose, although the rules had no insertion section"
    if "futility" in meeting.closed.values() and not rules.rule.uses_efficacy:
        yield "closed", "has a dose closed for futility, under rules that had no such test"


def _of_decision(meeting: Meeting, earlier: Sequence[Meeting]) -> Iterator[Fault]:
    ruling, decided = meeting.ruling, meeting.decided
    said = f'is "{phrase_of(decided)}"'
    lowest = min((dose for dose, why in meeting.closed.items() if why != "futility"), default=None)
    to_be_closed = [d for d in (earlier[-1].closed if earlier else ()) if d > (ruling.reopen or 0)]
    in_trial = {
        *ordinary_doses(meeting.rules),
        *(d for d, s in meeting.counts.items() if s.patients),
    }
    if lost := sorted(in_trial.intersection([*to_be_closed, ruling.close]) - {*meeting.closed}):
        yield "closed", f"lacks {plain(lost[0])}, which has been closed and was not reopened"
    elif any(dose in meeting.closed or (lowest and dose > lowest) for dose in decided.doses):
        yield "decision", f"{said}, although that dose is closed"
    elif earlier and earlier[-1].decided.stop and not decided.stop:
        yield "decision", f"{said}, although enrolment had ended"
    elif ruling == FOLLOW and decided != meeting.recommended:
        yield "decision", f"{said}, which is not the recommendation, and no key says what was done"
    elif (ruling.dose and decided.doses != (ruling.dose,)) or (ruling.stop and not decided.stop):
        name = "give" if ruling.give else "insert" if ruling.insert else "stop"
        yield "decision", f"{said}, which contradicts {name}"
    elif meeting.departed and not meeting.reason:
        yield "reason", "is missing, although the committee did not follow the recommendation"


def check_todays_rules(report: Report, meetings: Sequence[Meeting], today: Design) -> None:
    """An amendment cannot undo what has been given or closed."""
    now = ordinary_doses(today)
    for meeting in meetings:
        then = ordinary_doses(meeting.rules)
        for dose in meeting.counts:
            if dose in then and dose not in now:
                place = "levels" if dose in meeting.rules.levels else "added"
                report.error(("doses", place), removed_dose_message(dose))
            elif dose in now and dose not in then and meeting.saw(dose).patients:
                message = f"{plain(dose)} is the dose that was inserted, and is part of the trial"
                place = "levels" if dose in today.levels else "added"
                report.error(("doses", place), f"{message} already; remove it from this list")
            elif dose not in now and not today.insertion:
                message = f"is missing, although {plain(dose)} has been inserted; put it back"
                report.error(("insertion",), message)
    if meetings and "futility" in meetings[-1].closed.values() and not today.rule.uses_efficacy:
        message = "cannot keep a dose closed for futility, as the record has one; keep the type, or"
        report.error(("design", "type"), f"{message} first record a meeting with --reopen")
