"""The part of a spec that decides doses, as a meeting's entry stores it and as it is read back."""

import hashlib
from dataclasses import dataclass, replace
from typing import Annotated, Any

from designs.design import Design
from reportgen.inputs.dose_names import DoseNames
from reportgen.inputs.specs import design_keys, schema
from reportgen.inputs.specs.designs import build_design, planned_levels
from reportgen.inputs.specs.report import Report
from reportgen.inputs.specs.section import Section, key
from reportgen.inputs.specs.stages import without_scores
from reportgen.inputs.specs.timing import TimeKeys
from reportgen.inputs.specs.values import Name, whole
from reportgen.inputs.specs.yaml_tree import KeyPath
from reportgen.numbers import json_dose, plain

Keys = dict[str, Any]  # sections of a spec, with the keys that it sets

_NO_RULES = ("labels", "label")  # a dose may be renamed
# These decide what is counted. They are long, so an entry holds only their checksums.
DEFINITIONS = ("dlt_definition", "response_definition", "evaluability")
_ANY_TIMING = design_keys.Timing.model_construct(accrual_per_month=1.0)  # it decides no dose


class _Study(Section):
    dlt_window_days: Annotated[int, whole(1, 3650)] | None = key("", None)
    response_window_days: Annotated[int, whole(1, 3650)] | None = key("", None)
    dlt_definition: Name | None = key("", None)
    response_definition: Name | None = key("", None)
    evaluability: Name | None = key("", None)


class _Rules(Section):
    study: _Study = key("", _Study.model_construct())
    doses: schema.Doses = key("")
    design: design_keys.Design = key("")
    insertion: design_keys.Insertion | None = key("", None)
    backfill: design_keys.Backfill | None = key("", None)


@dataclass(frozen=True)
class Rules:
    """One version of a trial's rules."""

    keys: Keys
    design: Design
    version: str | None  # of the documents that state them

    def same_as(self, other: "Rules") -> bool:
        """Whether the two differ only in how they are written, as when a default is spelt out."""
        return self._substance() == other._substance()

    def _substance(self) -> tuple[object, ...]:
        doses, study = self.keys["doses"], self.keys.get("study", {})
        words = (*map(doses.get, ("unit", "schedule")), *map(study.get, DEFINITIONS))
        return replace(self.design, other_doses=()), *words


def keys_of(spec: schema.SpecFile | _Rules) -> Keys:
    """Its rules, with doses as amounts and numbers as numbers."""
    study = {name: given for name in _Study.model_fields if (given := getattr(spec.study, name))}
    if isinstance(spec, schema.SpecFile):
        study |= {name: _checksum(study[name]) for name in DEFINITIONS if name in study}
    sections = {
        name: _value(getattr(spec, name)) for name in _Rules.model_fields if name != "study"
    }
    found = {"study": study or None} | sections
    return {name: section for name, section in found.items() if section is not None}


def _checksum(text: str) -> str:
    return f"checksum {hashlib.sha256(' '.join(text.split()).encode()).hexdigest()[:8]}"


def _value(given: Any) -> Any:
    if isinstance(given, Section):
        names = [name for name in type(given).model_fields if name in given.model_fields_set]
        found = {name: _value(getattr(given, name)) for name in names if name not in _NO_RULES}
        return {name: value for name, value in found.items() if value is not None}
    if isinstance(given, dict):
        return {plain(name): _value(value) for name, value in given.items()}
    if isinstance(given, list):
        return list(map(_value, given))
    return json_dose(given) if isinstance(given, float) else given


def changed_keys(before: Keys, after: Keys) -> Keys:
    """What `with_changes` needs to turn one into the other."""
    found: Keys = {}
    for name in after | before:
        old, new = before.get(name), after.get(name)
        if old != new:
            are_sections = isinstance(old, dict) and isinstance(new, dict)
            found[name] = changed_keys(before[name], after[name]) if are_sections else new
    return found


def with_changes(before: Any, changes: Any) -> Any:
    """A key whose change is None is removed."""
    if not isinstance(changes, dict):
        return changes
    found = dict(before) if isinstance(before, dict) else {}
    found |= {name: with_changes(found.get(name), change) for name, change in changes.items()}
    return {name: value for name, value in found.items() if value is not None}


def read_rules(
    report: Report, place: KeyPath, typed: Keys, version: str | None, today: Design
) -> Rules | None:
    """None if they are wrong. What the spec warned of in their day is not warned of again."""
    report = replace(report.relocated(lambda path: (*place, *path)), warnings=[], names=DoseNames())
    given = report.read(_Rules, typed, ())
    if report.problems:
        return None
    days, longer = given.study.dlt_window_days, given.study.response_window_days
    windows = (days, longer or days) if days else ()
    time = TimeKeys(windows, given.backfill, _ANY_TIMING if windows else None)
    levels = planned_levels(report, given.doses)
    keys = without_scores(given.design) if today.settings.utility is None else given.design
    design = build_design(report, keys, given.insertion, levels, given.doses, time)
    if design is None:
        return None
    return Rules(keys_of(given), replace(design, timing=today.timing), version)
