"""Check a trial's doses, cohort by cohort, against those that its spec allows."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from designs.trial.cohort import Cohort
from reportgen import limits
from reportgen.inputs.specs.expected_data import ExpectedData
from reportgen.inputs.specs.over_doses import listed
from reportgen.inputs.specs.record_checks import removed_dose_message
from reportgen.numbers import plain
from reportgen.problems import InputError, Problem

_IF_REMOVED = "If it was removed from doses.levels, put it back and close it with `record --close`"
_FOR_A_MODEL = {
    "crm": "list it under doses.levels, so that it has a place in the skeleton",
    "blrm": "list it under design.blrm.further_doses, or under doses.added",
}


class Objection(NamedTuple):
    """To the dose of the cohort at this index."""

    cohort: int
    message: str
    is_warning: bool = False


def check_size(file: str, treated: int) -> None:
    """Refuse more participants than the limit."""
    if treated > limits.DATA_PARTICIPANTS:
        message = f"has more than the limit of {limits.DATA_PARTICIPANTS:,} participants"
        raise InputError(Problem(file, f"{message}; is it the right file?"))


def objections(expected: ExpectedData, cohorts: Sequence[Cohort]) -> Iterator[Objection]:
    """One for each dose that is not planned, unless the spec foresees it."""
    levels, added = expected.names.levels, list[float]()
    decided = [meeting.ruling.insert for meeting in expected.meetings]
    for index, cohort in enumerate(cohorts):
        if cohort.dose in levels or cohort.dose in added:
            continue
        dose = expected.names.dose(cohort.dose)
        if (after := expected.added.get(cohort.dose)) is not None:
            if index < after:
                message = f"cohort {index + 1} received {dose}, which doses.added says was added"
                yield Objection(index, f"{message} after cohort {after}; correct one")
            continue
        if any(cohort.dose in meeting.rules.levels for meeting in expected.meetings):
            yield Objection(index, removed_dose_message(cohort.dose))
        elif mend := _FOR_A_MODEL.get(expected.design_type):
            message = f"{dose} is not a planned dose ({listed(levels)}); correct it or, if it was"
            yield Objection(index, f"{message} really given, {mend}")
        elif not expected.may_insert:
            yield Objection(
                index,
                f"{dose} is not a planned dose ({listed(levels)}) and the spec has no "
                "insertion section, so this is most likely a typing error; correct it, or add an "
                "insertion section, or an entry under doses.added, if the dose was really added. "
                + _IF_REMOVED,
            )
        elif added:
            yield Objection(index, second_dose_message(expected, cohort.dose, added[0]))
        elif not any(earlier.patients for earlier in cohorts[:index]):
            yield Objection(
                index,
                f"{dose} is not a planned dose ({listed(levels)}), and a trial cannot open "
                "with an inserted one; correct it, or list it under doses.levels",
            )
        elif cohort.dose not in (*expected.candidates, *decided):
            message = f"{dose} is neither planned nor a candidate; it is read as the inserted dose"
            yield Objection(index, f"{message}. {_IF_REMOVED}", is_warning=True)
        added.append(cohort.dose)


def second_dose_message(expected: ExpectedData, second: float, first: float) -> str:
    """The refusal of a second dose that is not planned."""
    return (
        f"{expected.names.dose(second)} would be a second new dose, after {expected.names.dose(first)}. "
        "The method inserts one; correct the dose if it is a typing error or, if the committee has "
        "added it, say in the spec after which cohort:\n"
        f"  doses: {{added: [{{dose: {plain(second)}, after_cohort: NUMBER}}]}}"
    )


def waits_on_grade2(expected: ExpectedData, cohorts: Sequence[Cohort]) -> bool:
    """Whether a titration is under way that a grade 2 event could end."""
    sizes = Counter[float]()
    for cohort in cohorts:
        sizes[cohort.dose] += cohort.patients
    has_ended = any(c.dlts or sizes[c.dose] >= expected.cohort_size for c in cohorts)
    return expected.needs_grade2 and bool(cohorts) and not has_ended
