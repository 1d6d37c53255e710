"""Warnings for the terminal."""

from reportgen.inputs.spec import Spec
from reportgen.inputs.trial import Trial


def input_warnings(spec: Spec, trial: Trial | None = None) -> list[str]:
    return [str(problem) for problem in (*spec.warnings, *(trial.data.warnings if trial else ()))]


def missing_facts(spec: Spec) -> list[str]:
    """The study facts for which the documents will show a placeholder."""
    names = ["version", "date", "dlt_window_days", "dlt_definition"]
    names += ["response_definition"] * spec.design.rule.uses_efficacy
    return [
        str(spec.report.at(("study", name), "is not given, so the documents show a placeholder"))
        for name in names
        if getattr(spec.study, name) is None
    ]
