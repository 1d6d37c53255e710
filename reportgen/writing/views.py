"""What a template may read of the engine's objects: the names listed here, and no others.

Locks and overrides hold older templates, so a name that a release offered keeps its meaning. When
the engine renames or drops an attribute, give the old name a function here.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields
from enum import Enum
from functools import cache
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

from designs.borrowing import fits, polynomial_glm
from designs.characteristics import evaluate, random_scenarios, walk
from designs.conduct import course, outlook, reasons
from designs.decisions import model_doubts, offers, pathways, step, tables
from designs.design import Design
from designs.models import mcmc
from designs.options import catalogue, titration
from designs.options.stopping import Stop
from designs.rules import (
    base,
    boin,
    boin12,
    boin_et,
    interval,
    keyboard,
    posterior_mass,
    table,
    table_of,
)
from designs.time import backfill, follow_up, pending_table
from designs.trial import cohort, settings, states
from reportgen.numbers import json_dose
from reportgen.results.release_1_1 import backfill_doses_of_1_1

View = dict[str, Callable[[Any], Any]]  # each name, and how its value is found


def _same(*names: str) -> View:
    """Names that the engine has too."""
    return {name: attrgetter(name) for name in " ".join(names).split()}


_STOPS = {"lowest_closed": Stop.TOXICITY, "no_dose": Stop.NO_DOSE, "sample_size": Stop.SAMPLE_SIZE}
_STOPS |= {"max_per_dose": Stop.DOSE_FULL, "stop_at": Stop.SETTLED}


def options_of(design: Design) -> list[SimpleNamespace]:
    """The view of each option in force."""
    return [
        SimpleNamespace(
            name=option.name,
            value=catalogue.setting_of(design, option.name),
            always=option.always,
            changes_conduct=option.changes_conduct,
            # Only release 1.1's templates could use the rest.
            design=design,
            in_force=True,
            steers=option.may_change_dose,
            stop=_STOPS.get(option.name, Stop.CONTINUE),
            singles_out_lowest=option.name == "extra_safe_offset",
            most_at_a_dose=design.settings.max_per_dose if option.name == "max_per_dose" else None,
            cutoff=design.settings.lowest_cutoff,
            stated={cutoff.n: cutoff for cutoff in design.settings.cutoffs or ()},
        )
        for option in catalogue.options_in_force(design)
    ]


# These hold the spec's own keys, which never change.
_SPEC_SECTIONS = (
    *(settings.Insertion, settings.BlrmPrior, settings.Normal, settings.Utility),
    *(settings.StartingPrior, settings.Pending, settings.Backfill, settings.Timing),
    *(settings.Crm, settings.Blrm, settings.PriorPart, settings.Declare),
    random_scenarios.Generator,
)

_VIEWS: dict[type, View] = {
    **{kind: _same(*(field.name for field in fields(kind))) for kind in _SPEC_SECTIONS},
    Enum: _same("name value"),
    settings.Settings: _same(*(field.name for field in fields(settings.Settings)))
    | _same("never_bolder backfill_cap declare further_doses"),
    settings.Cutoff: _same("n escalate deescalate eliminate"),
    settings.AddedDose: _same("dose after_cohort"),
    Design: _same(
        "settings levels start insertion timing windows rule doses candidates other_doses borrows",
        "endpoints overlaps uses_responses largest_sample_size most_backfill borrowing_range",
        "titration_ends_at planned planned_below planned_above candidate_below may_borrow",
        "stated_levels",
    )
    | {
        "most_at_a_dose": lambda design: design.most_at_a_dose,
        "options": options_of,
        "most_backfilled": backfill.most_backfilled,
        "largest_enrolment": backfill.largest_enrolment,
    },
    base.Rule: _same(
        "settings uses_efficacy low_toxicity_share unused_keys fixed_keys defaults may_borrow",
        "takes_pending takes_backfill patients_a_level mtd_bound closes_by_counts",
    )
    | {
        "boundaries": lambda rule: table_of(rule).boundaries,
        "closing_rate": lambda rule: rule.settings.closing_rate,
        "fits_closed_doses": lambda rule: isinstance(rule, boin12.Boin12),
    },
    table.Boundaries: _same("escalation deescalation efficacy"),
    boin.Boin: _same("toxicity_hypotheses"),
    boin_et.BoinEt: _same("efficacy_hypotheses"),
    boin12.Boin12: _same("utility benchmark explores_from stops_climbing_from")
    | {"toxicity_hypotheses": lambda rule: boin.Boin(rule.settings).toxicity_hypotheses},
    interval.IntervalRule: _same("target_interval whole_interval"),
    posterior_mass.PosteriorMassRule: _same("edges"),
    keyboard.Keyboard: _same("width"),
    tables.Cells: _same(
        "patients escalate deescalate eliminate effective futility",
        "move toxic futile first_dlts first_responses",
    ),
    pending_table.PendingCell: _same("n dlts pending decision escalate_from deescalate_to"),
    evaluate.Method: _same("name trials seed cautions most_states"),
    fits.Fit: _same("skeleton raw_ess ess"),
    polynomial_glm.GlmFits: _same("models chosen augmented added tried mean_dose"),
    polynomial_glm.Model: _same("powers deviance logit logit_sd coefficients skeleton"),
    mcmc.Sampled: _same("seed effort divergences summaries alpha beta converged agrees"),
    mcmc.Effort: _same("tune draws target_accept"),
    mcmc.Summary: _same(
        "quadrature mean sd lower upper standard_error difference r_hat effective_draws"
    ),
    course.Conduct: _same(
        "design cohorts departures doses inserted_dose by_committee day wait overstepped",
        "state decided declined treated at_insertion",
    )
    | {
        "resume_on": outlook.resume_on,
        "could_have_ended_on": outlook.could_have_ended_on,
        "backfill_doses": backfill_doses_of_1_1,
        "origin": outlook.origin_of,
    },
    reasons.Reason: _same("basis move own_move pool held_by doses choice"),
    reasons.Pool: _same("own pooled says") | {"dose": lambda pool: json_dose(pool.dose)},
    reasons.Observed: _same("dlts patients"),
    cohort.Cohort: _same(
        "dose patients dlts responses not_evaluable uncounted_dlts uncounted_responses grade2",
        "backfill people decided_on",
    ),
    cohort.Person: _same("name start events evaluable seen_until left_on"),
    course.Departure: _same(
        "cohort kind dose expected_doses patients expected_patients reason joined_late"
    ),
    offers.Offer: _same("dose stop size"),
    pathways.Pathway: _same("dlts responses inserting options onward mtd"),
    pathways.Route: _same("before dose size then"),
    model_doubts.Doubt: _same("kind doses"),
    # Releases 1.0 and 1.1 let templates reach the engine's working state. Ours never read it.
    step.Step: _same("states move inserting choices stops wait")
    | {"offered": lambda step: [choice < step.ties for choice in range(len(step.choices))]},
    states.States: _same(
        "counts patients treated enrolled backfilled current inserted ceiling futile memory label",
        "follow_up has_pending",
    ),
    states.FollowUp: _same("pending shares unfinished shortest in_cohort"),
    follow_up.Followed: _same("state dose days pending backfill"),
    walk.Origin: _same("decided state") | {"under_way": lambda origin: origin.still_followed},
    walk.StillFollowed: _same("followed in_latest latest responded"),
}


def view_of(value: object) -> View | None:
    """The view of one of the engine's objects, empty if none is listed. None for anything else."""
    kind: type = type(value)
    return _inherited(kind) if kind.__module__.startswith("designs.") else None


@cache
def _inherited(kind: type) -> View:
    return {name: get for base in kind.__mro__[::-1] for name, get in _VIEWS.get(base, {}).items()}


def older_names(design: Design, context: Mapping[str, Any]) -> dict[str, Any]:
    """The names that only an earlier release's templates use."""
    names: dict[str, Any] = {"lowest_cutoff": design.settings.lowest_cutoff, "titrating": False}
    if grounds := context.get("grounds"):
        conduct = context["conduct"]
        titrating = bool(context["current"] and titration.under_way(conduct.design, conduct.state))
        names |= {name: getattr(grounds, name) for name in ("move", "own_move", "pool", "held_by")}
        names |= {"titrating": titrating, "overruled_by": "titration" if titrating else None}
    return names
