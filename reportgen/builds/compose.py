"""Everything that a build holds, in memory: results, tables and the documents' trees."""

from dataclasses import dataclass
from typing import Any

from reportgen.builds import records
from reportgen.document.record import record_of
from reportgen.inputs.specs.spec import Spec
from reportgen.inputs.trial_data.trial import Trial
from reportgen.results import export
from reportgen.results.study import Study, gather
from reportgen.results.workers import Workers
from reportgen.writing.context import study_writer
from reportgen.writing.notices import input_warnings, missing_facts, unfinished_work
from reportgen.writing.older_overrides import add_to_box, passed_over
from reportgen.writing.writer import Written

LISTING = "listing"  # the one document that holds every participant's identifier
_OF_THE_DATA = ("decision", "report", LISTING)  # dated by their data, not by the protocol
_MOST_NAMED_IN_A_MEMO = 40  # as in decision.md.j2


@dataclass(frozen=True)
class Composed:
    study: Study
    results: dict[str, Any]
    tables: dict[str, bytes]  # by path
    written: list[Written]
    warnings: list[str]

    @property
    def text(self) -> dict[str, Any]:
        documents = {
            item.document.name: record_of(
                item.document, {image: drawing.words for image, drawing in item.drawings.items()}
            )
            for item in self.written
        }
        return {"format": records.FORMAT, "documents": documents}


def compose(
    spec: Spec, trial: Trial | None, mcmc: bool, workers: Workers, remember: bool = True
) -> Composed:
    """Without `remember`, a search that this machine has already run is run again."""
    study = gather(spec, trial, mcmc, workers, remember)
    names = ["protocol", "sap", "appendix"]
    names += ["decision"] * bool(study.under_way) + ["amendment"] * bool(study.amendment)
    names += ["report"] * bool(study.under_way and study.under_way.is_over)
    names += [LISTING] * bool(trial and trial.data.participants)
    writer = study_writer(study)
    is_later = study.under_way and study.under_way.decision.is_after_escalation
    templates = {"decision": "stage-decision.md.j2"} if is_later else {}
    written = [writer.write(name, templates.get(name)) for name in names]
    for item in written:
        if item.document.name in _OF_THE_DATA and trial and trial.data.as_of:
            item.document.date = trial.data.as_of
    warnings = [
        *input_warnings(spec, trial),
        *missing_facts(spec),
        *writer.sentences("surprises"),
        *unfinished_work(study),
        *passed_over(spec, writer.templates.globals),
    ]
    if study.under_way and not spec.expected_data.told_as_in_1_1:
        box = writer.sentences("notices", most_named=_MOST_NAMED_IN_A_MEMO)
        for caution in (each for each in study.under_way.decision.cautions if each.is_new):
            box += writer.sentences("caution", caution=caution)
        record = writer.sentences("record") if spec.record.meetings else []
        add_to_box(written[names.index("decision")].document, [*box, *record])
        warnings += box
    tables = {
        f"tables/{name}.csv": export.csv_bytes(rows)
        for name, rows in export.csv_tables(study).items()
    }
    return Composed(study, export.results_json(study), tables, written, warnings)
