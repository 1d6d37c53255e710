"""What a meeting's entry says of the stages after escalation, as it is written and read back."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

from designs.conduct.meetings import Meeting, Seen, StageSeen
from designs.next_stage.comparison import Comparison
from designs.next_stage.expansion import Expansion
from designs.next_stage.merit import Merit
from designs.next_stage.programme import Programme
from designs.next_stage.rose import Rose
from designs.next_stage.standing import Standing
from reportgen.inputs.specs import meeting_keys
from reportgen.inputs.specs.report import Report
from reportgen.numbers import date_of, plain
from reportgen.problems import quoted


def rule_of(plan: Comparison | Expansion) -> str:
    """All that decides a stage, in brief, so that a later meeting can see that it has changed."""
    if isinstance(plan, Rose):
        return f"rose, {plan.patients_per_arm} an arm, lead {plan.lead}"
    if isinstance(plan, Merit):
        counts = f"DLTs {plan.most_dlts}, responses {plan.fewest_responses}"
        scores = f"scores {plain(plan.utility.neither)} and {plain(plan.utility.both)}"
        pooling = "pooled" if plan.pooling else "not pooled"
        return f"merit, {plan.patients_per_arm} an arm, {counts}, {pooling}, {scores}"
    assert isinstance(plan, Expansion)
    looks = (f"{r}/{n}" for n, r in zip(plan.looks, plan.stop_at_most, strict=True) if r >= 0)
    found = f"{plan.design}, {' '.join(looks) or plan.size}"
    if watch := plan.monitoring:
        boundary = repr((watch.looks, watch.stop_at_least)).encode()
        found += f", monitoring checksum {hashlib.sha256(boundary).hexdigest()[:8]}"
    return found


def seen_in(
    programme: Programme, standings: Mapping[str, Standing], stopped: str | None = None
) -> dict[str, StageSeen]:
    """The stages that have begun, and the one that the committee now stops."""
    return {
        name: StageSeen(
            {
                arm.dose: Seen(
                    arm.patients, arm.dlts, arm.responses, arm.not_evaluable, arm.pending
                )
                for arm in found.arms
                if arm.patients or arm.not_evaluable
            },
            found.said,
            rule_of(programme.stages[name]),
            name == stopped,
        )
        for name, found in standings.items()
        if found.entrants or name == stopped
    }


def counts_as_keys(counts: Mapping[float, Seen]) -> dict[str, Any]:
    """As an entry has them, for escalation or for a stage."""
    found: dict[str, Any] = {
        "counts": {plain(dose): f"{seen.dlts}/{seen.patients}" for dose, seen in counts.items()}
    }
    for name in ("pending", "responses", "not_evaluable"):
        found[name] = {plain(d): n for d, seen in counts.items() if (n := getattr(seen, name))}
    return found


def counts_of(entry: meeting_keys.Meeting | meeting_keys.StageEntry) -> dict[float, Seen]:
    """The reverse."""
    others = (entry.responses, entry.not_evaluable, entry.pending)
    return {
        dose: Seen(patients, dlts, *(by_dose.get(dose, 0) for by_dose in others))
        for dose, (dlts, patients) in entry.counts.items()
    }


def stage_entries(stages: Mapping[str, StageSeen]) -> list[dict[str, Any]]:
    """Keys that would be empty are left out."""
    entries = (
        {"name": name, **counts_as_keys(seen.counts)}
        | {"decision": meeting_keys.stage_phrase(seen.decision), "stop": seen.stop}
        | {"rule": seen.rule}
        for name, seen in stages.items()
    )
    return [{name: value for name, value in entry.items() if value} for entry in entries]


def stages_of(entry: meeting_keys.Meeting) -> dict[str, StageSeen]:
    """An entry's stages, by name."""
    return {
        each.name: StageSeen(counts_of(each), each.decision, each.rule, each.stop)
        for each in entry.stages
    }


def check_stages_remain(report: Report, meetings: Sequence[Meeting], programme: Programme) -> None:
    """An amendment cannot remove or rename a stage that is on the record."""
    first_seen = {name: meeting for meeting in reversed(meetings) for name in meeting.stages}
    for name, meeting in first_seen.items():
        if name not in programme.stages:
            message = (
                f"lacks the stage {quoted(name)}, which the meeting of {date_of(meeting.day)} saw"
            )
            mend = "put it back; to end it, use `reportgen record --stop --stage NAME`"
            report.error(
                ("comparison" if name == "comparison" else "expansion",), f"{message}; {mend}"
            )
