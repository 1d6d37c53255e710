"""What the committee asks for on the command line, read as doses and refused where it cannot be."""

from dataclasses import dataclass

from designs.conduct.committee import RulingError
from designs.conduct.course import Conduct
from designs.conduct.meetings import Ruling
from reportgen.inputs.specs.data_section import stage_key
from reportgen.inputs.specs.spec import Spec
from reportgen.inputs.trial_data.data import TrialData
from reportgen.inputs.trial_data.dose_text import read_dose
from reportgen.inputs.trial_data.doses_given import second_dose_message
from reportgen.numbers import date_of, listing, plain
from reportgen.problems import InputError, Problem, quoted

DoseText = float | str | None
_OPPOSITES = (("insert", "no_insert"), ("give", "insert"), ("give", "stop"), ("insert", "stop"))


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _refuse(name: str, message: str) -> InputError:
    opening = "the dose cannot be added: " if name == "insert" else ""
    return InputError(Problem(_flag(name), opening + message))


@dataclass(frozen=True)
class Asked:
    """The flags of a Ruling, as they were given."""

    insert: DoseText = None
    no_insert: bool = False
    give: DoseText = None
    close: DoseText = None
    reopen: DoseText = None
    stop: bool = False
    stage: str | None = None  # the one that `stop` ends, in place of escalation

    def read(self, spec: Spec) -> Ruling:
        """With each dose as an amount."""
        give, close, reopen, insert = (
            _dose(spec, name, getattr(self, name)) for name in ("give", "close", "reopen", "insert")
        )
        ruling = Ruling(
            give, close, reopen, bool(self.stop) and not self.stage, insert, bool(self.no_insert)
        )
        for name, other in _OPPOSITES:
            if getattr(ruling, name) and getattr(ruling, other):
                raise _refuse(name, f"{_flag(other)} says the opposite; give one of the two")
        if close and reopen and close <= reopen:
            raise _refuse("close", "would close the dose that --reopen opens; give a higher one")
        return ruling

    def stage_to_stop(self, spec: Spec) -> str | None:
        """As the spec names it."""
        if self.stage is None:
            return None
        names = {stage_key(name): name for name in spec.programme.stages}
        if not self.stop:
            raise _refuse("stage", "names the stage that --stop ends; add --stop, or leave it out")
        if stage_key(self.stage) not in names:
            mend = f"give {listing(map(quoted, names.values()), 'or')}" if names else "leave it out"
            raise _refuse("stage", f"{quoted(self.stage)} is not a stage after escalation; {mend}")
        return names[stage_key(self.stage)]


def _dose(spec: Spec, name: str, given: DoseText) -> float | None:
    if given is None:
        return None
    try:
        # A number from Python has no separators to doubt.
        return read_dose(
            given if isinstance(given, str) else f"{given:.12e}", spec.expected_data
        ).dose
    except ValueError as error:
        raise InputError(Problem(_flag(name), str(error))) from None


def check_new_dose(spec: Spec, data: TrialData, dose: float) -> None:
    """Refuse a dose that this spec cannot insert, whatever the state of the trial."""
    if spec.design.insertion is None:
        message = f"{spec.source.name} has no insertion section to say how; add one"
        raise _refuse("insert", f"{message} (`insertion: {{}}` takes every default)")
    if dose in (*spec.design.levels, *spec.expected_data.added):
        message = f"{plain(dose)} {spec.unit} is already a planned dose; give a new one"
        raise _refuse("insert", message)
    if not any(cohort.patients for cohort in data.cohorts):
        raise _refuse("insert", "there are no data yet; list it under doses.levels instead")
    if (first := data.added_dose(spec)) not in (None, dose):
        message = second_dose_message(spec.expected_data, dose, first or 0)
        raise InputError(Problem("--insert", message))


def refusal(spec: Spec, ruling: Ruling, error: RulingError, unruled: Conduct) -> InputError:
    """`unruled` is the trial without this ruling."""
    name, names, design = error.choice, spec.names, unruled.design
    amount = getattr(ruling, name)
    dose = names.dose(amount)
    if error.reason == "ended" and unruled.ended_at:
        message = f"enrolment ended at the meeting of {date_of(unruled.ended_at.day)}, and does not"
        mend = "if that entry is a mistake, delete it and any after it from the spec"
        return _refuse(name, f"{message} resume; {mend}")
    limit = "insertion" if name == "insert" or unruled.state.has_inserted else "design"
    most = design.largest_sample_size if limit == "insertion" else design.settings.max_patients
    is_full = unruled.state.enrolled >= most
    to_insert = ", or add it with --insert" * (name == "give" and bool(design.insertion))
    is_closed = amount in unruled.closed
    instead = (
        "an open dose, or reopen it with --reopen"
        if is_closed
        else "a lower dose than --close names"
    )
    messages = {
        "unknown": f"{dose} is not a dose of this trial; give {names.doses(unruled.doses, 'or')}"
        + to_insert,
        "declined": f"{dose} is the dose that --no-insert declines; give one of the two",
        "open": f"{dose} is not closed; give a closed dose, or leave this flag out",
        "closed": "it lies above a dose that is closed; choose a lower one"
        if name == "insert"
        else f"{dose} is closed; give {instead}",
        "pending": "outcomes are pending, and a new dose rests on complete data; wait",
        "full": f"the trial already has its {most} participants; raise {limit}.max_patients in the spec first"
        if is_full
        else f"{dose} already has its {design.settings.max_per_dose} participants; give another dose, "
        "or raise design.max_per_dose in the spec first",
    }
    return _refuse(name, messages[error.reason])
