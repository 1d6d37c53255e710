"""A trial under way: its data, its record, and what the committee rules today."""

from dataclasses import dataclass, replace
from functools import cached_property

from designs.conduct.committee import RulingError
from designs.conduct.course import Conduct
from designs.conduct.meetings import FOLLOW, Meeting, Ruling
from designs.conduct.replay import replay
from designs.design import Design
from reportgen.inputs.specs.spec import Spec
from reportgen.inputs.trial_data.data import TrialData
from reportgen.inputs.trial_data.ruling import Asked, check_new_dose, refusal


@dataclass(frozen=True)
class Trial:
    spec: Spec
    data: TrialData
    ruling: Ruling = FOLLOW

    @cached_property
    def conduct(self) -> Conduct:
        return self._replayed(self.spec.design, self.ruling, self.spec.record.meetings)

    def under(self, design: Design) -> Conduct:
        """The same data under any design of the spec. One that cannot add the dose goes on without."""
        meetings, ruling = self.spec.record.meetings, self.ruling
        if design != self.spec.design:
            meetings = tuple(_under(design, meeting) for meeting in meetings)
        design = design.with_doses([ruling.insert] if ruling.insert else [])
        try:
            ruling = ruling if design.insertion else ruling._replace(insert=None)
            return self._replayed(design, ruling, meetings)
        except RulingError:
            return self._replayed(design, Ruling(no_insert=True), meetings)

    def _replayed(self, design: Design, ruling: Ruling, meetings: tuple[Meeting, ...]) -> Conduct:
        fills = not self.spec.expected_data.told_as_in_1_1
        return replay(design, self.data.cohorts, ruling, meetings, fills)


def _under(design: Design, meeting: Meeting) -> Meeting:
    """A compared design keeps the closures, the stop and the committee's own choice of a dose."""
    is_binding = meeting.ruling.give or (meeting.ruling.insert and design.insertion)
    decided = meeting.decided if is_binding else meeting.decided._replace(doses=())
    return replace(meeting, rules=design, decided=decided)


def open_trial(spec: Spec, data: TrialData, asked: Asked) -> Trial:
    """Raises InputError if the committee cannot do as it asks."""
    trial = Trial(spec, data, asked.read(spec))
    if trial.ruling.insert:
        check_new_dose(spec, data, trial.ruling.insert)
    try:
        _ = trial.conduct
    except RulingError as error:
        raise refusal(spec, trial.ruling, error, Trial(spec, data).conduct) from None
    return trial
