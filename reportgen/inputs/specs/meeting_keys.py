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
    name: Name = key("`comparison`, or an expansion cohort's name.")
    counts: dict[Amount, Fraction] = key("As for escalation, and so are the next three.", {})
    pending: dict[Amount, Count] = key("Those with either outcome pending.", {})
    responses: dict[Amount, Count] = key("Those with a response.", {})
    not_evaluable: dict[Amount, Count] = key("The other participants.", {})
    decision: Annotated[Said, PlainValidator(_said, json_schema_input_type=str)] = key(
        "Such as `continue`, `stop (futility)`, `promising` or `selected 40`."
    )
    stop: Flag = key("Whether `--stop --stage` ended it.", False)
    rule: Name = key(
        "Its rule in brief. A cohort's looks are most responses that fail/participants."
    )


class Meeting(Section):
    date: Date = key("The day of the meeting.")
    as_of: Date | None = key("The day of the decision in dated data.", None)
    last_cohort: Count = key("The latest cohort in the data, counted from 1.")
    counts: dict[Amount, Fraction] = key(
        "By dose: DLTs out of evaluable participants, as in `1/3`."
    )
    pending: dict[Amount, Count] = key("By dose: those of them who were still being followed.", {})
    responses: dict[Amount, Count] = key("By dose: those of them with a response.", {})
    not_evaluable: dict[Amount, Count] = key("By dose: the other participants.", {})
    closed: dict[Amount, Annotated[str, one_of("toxicity", "futility", "committee")]] = key(
        "Each dose that was closed after the meeting: for `toxicity`, for `futility`, or by the "
        "`committee`.",
        {},
    )
    recommendation: Phrase = key("What the rules gave, such as `escalate to 40`.")
    decision: Phrase = key("What was decided, in the same words.")
    selected: dict[Annotated[str, one_of("mtd", "obd")], Annotated[Amount | None, or_none]] = key(
        "Once the trial is over: its `mtd` and any `obd` on that day's data, or `none`.", {}
    )
    stages: list[StageEntry] = key("Each stage after escalation that had begun.", [], shown="none")
    give: Amount | None = key("The dose of `--give`.", None)
    close: Amount | None = key("The dose of `--close`.", None)
    reopen: Amount | None = key("The dose of `--reopen`.", None)
    stop: Flag = key("Whether `--stop` was given.", False)
    insert: Amount | None = key("The dose of `--insert`.", None)
    no_insert: Flag = key("Whether `--no-insert` was given.", False)
    reason: Text | None = key("The committee's reason.", None)
    version: Name | None = key("The `study.version` in which the rules below stood.", None)
    rules: dict[str, Any] = key(
        "The rules in force, in the spec's own sections. The first entry has them all, and a later "
        "one has the keys that changed; `null` is a key that was removed. "
        "The definitions under `study` are held as checksums.",
        {},
    )
