"""Trial data, from a file or typed outcomes, checked against the spec."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from designs.conduct import Cohort
from reportgen import limits
from reportgen.inputs.files import FilePath, Source, read_file
from reportgen.inputs.specs.designs import listed
from reportgen.inputs.specs.spec import Spec
from reportgen.inputs.trial_data.cohorts import group_into_cohorts
from reportgen.inputs.trial_data.notation import read_outcomes
from reportgen.inputs.trial_data.rows import RowReader
from reportgen.inputs.trial_data.sheets import read_sheet
from reportgen.numbers import plain
from reportgen.problems import InputError, Problem

AS_READ = "reportgen_as_read"  # the column of a package's counts that describes their source


@dataclass(frozen=True)
class TrialData:
    source: Source
    cohorts: tuple[Cohort, ...]
    typed: bool = False  # outcomes in notation, not a table
    cohorts_inferred: bool = False
    warnings: tuple[Problem, ...] = ()

    def added_dose(self, spec: Spec) -> float | None:
        return next((c.dose for c in self.cohorts if c.dose not in spec.design.levels), None)


def load_data(spec: Spec, path: FilePath) -> TrialData:
    return parse_data(spec, read_file(path, limits.DATA_BYTES))


def parse_data(spec: Spec, source: Source) -> TrialData:
    sheet = read_sheet(source)
    efficacy = any(design.rule.uses_efficacy for design in spec.designs.values())
    # A compared design's need for responses must not stop the primary design's decision.
    efficacy = spec.design.rule.uses_efficacy or (efficacy and "responses" in sheet.roles)
    reader = RowReader(source.name, sheet, spec.design, spec.unit, efficacy)
    records = reader.records()
    groups = group_into_cohorts(reader, records)
    cohorts = [
        Cohort(
            rows[0].dose,
            sum(row.patients for row in rows),
            sum(row.dlts for row in rows),
            sum(row.responses for row in rows) if efficacy else None,
            sum(row.not_evaluable for row in rows),
        )
        for rows in groups
    ]
    inferred = not reader.by_cohort and not any(record.cohort for record in records)
    inferred |= AS_READ in sheet.header[1]
    data = TrialData(source, tuple(cohorts), False, inferred, tuple(reader.warnings))
    places = [reader.at(rows[0].line, "dose", "") for rows in groups]
    return _checked(spec, data, places, reader.problems)


def parse_outcomes(spec: Spec, text: str) -> TrialData:
    source = Source("outcomes", " ".join(text.split()).encode(errors="replace") + b"\n")
    cohorts = read_outcomes(source, spec.design, spec.unit)
    if not any(design.rule.uses_efficacy for design in spec.designs.values()):
        cohorts = [replace(cohort, responses=None) for cohort in cohorts]
    places = [Problem(source.name, "", place=f"cohort {i + 1}") for i in range(len(cohorts))]
    return _checked(spec, TrialData(source, tuple(cohorts), typed=True), places, [])


def _checked(
    spec: Spec, data: TrialData, places: Sequence[Problem], problems: list[Problem]
) -> TrialData:
    design, name = spec.design, data.source.name
    if sum(c.patients + c.not_evaluable for c in data.cohorts) > limits.DATA_PARTICIPANTS:
        message = f"has more than the limit of {limits.DATA_PARTICIPANTS:,} participants"
        raise InputError(Problem(name, f"{message}; is it the right file?"))
    warnings, added = list(data.warnings), list[float]()
    for index, (cohort, place) in enumerate(zip(data.cohorts, places, strict=True)):
        if cohort.dose in design.levels or cohort.dose in added:
            continue
        dose = f"{plain(cohort.dose)} {spec.unit}"
        if design.insertion is None:
            message = (
                f"{dose} is not a planned dose ({listed(design.levels)}) and the spec has no "
                "insertion section, so this is most likely a typing error; correct it, or add an "
                "insertion section if the dose was really added"
            )
            problems.append(replace(place, message=message))
        elif added:
            problems.append(
                replace(place, message=second_dose_message(spec, cohort.dose, added[0]))
            )
        elif not any(earlier.patients for earlier in data.cohorts[:index]):
            message = (
                f"{dose} is not a planned dose ({listed(design.levels)}), and a trial cannot open "
                "with an inserted one; correct it, or list it under doses.levels"
            )
            problems.append(replace(place, message=message))
        elif cohort.dose not in design.candidates:
            message = f"{dose} is neither planned nor a candidate; it is read as the inserted dose"
            warnings.append(replace(place, message=message))
        added.append(cohort.dose)
    if problems:
        raise InputError(sorted(problems, key=lambda problem: problem.line or 0))
    return replace(data, warnings=tuple(warnings))


def second_dose_message(spec: Spec, second: float, first: float) -> str:
    return (
        f"{plain(second)} {spec.unit} would be a second new dose, after {plain(first)} {spec.unit}. "
        "The method, its borrowing and its operating characteristics cover one inserted dose, so no "
        "decision can be given; correct the dose if it is a typing error, or else amend the spec to "
        "list the first new dose under doses.levels"
    )
