"""What a template may read of the engine's objects: the names listed here, and no others.

Locks and overrides hold older templates, so a name that a release offered keeps its meaning. When
the engine renames or drops an attribute, give the old name a function here.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields
from enum import Enum
from functools import cache
from operator import attrgetter
from typing import Any

from designs.borrowing import blrm_mcmc, fits, polynomial_glm
from designs.characteristics import evaluate, random_scenarios, walk
from designs.conduct import replay
from designs.decisions import pathways, step, tables
from designs.design import Design
from designs.options.base import Option
from designs.options.cutoffs import Cutoffs
from designs.options.extra_safe_offset import ExtraSafeOffset
from designs.rules import base, boin, boin12, boin_et, interval, keyboard, posterior_mass
from designs.time import follow_up, pending_table
from designs.trial import cohort, settings, states

View = dict[str, Callable[[Any], Any]]  # each name, and how its value is found


def _same(*names: str) -> View:
    """Names that the engine has too."""
    return {name: attrgetter(name) for name in " ".join(names).split()}


# These hold the spec's own keys, which never change.
_SPEC_SECTIONS = (
    *(settings.Settings, settings.Insertion, settings.BlrmPrior, settings.Normal, settings.Utility),
    *(settings.StartingPrior, settings.Pending, settings.Backfill, settings.Timing),
    random_scenarios.Generator,
)

_VIEWS: dict[type, View] = {
    **{kind: _same(*(field.name for field in fields(kind))) for kind in _SPEC_SECTIONS},
    Enum: _same("name value"),
    settings.Cutoff: _same("n escalate deescalate eliminate"),
    settings.AddedDose: _same("dose after_cohort"),
    Design: _same(
        "settings levels start insertion timing windows rule doses candidates other_doses borrows",
        "endpoints overlaps uses_responses largest_sample_size most_backfill borrowing_range",
        "titration_ends_at planned planned_below planned_above candidate_below may_borrow options",
    )
    | {"most_at_a_dose": lambda design: design.most_at_a_dose},
    Option: _same(
        "name value design in_force always changes_conduct steers stop singles_out_lowest",
        "most_at_a_dose",
    ),
    Cutoffs: _same("stated"),
    ExtraSafeOffset: _same("cutoff"),
    base.Rule: _same(
        "settings uses_efficacy low_toxicity_share unused_keys fixed_keys defaults may_borrow",
        "takes_pending takes_backfill patients_a_level mtd_bound",
        "boundaries closing_rate fits_closed_doses",
    ),
    base.Boundaries: _same("escalation deescalation efficacy"),
    boin.Boin: _same("toxicity_hypotheses"),
    boin_et.BoinEt: _same("efficacy_hypotheses"),
    boin12.Boin12: _same("utility benchmark explores_from stops_climbing_from"),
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
    blrm_mcmc.Sampled: _same("seed effort divergences summaries alpha beta converged agrees"),
    blrm_mcmc.Effort: _same("tune draws target_accept"),
    blrm_mcmc.Summary: _same(
        "quadrature mean sd lower upper standard_error difference r_hat effective_draws"
    ),
    replay.Conduct: _same(
        "design cohorts departures doses inserted_dose by_committee day wait",
        "state decided declined treated at_insertion",
        "resume_on could_have_ended_on backfill_doses origin",
    ),
    cohort.Cohort: _same(
        "dose patients dlts responses not_evaluable uncounted_dlts uncounted_responses grade2",
        "backfill people decided_on",
    ),
    cohort.Person: _same("name start events evaluable"),
    replay.Departure: _same("cohort kind dose expected_doses patients expected_patients"),
    replay.Offer: _same("dose stop size"),
    pathways.Pathway: _same("dlts responses inserting options onward"),
    # Releases 1.0 and 1.1 let templates reach the engine's working state. Ours never read it.
    step.Step: _same("states move inserting choices stops wait offered"),
    states.States: _same(
        "counts patients treated enrolled backfilled current inserted ceiling futile memory label",
        "follow_up has_pending",
    ),
    states.FollowUp: _same("pending shares unfinished shortest in_cohort"),
    follow_up.Followed: _same("state dose days pending backfill"),
    walk.Origin: _same("decided state under_way"),
    walk.UnderWay: _same("followed in_latest latest responded"),
}


@cache
def view_of(kind: type) -> View | None:
    """The view of one of the engine's classes, empty if none is listed. None for any other class."""
    if not kind.__module__.startswith("designs."):
        return None
    return {name: get for base in kind.__mro__[::-1] for name, get in _VIEWS.get(base, {}).items()}


def older_names(design: Design, context: Mapping[str, Any]) -> dict[str, Any]:
    """The names that only an earlier release's templates use."""
    return {
        "lowest_cutoff": ExtraSafeOffset(design).cutoff,
        "titrating": context.get("overruled_by") == "titration",
    }
