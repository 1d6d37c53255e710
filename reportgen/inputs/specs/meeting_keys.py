"""The keys of an entry under `meetings`, and the phrases in which it states a decision."""

import re
from typing import Annotated, Any

from pydantic import PlainValidator

from designs.conduct.meetings import Outcome
from designs.next_stage.standing import VERDICTS, Said
from designs.options.stopping import Stop
from reportgen import limits
from reportgen.inputs import amounts
from reportgen.inputs.specs.section import Section, key
from reportgen.inputs.specs.values import Amount, Date, Flag, Name, Text, one_of, or_none, whole
from reportgen.numbers import plain
from reportgen.problems import quoted

_VERBS = {
    "escalate": "escalate to",
    "stay": "stay at",
    "de-escalate": "de-escalate to",
    "insert": "insert",
    "choose": "choose",
    "fill": "fill the cohort at",
}
_STOPS = {f"stop ({reason.name.lower()})": reason for reason in Stop if reason}
_STAGE_STOPS = (
    *("toxicity", "futility", "complete", "committee", "recorded", "closed_dose", "no_dose"),
)
_WITH_DOSES = re.compile(r"(\D+) ([\d.]+(?: or [\d.]+)*)", re.ASCII)


def phrase_of(outcome: Outcome) -> str:
    """Such as "escalate to 40", "choose 20 or 40", "wait" or "stop (sample_size)"."""
    if outcome.stop:
        return f"stop ({outcome.stop.name.lower()})"
    doses = " or ".join(map(plain, outcome.doses))
    return f"{_VERBS[outcome.action]} {doses}" if doses else outcome.action


def _outcome(value: Any) -> Outcome:
    text = " ".join(str(value).lower().split())
    if text == "wait" or text in _STOPS:
        return Outcome(text.split()[0], stop=_STOPS.get(text, Stop.CONTINUE))
    if match := _WITH_DOSES.fullmatch(text):
        action = next((name for name, verb in _VERBS.items() if verb == match[1]), None)
        doses = [amounts.readings(part)[:1] for part in match[2].split(" or ")]
        if action and all(doses) and (action == "choose") == (len(doses) > 1):
            return Outcome(action, tuple(amounts.canonical(dose) for [dose] in doses))
    raise ValueError(
        f"{quoted(value)} is not a decision; write it as `reportgen record` did, such as "
        '"escalate to 40", "stay at 20", "insert 30", "wait" or "stop (sample_size)"'
    )


def stage_phrase(said: Said) -> str:
    """Such as "continue", "stop (futility)", "not_promising" or "selected 40"."""
    action, reason, selected = said
    return action + f" ({reason})" * bool(reason) + (f" {plain(selected)}" if selected else "")


def _said(value: Any) -> Said:
    action, _, rest = " ".join(str(value).lower().split()).partition(" ")
    if action == "selected" and (doses := amounts.readings(rest)):
        return Said(action, None, amounts.canonical(doses[0]))
    if action == "stop" and rest[1:-1] in _STAGE_STOPS:
        return Said(action, rest[1:-1])
    if action in ("continue", "wait", *VERDICTS) and action != "selected" and not rest:
        return Said(action)
    raise ValueError(
        f"{quoted(value)} is not a stage's decision; write it as `reportgen record` did, such as "
        '"continue", "stop (futility)", "promising" or "selected 40"'
    )


def _fraction(value: Any) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,4}) ?/ ?(\d{1,4})", str(value).strip(), re.ASCII)
    if not match or int(match[1]) > int(match[2]):
        raise ValueError(f"{quoted(value)} is not DLTs out of participants; write it as in 1/3")
    return int(match[1]), int(match[2])


Phrase = Annotated[Outcome, PlainValidator(_outcome, json_schema_input_type=str)]
Fraction = Annotated[tuple[int, int], PlainValidator(_fraction, json_schema_input_type=str)]
Count = Annotated[int, whole(0, limits.DATA_PARTICIPANTS)]


class StageEntry(Section):
    name: Name = key(
        "This names the stage: `comparison` for the randomised comparison, or the name of an "
        "expansion cohort."
    )
    counts: dict[Amount, Fraction] = key(
        "This records the stage's DLTs out of its evaluable participants at each dose, as in "
        "`{40: 2/12}`.",
        {},
    )
    pending: dict[Amount, Count] = key(
        "This records how many of the stage's evaluable participants at each dose still awaited a "
        "DLT or response outcome.",
        {},
    )
    responses: dict[Amount, Count] = key(
        "This records how many of the stage's evaluable participants at each dose had responded.",
        {},
    )
    not_evaluable: dict[Amount, Count] = key(
        "This records how many of the stage's participants at each dose were not evaluable, and "
        "so were left out of its counts.",
        {},
    )
    decision: Annotated[Said, PlainValidator(_said, json_schema_input_type=str)] = key(
        "This records where the stage stood after the meeting, such as `continue`, "
        "`stop (futility)`, `promising` or `selected 40`."
    )
    stop: Flag = key("This is true if the committee itself ended the stage at this meeting.", False)
    rule: Name = key(
        "This summarises the stage's design and cut-offs, so that a later change to them is "
        "noticed. For an expansion cohort, 1/10 means that the look at 10 participants fails with "
        "1 response or fewer."
    )


class Meeting(Section):
    date: Date = key("This is the date on which the committee met.")
    as_of: Date | None = key(
        "This is the date up to which the data were counted for the decision, if one was given. "
        "Nothing dated later was counted.",
        None,
    )
    last_cohort: Count = key(
        "This is the number of the latest cohort in the data that the meeting saw, counting the "
        "first cohort as 1."
    )
    counts: dict[Amount, Fraction] = key(
        "This records the DLTs out of the evaluable participants at each dose during escalation, "
        "as in `{10: 0/3, 20: 1/3}`."
    )
    pending: dict[Amount, Count] = key(
        "This records how many of the evaluable participants at each dose were still being "
        "followed, with an outcome not yet known.",
        {},
    )
    responses: dict[Amount, Count] = key(
        "This records how many of the evaluable participants at each dose had responded.", {}
    )
    not_evaluable: dict[Amount, Count] = key(
        "This records how many participants at each dose were not evaluable, and so were left out "
        "of the counts.",
        {},
    )
    closed: dict[Amount, Annotated[str, one_of("toxicity", "futility", "committee")]] = key(
        "This records every dose that stood closed when the meeting ended, with the cause: "
        "`toxicity` or `futility` if the rules closed it, or `committee` if the committee did.",
        {},
    )
    recommendation: Phrase = key(
        "This records what the design's rules recommended, such as `escalate to 40`, `stay at 20` "
        "or `wait`."
    )
    decision: Phrase = key(
        "This records what the committee decided, such as `stay at 20`. It may differ from what "
        "the rules recommended."
    )
    selected: dict[Annotated[str, one_of("mtd", "obd")], Annotated[Amount | None, or_none]] = key(
        "Once escalation has ended, this records the doses selected on that day's data: the MTD "
        "under `mtd`, and any optimal biological dose under `obd`. The word `none` means that no "
        "dose was selected.",
        {},
    )
    stages: list[StageEntry] = key(
        "This records the counts and the decision of each expansion cohort or randomised "
        "comparison that had begun by the meeting.",
        [],
        shown="none",
    )
    give: Amount | None = key(
        "This is the dose that the committee itself chose for the next cohort, either against the "
        "recommendation or from doses that tied.",
        None,
    )
    close: Amount | None = key(
        "This is the dose that the committee closed on its own judgement. All doses above it "
        "closed too, and none of them can be given or selected.",
        None,
    )
    reopen: Amount | None = key(
        "This is the closed dose that the committee reopened, together with any closed dose below "
        "it. Higher doses stayed closed.",
        None,
    )
    stop: Flag = key(
        "This is true if the committee itself ended enrolment to escalation at this meeting.", False
    )
    insert: Amount | None = key(
        "This is the new dose that the committee itself chose to insert at this meeting.", None
    )
    no_insert: Flag = key(
        "This is true if the committee declined to insert the dose that the rules proposed.", False
    )
    reason: Text | None = key(
        "This is the committee's reason, which is needed whenever it departs from the "
        "recommendation. The documents quote it, so keep participants' identifiers out of it.",
        None,
    )
    version: Name | None = key(
        "This is the version of the study's documents that was in force at the meeting. It is "
        "recorded at the first meeting and whenever the rules have changed.",
        None,
    )
    rules: dict[str, Any] = key(
        "This records the dosing rules in force at the meeting, so that each cohort is judged by "
        "the rules of its day. The first entry has them all, and a later entry has only the "
        "settings that changed, with `null` for one that was removed. The definitions of a DLT, a "
        "response and evaluability are stored as checksums.",
        {},
    )
