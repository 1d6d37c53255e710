"""Warnings for the terminal."""

from typing import TYPE_CHECKING

from reportgen.inputs.specs.spec import Spec
from reportgen.inputs.trial_data.trial import Trial
from reportgen.problems import Problem, quoted
from reportgen.results.meetings import amendments_of

if TYPE_CHECKING:
    from reportgen.results.decision import Decision
    from reportgen.results.study import Study


def input_warnings(spec: Spec, trial: Trial | None = None) -> list[str]:
    problems = [*spec.warnings, *(trial.data.warnings if trial else ())]
    if trial and (account := trial.data.account) and account.confirmed_by and account.other_study:
        message = f"gives its study as {quoted(account.other_study)}, not {quoted(spec.study.id)}"
        problems.append(
            Problem(trial.data.source.name, f"{message}; check that it is the right file")
        )
    return list(map(str, problems))


def missing_facts(spec: Spec) -> list[str]:
    """The study facts for which the documents will show a placeholder."""
    names = ["version", "date", "dlt_window_days", "dlt_definition", "evaluability"]
    names += ["response_definition"] * (spec.design.uses_responses or spec.programme.tests_response)
    return [
        str(spec.report.at(("study", name), "is not given, so the documents show a placeholder"))
        for name in names
        if getattr(spec.study, name) is None
    ]


def unfinished_work(study: "Study") -> list[str]:
    """What the documents still lack, apart from the study's facts."""
    notices = []
    conduct = study.under_way.trial.conduct if study.under_way else None
    if conduct and study.amendment and conduct.by_committee:
        inserting = [m for m in conduct.meetings if m.ruling.insert == conduct.inserted_dose]
        if not any(meeting.reason for meeting in inserting):
            notices.append(
                "The amendment has a placeholder for the committee's reason for the new dose."
            )
    if conduct and study.amendment and (date := study.spec.study.date):
        days = [m.day for m in conduct.meetings if m.decided.action == "insert"]
        if days and date.toordinal() < days[-1]:
            notices.append(
                f"The amendment is dated {date}, before the meeting that inserted the dose. Give "
                "study.version and study.date their new values before you issue it."
            )
    if study.under_way and study.under_way.is_over:
        notices += _lacking_in_the_report(study.spec, study.under_way.decision)
    if study.is_draft:
        notices.append("This is a draft: the MCMC check was not run, and every document says so.")
    return notices


def _lacking_in_the_report(spec: Spec, decision: "Decision") -> list[str]:
    notices = []
    if decision.meetings and not decision.committee_decision:
        notices.append("No meeting has recorded the end of enrolment, and the report says so.")
    if not all(stage.is_final for stage in decision.stages):
        notices.append(
            "A stage after escalation has not finished, so the report is an interim one."
        )
    if any(not amendment.reason for amendment in amendments_of(spec)):
        notices.append(
            "The report has a placeholder for the reason for an amendment; give that version of the "
            "rules an entry of its own under study.history."
        )
    return notices
