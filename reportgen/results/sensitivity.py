"""For the amendment: what another prior would do to the inserted dose's table, and to the trial."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from designs.conduct.meetings import Ruling
from designs.rules.base import Move
from reportgen.inputs.specs.compare import PRIMARY
from reportgen.inputs.trial_data.trial import Trial
from reportgen.results.characteristics import ScenarioResult
from reportgen.results.evaluation import onward
from reportgen.results.evidence import Evidence
from reportgen.results.inserted_dose import InsertedTable, table_in_force
from reportgen.results.workers import Workers


class ChangedCell(NamedTuple):
    """A cell of the inserted dose's table that another prior would change."""

    patients: int
    dlts: int
    responses: int | None
    planned: str  # the move, under the prior that governs
    other: str


@dataclass(frozen=True)
class UnderPrior:
    """The cells that one other prior changes, and the rest of the trial under it."""

    cells: list[ChangedCell]
    onward: list[ScenarioResult]


def under_other_priors(
    trial: Trial, evidence: Evidence, table: InsertedTable, workers: Workers
) -> dict[str, UnderPrior]:
    """What would follow under each prior of the sensitivity analysis, by its name."""
    design, record, found = trial.spec.design, trial.spec.record, {}
    for name, fit in evidence.sensitivity.items():
        other = design.with_insertion(blrm=fit.prior)
        meetings = tuple(
            replace(each, rules=each.rules.with_insertion(blrm=fit.prior))
            for each in record.meetings
        )
        spec = replace(
            trial.spec, designs={PRIMARY: other}, record=replace(record, meetings=meetings)
        )
        # The dose is inserted under every prior, even one whose skeleton would not allow it.
        under = Trial(spec, trial.data, Ruling(insert=trial.conduct.inserted_dose))
        theirs = table_in_force(under.conduct)
        assert theirs is not None
        found[name] = UnderPrior(_changed(table, theirs, design.endpoints), onward(under, workers))
    return found


def _changed(ours: InsertedTable, theirs: InsertedTable, endpoints: int) -> list[ChangedCell]:
    return [
        ChangedCell(
            cells.patients,
            cells.first_dlts + dlts,
            cells.first_responses + responses if endpoints == 2 else None,
            *(Move(table.move[dlts, responses]).name.lower() for table in (cells, other)),
        )
        for cells, other in zip(ours.cells, theirs.cells, strict=False)
        for dlts, responses in np.argwhere(cells.move != other.move).tolist()
    ]
