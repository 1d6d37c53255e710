"""The names that templates can use. docs/house-style.md lists them."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypedDict

from designs.borrowing import polynomial, updating
from designs.characteristics import exact
from designs.characteristics.random_scenarios import draw
from designs.conduct import outlook
from designs.conduct.course import Conduct
from designs.conduct.reasons import reason_for
from designs.decisions.cautions import FEWEST_AT_A_SELECTED_DOSE
from designs.decisions.model_doubts import doubts_of
from designs.decisions.tables import (
    Cells,
    cohort_multiples,
    desirability_table,
    ordinary_table,
    rank_table,
)
from designs.models import mcmc
from designs.rules import blrm
from designs.rules.closing import FEWEST_TO_CLOSE
from reportgen.figures.characteristics import MOST_PANELS, MOST_SERIES
from reportgen.inputs.specs.compare import PRIMARY
from reportgen.inputs.specs.search import CHANCES
from reportgen.inputs.specs.spec import Spec
from reportgen.numbers import date_of
from reportgen.results import software
from reportgen.results.boundaries import DoseTable
from reportgen.results.characteristics import by_interval, is_estimate
from reportgen.results.decision import Decision
from reportgen.results.findings import SMALLEST_DIFFERENCE, worst_of
from reportgen.results.inserted_dose import InsertedTable
from reportgen.results.meetings import amendments_of
from reportgen.results.model_fit import plan_of
from reportgen.results.next_step import next_step
from reportgen.results.overview import overview_of
from reportgen.results.pending_table import MOST_LISTED, pending_lines, pending_rows
from reportgen.results.release_1_1 import LATER_CAUTIONS, pending_grids
from reportgen.results.stage_plans import for_documents
from reportgen.results.worked_examples import worked_backfill, worked_pending, worked_step_down
from reportgen.writing import table_views
from reportgen.writing.compared_designs import differences, foregone
from reportgen.writing.older_overrides import up_to_date
from reportgen.writing.sandbox import offered
from reportgen.writing.views import older_names, options_of
from reportgen.writing.writer import Writer

if TYPE_CHECKING:  # `decide` has no need of all that a build computes
    from reportgen.results.study import Study

_GRIDS_PRINTED = 6
_CURVES_SUMMARISED = 10_000


class Gap(TypedDict):
    """A candidate dose, and the planned doses on either side."""

    dose: float
    below: float
    above: float


def design_writer(spec: Spec, tables: list[DoseTable], **more: Any) -> Writer:
    """A writer that knows the design and its tables, and any `more` names."""
    design, sizes = spec.design, range(1, spec.design.most_at_a_dose + 1)
    doses, below, above = design.doses, design.planned_below, design.planned_above
    gaps = [
        Gap(dose=doses[i], below=doses[below[i]], above=doses[above[i]])
        for i in map(design.index, design.candidates)
    ]
    context = {
        "study": spec.study,
        "unit": spec.unit,
        "schedule": spec.names.schedule,
        "design": design,
        "settings": design.settings,
        "insertion": design.insertion,
        "gaps": gaps,
        "efficacy": design.rule.uses_efficacy,
        "borrows": design.borrows,
        "updates": updating.updates(design),
        "boundaries": design.table.boundaries,
        "fewest_to_close": FEWEST_TO_CLOSE,
        "in_force": {option.name: option for option in options_of(design)},
        "tables": tables,
        "next_stage": for_documents(spec.programme),
        "by_model": bool(design.model),
        "model_plan": offered(lambda: plan_of(design)),
        "model_doubts": offered(lambda: {name: doubts_of(d) for name, d in spec.designs.items()}),
        "designs": spec.designs,
        "near_the_limit": blrm.NEAR_THE_LIMIT,
        "least_chance": blrm.LEAST_CHANCE,
        "unborrowed_table": offered(
            lambda: vars(DoseTable(None, ordinary_table(design, sizes), None, {}))
        ),
        "rank_table": offered(lambda: rank_table(design)),
        "desirability_table": offered(lambda sizes: desirability_table(design, sizes)),
        "most_listed": min(design.most_at_a_dose, MOST_LISTED),
        "late_dlts": spec.expected_data.section.late_dlts,
        "chance_measures": CHANCES,
        "pending_rows": offered(lambda: pending_rows(design)),
        "pending_grids": offered(lambda: pending_grids(design)),
        "pending_lines": offered(lambda: pending_lines(design)),
        "worked_step_down": offered(lambda: worked_step_down(design)),
        "worked_pending": offered(lambda: worked_pending(design)),
        "worked_backfill": offered(lambda: worked_backfill(design)),
        "fewest_selected": FEWEST_AT_A_SELECTED_DOSE,
        "grid_sizes": cohort_multiples(design, design.most_at_a_dose)[:_GRIDS_PRINTED],
        "sections": spec.documents.section_numbers,
        "draft": False,
        "count_row": offered(table_views.count_row),
        "response_grid": offered(table_views.response_grid),
        "pathway_rows": offered(table_views.pathway_rows),
        "pooled_doses": offered(table_views.pooled_doses),
        "changes_of_move": offered(table_views.changes_of_move),
    }
    context |= more
    style = up_to_date(spec, context)
    return Writer(context | older_names(design, context), style, spec.names, spec.study.date)


def trial_context(
    conduct: Conduct, decision: Decision, table: InsertedTable | None
) -> dict[str, Any]:
    """The names that describe a real trial's decision."""
    design, decided = conduct.design, conduct.declined or conduct.decided
    current = next((dose for dose in decision.doses if dose.dose == decision.current_dose), None)
    cells: Cells | None = None
    counted = current.patients - current.pending * bool(design.settings.backfill) if current else 0
    if current and counted and not decision.wait_reason and not design.model:
        if not current.inserted or not design.may_borrow[design.index(current.dose)]:
            [cells] = ordinary_table(design, [counted], current.dose)
        elif table and not table.next_cohort_only:
            cells = table.cells[counted - 1]
    ended_on = outlook.could_have_ended_on(conduct)
    return {
        "conduct": conduct,
        "decision": decision,
        "current": current,
        "current_cells": cells,
        "grounds": reason_for(conduct),
        "ending": next_step(conduct, replace(decided, wait=0 * decided.wait)),
        "room_in_cohort": outlook.room_in_cohort(conduct),
        "could_have_ended_on": date_of(ended_on) if ended_on else None,
        "lapsed": conduct.lapsed and decision.meetings[-1],
        "planned_size": conduct.planned_size,
        "enrolled": conduct.state.enrolled.item(),
        "inserted_table": table,
        "stages_begun": decision.stages_begun,
        "after_escalation": decision.is_after_escalation,
    }


def study_writer(study: "Study") -> Writer:
    """A writer that knows everything in a build."""
    spec = study.spec
    untold = LATER_CAUTIONS if spec.expected_data.told_as_in_1_1 else ()
    own = study.own_doses or study
    context: dict[str, Any] = {
        "draft": study.is_draft,
        "most_panels": MOST_PANELS,
        "most_series": MOST_SERIES,
        "by_interval": offered(by_interval),
        "is_estimate": offered(
            lambda result, measure: is_estimate(result, measure, spec.designs.get(result.design))
        ),
        "differences": {name: differences(spec, name) for name in spec.designs if name != PRIMARY},
        "foregone": {name: foregone(spec, name) for name in spec.designs if name != PRIMARY},
        "method": spec.method,
        "state_limit": exact.AUTO_STATES,
        "standard_scenarios": spec.has_standard_scenarios,
        "interpolated": any(
            dose not in s.toxicity for s in spec.scenarios for dose in spec.design.doses
        ),
        "named_truths": any(s.true_mtd or s.true_obd for s in spec.scenarios),
        "results": overview_of(study.results, untold),
        "stress": overview_of(study.stress, untold),
        "own_results": overview_of(own.results, untold),
        "own_stress": overview_of(own.stress, untold),
        "worst_of": offered(worst_of),
        "smallest_difference": SMALLEST_DIFFERENCE,
        "sweep": study.sweep,
        "calibration": study.calibration,
        "requirements": study.requirements,
        "random": study.random,
        "generators": spec.generators,
        "random_rates": _random_rates(spec),
        "insertion_states": study.insertion_states,
        "examples": study.examples,
        "powers": polynomial.POWERS,
        "mcmc": {
            "chains": mcmc.CHAINS,
            "r_hat": mcmc.MOST_R_HAT,
            "effective_draws": mcmc.FEWEST_EFFECTIVE_DRAWS,
            "divergent_share": mcmc.MOST_DIVERGENT_SHARE,
            "standard_errors": mcmc.MOST_STANDARD_ERRORS,
        },
        "versions": software.versions(),
        "amendment": study.amendment,
    }
    if under_way := study.under_way:
        table = study.amendment.table if study.amendment else None
        context |= trial_context(under_way.trial.conduct, under_way.decision, table)
        context |= {
            "pathways": under_way.pathways,
            "first_plan": under_way.first_plan,
            "model_check": under_way.model_check,
            "amendments": amendments_of(spec),
            "account": (account := under_way.trial.data.account),
            "not_counted": under_way.trial.data.not_counted,
            "cohorts_inferred": bool(account and account.cohorts_inferred),
        }
    if study.amendment:
        context["onward"] = overview_of(study.amendment.onward, untold)
        new = study.amendment.dose
        context["new_is_interpolated"] = any(new not in s.toxicity for s in spec.scenarios)
    return design_writer(spec, study.tables, **context)


def _random_rates(spec: Spec) -> list[Any]:
    """Toxicity, then each shape of efficacy, at the planned doses: [dose, scenario]."""
    drawn = [
        draw(spec.design, generator, min(generator.count, _CURVES_SUMMARISED), spec.method.seed)[
            :, spec.design.planned
        ]
        for generator in spec.generators
    ]
    return [toxicity for toxicity, *_ in drawn[:1]] + [each for _, *rest in drawn for each in rest]
