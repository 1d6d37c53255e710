"""Hold a meeting on the trial's data, and write it into the spec."""

import datetime
import re
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path

from designs.conduct import history
from designs.conduct.course import Conduct
from designs.conduct.handover import ends_on_record
from designs.conduct.meetings import FOLLOW, Meeting
from reportgen import limits
from reportgen.builds.spec_file import as_saved, replace_spec
from reportgen.inputs.files import Source, as_utf8
from reportgen.inputs.specs.meeting_entry import entry_of, with_entry
from reportgen.inputs.specs.meeting_keys import phrase_of
from reportgen.inputs.specs.spec import Spec, parse_spec
from reportgen.inputs.specs.stage_entries import seen_in
from reportgen.inputs.trial_data.data import TrialData, read_day
from reportgen.inputs.trial_data.ruling import Asked
from reportgen.inputs.trial_data.trial import Trial, open_trial
from reportgen.numbers import counted, date_of, listing
from reportgen.problems import InputError, Problem, quoted
from reportgen.results.decision import Decision, decision_of
from reportgen.results.meetings import MeetingRead
from reportgen.results.plain_data import Json, Result
from reportgen.writing.decision_text import decision_in_words

_STANDS = ". The decision of "
_USUAL_DELAY = 90  # days, at most, from the data's cut-off to the meeting
_SHORTEST_IDENTIFIER = 3  # a shorter one is as likely to be a count or a dose


@dataclass(frozen=True)
class Recorded(Result):
    """A meeting on the record. `decision` is what `decide` now gives on the same data."""

    spec: str
    changed: bool  # False if the meeting was on the record already
    meeting: MeetingRead
    decision: Decision
    warnings: tuple[str, ...]

    def to_dict(self) -> Json:
        return super().to_dict() | {"decision": self.decision.to_dict()}


def record_meeting(
    before: Trial, asked: Asked, date: datetime.date | str | None, reason: str | None
) -> Recorded:
    """Nothing is written unless the meeting is sound, and the spec reads back with it."""
    spec, data = before.spec, before.data
    day, reason = _day_of_meeting(spec, data, date), _reason(reason)
    is_repeat = _is_on_record(before, asked, day, reason)
    warnings = [] if is_repeat else [*_warnings(before, reason), *_doubt_of_date(data, day)]
    if not is_repeat:
        meeting = _meeting(before, open_trial(spec, data, asked), day, reason)
        text = with_entry(as_utf8(spec.source).decode(), entry_of(meeting, spec.record))
        source = Source(spec.source.name, as_saved(spec.source, text))
        spec = parse_spec(source, Path(source.name).parent, spec.style)
    decision = decision_in_words(Trial(spec, data))
    if not is_repeat:
        replace_spec(before.spec.source, spec.source.content)
    warnings += decision.warnings
    return Recorded(
        spec.source.name, not is_repeat, decision.meetings[-1], decision, tuple(warnings)
    )


def _day_of_meeting(spec: Spec, data: TrialData, given: datetime.date | str | None) -> int:
    def refuse(flag: str, message: str) -> InputError:
        return InputError(Problem(flag, message))

    date = data.as_of if given is None else read_day("--date", spec.expected_data, given)
    if date is None:
        raise refuse("--date", "is missing; give the day of the meeting, as in --date 2026-03-31")
    if data.as_of and data.as_of > date:
        raise refuse("--date", f"{date} is before --as-of ({data.as_of}); correct one of the two")
    starts = [each.start_date for each in data.participants if each.start_date]
    if (latest := max(starts, default="")) > str(date):
        message = f"{date} is before a first dose in the data ({latest}); correct the date, or give"
        raise refuse("--date", f"{message} --as-of to leave out what came later")
    if not data.as_of and (within := _within_a_window(spec, data, date)):
        raise refuse(
            "--as-of",
            f"is missing, and on {date} the outcomes of {counted(within, 'participant')} could not "
            "yet be final; give the day of the decision, so that they count as pending",
        )
    last = spec.record.meetings[-1] if spec.record.meetings else None
    if last and date < date_of(last.day):
        raise refuse(
            "--as-of" if given is None else "--date",
            f"{date} is before the last meeting in {spec.source.name} ({date_of(last.day)}), and "
            "meetings are recorded in order; correct this date, or that entry's if it is mistyped",
        )
    if last and last.as_of and data.as_of and data.as_of < date_of(last.as_of):
        message = f"{data.as_of} is before the day on which the last meeting decided"
        raise refuse("--as-of", f"{message} ({date_of(last.as_of)}); give that day or a later one")
    return date.toordinal()


def _within_a_window(spec: Spec, data: TrialData, date: datetime.date) -> int:
    """Those whose "no" would be counted, though their window was still open on that date."""
    expected = spec.expected_data
    windows = dict(zip(("dlt", "response"), expected.windows, strict=False))
    if not expected.takes_responses:
        windows.pop("response", None)
    return sum(
        any(
            getattr(each, outcome) is False
            and each.start_date > str(date - datetime.timedelta(days))
            for outcome, days in windows.items()
        )
        for each in data.participants
        if each.start_date and each.evaluable and not each.end_date
    )


def _doubt_of_date(data: TrialData, day: int) -> list[str]:
    """A mistyped year would otherwise show only when the next meeting is refused."""
    if not data.as_of or (days := day - data.as_of.toordinal()) <= _USUAL_DELAY:
        return []
    return [f"--date: {date_of(day)} is {days:,} days after --as-of; check that both are right"]


def _reason(given: str | None) -> str | None:
    text = " ".join(unicodedata.normalize("NFC", given or "").split())
    if len(text) > limits.TEXT_CHARACTERS or not text.isprintable():
        message = f"must be plain text of at most {limits.TEXT_CHARACTERS:,} characters; retype it"
        raise InputError(Problem("--reason", message))
    return text or None


def _is_on_record(trial: Trial, asked: Asked, day: int, reason: str | None) -> bool:
    """Whether the last entry is this meeting, on the same data and under the same rules."""
    record, conduct = trial.spec.record, trial.conduct
    if not record.meetings or not record.rules[-1].same_as(record.rules[-2]):
        return False
    last = record.meetings[-1]
    then = (last.day, last.as_of, last.last_cohort, last.counts)
    if then != (day, conduct.day, len(conduct.cohorts), history.seen_in(conduct)):
        return False
    ruling, stopping = asked.read(trial.spec), asked.stage_to_stop(trial.spec)
    stages = {name: seen._replace(stop=False) for name, seen in last.stages.items()}
    begun = {name: seen for name, seen in stages.items() if seen.counts}
    if begun != seen_in(trial.spec.programme, trial.stages):
        return False
    if stopping and not (stopping in stages and last.stages[stopping].stop):
        return False
    is_among_them = all(not new or new == old for new, old in zip(ruling, last.ruling, strict=True))
    said = last.reason or ""
    is_same_reason = reason in (None, said) or said.startswith(f"{reason}".rstrip(".") + _STANDS)
    return is_among_them and is_same_reason


def _meeting(before: Trial, ruled: Trial, day: int, reason: str | None) -> Meeting:
    conduct, by_rules = ruled.conduct, before.conduct.by_rules
    assert by_rules is not None
    if ruled.ruling.insert and not conduct.decided.inserting:
        message = "that dose has been inserted already; to give it next, use --give"
        raise InputError(Problem("--insert", message))
    meeting = Meeting(
        day,
        None if ruled.data.as_of is None else ruled.data.as_of.toordinal(),
        len(conduct.cohorts),
        history.seen_in(conduct),
        conduct.closed,
        before.conduct.outcome_of(by_rules),
        conduct.outcome_of(conduct.decided),
        ruled.spec.design,
        ruled.ruling,
        reason,
        _selected(conduct),
        seen_in(ruled.spec.programme, ruled.stages, ruled.stopping),
    )
    _check_stop(before, ruled, reason)
    if meeting.departed and meeting.ruling != FOLLOW and not reason:
        said = f'the rules recommend "{phrase_of(meeting.recommended)}", and anything else needs'
        raise InputError(Problem("--reason", f'is missing; {said} a reason, as in --reason "TEXT"'))
    return _with_earlier_choice(meeting, conduct)


def _check_stop(before: Trial, ruled: Trial, reason: str | None) -> None:
    """A stop must name a stage that is still open, if escalation is not."""
    still_open = [name for name, found in before.stages.items() if not found.is_over]
    if ruled.ruling.stop and still_open and before.escalation.is_over:
        names = listing(map(quoted, still_open), "or")
        message = f"escalation has ended already; say which stage to end, with --stage {names}"
        raise InputError(Problem("--stop", message))
    if ruled.stopping in ends_on_record(before.spec.record.meetings):
        raise InputError(Problem("--stage", "has ended already, at a meeting on record"))
    if ruled.stopping and not reason:
        raise InputError(Problem("--reason", 'is missing; say why, as in --reason "TEXT"'))


def _selected(conduct: Conduct) -> dict[str, float | None] | None:
    """None until the trial is over, and where the last meeting's entry says the same."""
    found = decision_of(conduct)
    if found.action != "stop":
        return None
    selected = {"mtd": found.mtd} | (
        {"obd": found.obd} if conduct.design.rule.uses_efficacy else {}
    )
    earlier = [meeting.selected for meeting in conduct.meetings if meeting.selected]
    return None if selected in earlier[-1:] else selected


def _with_earlier_choice(meeting: Meeting, conduct: Conduct) -> Meeting:
    """A choice that still stands from an earlier meeting is this meeting's too, with its reason."""
    ruling, decided, earlier = meeting.ruling, meeting.decided, conduct.awaiting
    if ruling.dose or decided.stop:
        return meeting
    if earlier and earlier.ruling.no_insert:
        ruling = ruling._replace(no_insert=True)
    is_named = conduct.standing and conduct.standing.ruling.dose
    if is_named or (ruling == FOLLOW and decided != meeting.recommended):
        [dose], inserts = decided.doses, decided.action == "insert"
        ruling = ruling._replace(insert=dose) if inserts else ruling._replace(give=dose)
    if ruling != meeting.ruling and earlier and earlier.departed:
        meeting = replace(meeting, reason=_beside_earlier_reason(meeting.reason, earlier))
    meeting = replace(meeting, ruling=ruling)
    if meeting.departed and not meeting.reason:
        stands = f"The decision of {date_of(earlier.day)} stands." if earlier else None
        reason = earlier.reason if earlier and earlier.departed else stands
        return replace(meeting, reason=reason or "The new dose has yet to be evaluated.")
    return meeting


def _beside_earlier_reason(reason: str | None, earlier: Meeting) -> str | None:
    """Today's reason alone would seem to be the reason for the earlier choice too."""
    if not reason or not earlier.reason or earlier.reason in reason:
        return reason
    both = f"{reason.rstrip('.')}{_STANDS}{date_of(earlier.day)} stands: {earlier.reason}"
    return both[: limits.TEXT_CHARACTERS]


def _warnings(trial: Trial, reason: str | None) -> list[str]:
    """Of the data that the meeting saw, and of a reason that may name a participant."""
    cautions = decision_in_words(trial).cautions
    found = [caution.message for caution in cautions if caution.kind.endswith("counts_fell")]
    words = set(re.findall(r"[\w/-]+", reason or ""))
    names = {each.patient for each in trial.data.participants} & words
    return found + [
        f"--reason: {quoted(name)} may identify a participant, and the spec goes into a package; "
        "if it does, reword the reason in the spec"
        for name in sorted(names)
        if len(name) >= _SHORTEST_IDENTIFIER
    ]
