"""A spec's `meetings`, read into the engine's record of the trial."""

from dataclasses import dataclass

from designs.conduct.meetings import Meeting, Ruling
from designs.design import Design
from reportgen.inputs.specs import meeting_keys, schema
from reportgen.inputs.specs.models import check_moved_defaults
from reportgen.inputs.specs.record_checks import check_entry, check_todays_rules
from reportgen.inputs.specs.report import Report
from reportgen.inputs.specs.rules_in_force import Keys, Rules, keys_of, read_rules, with_changes
from reportgen.inputs.specs.stage_entries import counts_of, stages_of


@dataclass(frozen=True)
class Record:
    """The meetings so far. `rules` has those of each meeting, and then today's."""

    meetings: tuple[Meeting, ...]
    rules: tuple[Rules, ...]


def read_record(report: Report, spec: schema.SpecFile, today: Design) -> Record:
    """For a spec with no other problem. If an entry's rules are wrong, it ends before that entry."""
    meetings: list[Meeting] = []
    in_force: list[Rules] = []
    typed: Keys = {}
    for index, entry in enumerate(spec.meetings or ()):
        rules = in_force[-1] if in_force else None
        if entry.rules:
            typed = with_changes(typed, entry.rules)
            rules = read_rules(report, ("meetings", index, "rules"), typed, entry.version, today)
        elif rules is None:
            message = "is missing from the first entry; restore it from a copy of the spec"
            report.error(("meetings", index, "rules"), message)
        if rules is None:
            break
        meeting = _meeting(entry, rules.design)
        check_entry(report, index, entry, meeting, meetings)
        meetings.append(meeting)
        in_force.append(rules)
    if not report.problems:
        check_todays_rules(report, meetings, today)
        if meetings:
            check_moved_defaults(report, spec.design, meetings[-1].rules, today)
    return Record(tuple(meetings), (*in_force, Rules(keys_of(spec), today, spec.study.version)))


def _meeting(entry: meeting_keys.Meeting, rules: Design) -> Meeting:
    return Meeting(
        entry.date.toordinal(),
        entry.as_of.toordinal() if entry.as_of else None,
        entry.last_cohort,
        counts_of(entry),
        entry.closed,
        entry.recommendation,
        entry.decision,
        rules,
        Ruling(*(getattr(entry, name) for name in Ruling._fields)),
        entry.reason,
        entry.selected or None,
        stages_of(entry),
    )
