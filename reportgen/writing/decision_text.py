"""A decision with its sentences, which are those of the memo."""

from dataclasses import replace

from reportgen import limits
from reportgen.inputs.trial_data.trial import Trial
from reportgen.results.decision import Decision, decision_in
from reportgen.results.inserted_dose import table_in_force
from reportgen.writing.context import design_writer, trial_context
from reportgen.writing.notices import input_warnings
from reportgen.writing.older_overrides import passed_over


def decision_in_words(trial: Trial) -> Decision:
    """What `decide` returns."""
    spec, decision = trial.spec, decision_in(trial)
    context = trial_context(trial.conduct, decision, table_in_force(trial.conduct))
    writer = design_writer(spec, [], account=trial.data.account, **context)
    paragraphs = writer.sentences("decision")
    notices = writer.sentences("notices", most_named=limits.DATA_COLUMNS)
    # An override may be older than the record.
    paragraphs += [each for each in writer.sentences("record") if each not in paragraphs]
    return replace(
        decision,
        cautions=[
            replace(caution, message=" ".join(writer.sentences("caution", caution=caution)))
            for caution in decision.cautions
        ],
        stages=[
            replace(stage, message=" ".join(writer.sentences("stage", stage=stage)))
            for stage in decision.stages
        ],
        reason=" ".join(writer.sentences("reason")),
        notices=tuple(notices),
        summary=(*paragraphs[:1], *notices, *paragraphs[1:], *writer.sentences("reading")),
        warnings=(
            *input_warnings(spec, trial),
            *writer.sentences("surprises"),
            *passed_over(spec, writer.templates.globals),
        ),
    )
