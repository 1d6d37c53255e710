"""A trial under way: its data, its record, and what the committee rules today."""

from dataclasses import dataclass, replace
from functools import cached_property

from designs.conduct.committee import RulingError
from designs.conduct.course import Conduct
from designs.conduct.handover import ends_on_record, escalation_of
from designs.conduct.meetings import FOLLOW, Meeting, Ruling
from designs.conduct.replay import replay
from designs.design import Design
from designs.next_stage.programme import ESCALATION
from designs.next_stage.standing import Ended, Escalation, Standing, standings
from reportgen.inputs.specs.spec import Spec
from reportgen.inputs.trial_data.data import TrialData
from reportgen.inputs.trial_data.ruling import Asked, check_new_dose, refusal
from reportgen.numbers import listing
from reportgen.problems import InputError, Problem, quoted

_PAST_THE_END = ("after_stop", "over_sample_size")


@dataclass(frozen=True)
class Trial:
    spec: Spec
    data: TrialData
    ruling: Ruling = FOLLOW
    stopping: str | None = None  # the stage that the committee ends today

    @cached_property
    def escalation(self) -> Escalation:
        return escalation_of(self.conduct)

    @cached_property
    def stages(self) -> dict[str, Standing]:
        """Those after escalation, by name."""
        if not self.spec.programme:
            return {}
        ended = {self.stopping: Ended("committee")} if self.stopping else {}
        ended |= ends_on_record(self.spec.record.meetings)
        return standings(self.spec.programme, self.escalation, self.data.entrants, ended)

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
    trial = Trial(spec, data, asked.read(spec), asked.stage_to_stop(spec))
    if trial.ruling.insert:
        check_new_dose(spec, data, trial.ruling.insert)
    try:
        _ = trial.conduct
    except RulingError as error:
        raise refusal(spec, trial.ruling, error, Trial(spec, data).conduct) from None
    _check_stages_are_told_apart(trial)
    return trial


def _check_stages_are_told_apart(trial: Trial) -> None:
    """With no column for the stage, the rows of a later one would be pooled into escalation."""
    account, programme = trial.data.account, trial.spec.programme
    if not (programme and account) or "stage" in account.used:
        return
    stops = [each for each in trial.conduct.departures if each.kind in _PAST_THE_END]
    for cohort in [each.cohort for each in stops[:1]]:
        stages = listing(map(quoted, [ESCALATION, *programme.stages]), "or")
        raise InputError(
            Problem(
                trial.data.source.name,
                f"goes on past the end of escalation, in cohort {cohort}, and nothing says to which "
                f'stage each row belongs; add a "stage" column that holds {stages}, or give its '
                "header under data.columns.stage",
            )
        )
