"""A trial under way: its data, and what the committee has decided about a new dose."""

from dataclasses import dataclass
from functools import cached_property

from designs.conduct.course import Conduct
from designs.conduct.replay import CannotInsertError, replay
from designs.design import Design
from reportgen.inputs.specs.spec import Spec
from reportgen.inputs.trial_data.data import TrialData
from reportgen.inputs.trial_data.dose_text import read_dose
from reportgen.inputs.trial_data.doses_given import second_dose_message
from reportgen.numbers import plain
from reportgen.problems import InputError, Problem


@dataclass(frozen=True)
class Trial:
    spec: Spec
    data: TrialData
    insert: float | None = None
    decline: bool = False

    @cached_property
    def conduct(self) -> Conduct:
        return replay(self.spec.design, self.data.cohorts, self.insert, not self.decline)

    def under(self, design: Design) -> Conduct:
        """The same data under any design of the spec. One that cannot add the dose goes on without."""
        design = design.with_doses([self.insert] if self.insert else [])
        try:
            return replay(
                design,
                self.data.cohorts,
                self.insert if design.insertion else None,
                not self.decline,
            )
        except CannotInsertError:
            return replay(design, self.data.cohorts, may_insert=False)


def open_trial(spec: Spec, data: TrialData, insert: float | str | None, decline: bool) -> Trial:
    if insert is None:
        return Trial(spec, data, None, decline)
    trial = Trial(spec, data, _committee_dose(spec, data, insert, decline))
    try:
        _ = trial.conduct
    except CannotInsertError as error:
        if error.reason == "closed":
            raise _refuse(
                "it lies above a dose that is closed for toxicity; choose a lower one"
            ) from None
        if error.reason == "pending":
            raise _refuse(
                "outcomes are pending, and a new dose rests on complete data; wait"
            ) from None
        raise _refuse(
            f"the trial already has its {spec.design.largest_sample_size} participants; "
            "raise insertion.max_patients in the spec first"
        ) from None
    return trial


def _refuse(reason: str) -> InputError:
    return InputError(Problem("--insert", f"the dose cannot be added: {reason}"))


def _committee_dose(spec: Spec, data: TrialData, insert: float | str, decline: bool) -> float:
    try:
        # A number from Python has no separators to doubt.
        text = insert if isinstance(insert, str) else f"{insert:.12e}"
        dose = read_dose(text, spec.expected_data).dose
    except ValueError as error:
        raise InputError(Problem("--insert", str(error))) from None
    if decline:
        raise _refuse("--no-insert says the opposite; give one of the two")
    if spec.design.insertion is None:
        raise _refuse(
            f"{spec.source.name} has no insertion section to say how; add one (`insertion: {{}}` "
            "takes every default)"
        )
    if dose in (*spec.design.levels, *spec.expected_data.added):
        raise _refuse(f"{plain(dose)} {spec.unit} is already a planned dose; give a new one")
    if not any(cohort.patients for cohort in data.cohorts):
        raise _refuse("there are no data yet; list it under doses.levels instead")
    if (first := data.added_dose(spec)) not in (None, dose):
        raise InputError(
            Problem("--insert", second_dose_message(spec.expected_data, dose, first or 0))
        )
    return dose
