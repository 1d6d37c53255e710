"""Check a design's keys against each other, fill in the defaults, and build the design."""

import math
import operator
from bisect import bisect
from collections.abc import Sequence
from dataclasses import fields
from itertools import pairwise
from typing import Any

from designs.design import Design
from designs.rules import MODELS, RULES
from designs.rules.base import Rule
from designs.rules.interval import IntervalRule
from designs.trial import settings as engine
from reportgen import limits
from reportgen.inputs.amounts import canonical
from reportgen.inputs.dose_names import label_key
from reportgen.inputs.specs import design_keys, schema
from reportgen.inputs.specs.models import check_model, foreign_keys, model_values
from reportgen.inputs.specs.options import check_options, option_values
from reportgen.inputs.specs.over_doses import listed, over_planned
from reportgen.inputs.specs.report import Report
from reportgen.inputs.specs.section import MustBe
from reportgen.inputs.specs.timing import TimeKeys, check_time, with_time
from reportgen.numbers import plain

# Ignoring one of these would change the trial that the user meant to describe.
_NEVER_IGNORED = (
    "titration",
    "prior",
    "cutoffs",
    "elimination_rate",
    "interval",
    "compare_safely",
    "obd_method",
    "select_untried",
    *MODELS,
)
_RELATIONS = {"below": operator.lt, "above": operator.gt, "at least": operator.ge}


def planned_levels(report: Report, doses: schema.Doses | None) -> tuple[float, ...] | None:
    """The planned doses, if they are sound."""
    if doses is None or doses.levels is None:
        return None
    levels, path = tuple(doses.levels), ("doses", "levels")
    if not 1 <= len(levels) <= limits.PLANNED_DOSES:
        report.error(path, f"has {len(levels)} doses; the limits are 1 and {limits.PLANNED_DOSES}")
        return None
    if doses.start is not None and doses.start not in levels:
        message = f"{plain(doses.start)} is not a planned dose; give one of {listed(levels)}"
        report.error(("doses", "start"), f"{message} (a dose, not its position)")
    _check_labels(report, doses.labels, len(levels))
    _check_added(report, doses)
    for index, (lower, upper) in enumerate(pairwise(levels), 1):
        if upper <= lower:
            report.error(
                (*path, index),
                f"doses must rise, but {plain(upper)} follows {plain(lower)}; list each once, in "
                "rising order, with no thousands separator",
            )
    return levels


def _check_labels(report: Report, labels: Sequence[str] | None, count: int) -> None:
    if labels is not None and len(labels) != count:
        message = f"has {len(labels)} labels for {count} doses; give one for each, in their order"
        report.error(("doses", "labels"), message)
    keys = [label_key(label) for label in labels or ()]
    for index, key in enumerate(keys):
        if key in keys[:index]:
            report.error(("doses", "labels", index), "names another dose too; choose another label")


def _check_added(report: Report, doses: schema.Doses) -> None:
    known, labels = list(doses.levels), [label_key(label) for label in doses.labels or ()]
    for index, added in enumerate(doses.added or ()):
        if added.dose in known:
            report.error(
                ("doses", "added", index, "dose"), "is already a dose of the trial; remove it"
            )
        if added.label and label_key(added.label) in labels:
            report.error(
                ("doses", "added", index, "label"), "names another dose too; choose another"
            )
        known.append(added.dose)
        labels.append(label_key(added.label or ""))


def build_design(
    report: Report,
    design: design_keys.Design | None,
    insertion: design_keys.Insertion | None,
    levels: tuple[float, ...] | None,
    doses: schema.Doses | None,
    time: TimeKeys,
    is_compared: bool = False,
) -> Design | None:
    """None if anything in the spec is wrong so far; every check that can run still does."""
    values: dict[str, Any] = {}
    if design is not None:
        values = _design_values(report, design, levels)
        if insertion and design.type and "insertion" in RULES[design.type].unused_keys:
            report.error(
                ("insertion",), f"a {design.type} design cannot insert a dose; remove this"
            )
    if insertion is not None:
        _check_insertion(report, insertion, values.get("max_patients"), levels)
        if (
            design
            and design.type
            and not RULES[design.type].may_borrow
            and design.type not in MODELS
            and insertion.borrowing != "none"
        ):
            message = (
                f"a {design.type} design can insert a dose but not borrow; write borrowing: none"
            )
            report.error(("insertion", "borrowing"), message)
    check_time(report, design, time)
    if report.problems or levels is None or doses is None or design is None:
        return None
    values["added_doses"] = (
        tuple(engine.AddedDose(d.dose, d.after_cohort) for d in doses.added) or None
    )
    settings = engine.Settings(
        **{name: value for name, value in values.items() if value is not None}
    )
    plan = _insertion(insertion, settings, levels) if insertion else None
    given = tuple(sorted({*levels, *settings.further_doses}))
    built = with_time(Design(settings, given, doses.start or levels[0], plan), design.pending, time)
    check_options(report, built)
    check_model(report, built, is_compared)
    return built


def _design_values(
    report: Report, design: design_keys.Design, levels: Sequence[float] | None
) -> dict[str, Any]:
    values: dict[str, Any] = {
        field.name: getattr(design, field.name, None) for field in fields(engine.Settings)
    }
    values |= option_values(report, design, levels)
    rule = RULES.get(design.type, RULES["boin"])
    if design.type:
        _apply_rule_keys(report, design, rule, values)
    if rule.patients_a_level and levels and "max_patients" not in design.model_fields_set:
        values["max_patients"] = rule.patients_a_level * len(levels)
    required = ["cohort_size", "max_patients", *["target_efficacy"] * rule.uses_efficacy]
    for name in required:
        if values[name] is None and not report.has_error(("design", name)):
            report.error(("design", name), "is missing; add it")

    for target, name, share in (
        ("target_toxicity", "low_toxicity", rule.low_toxicity_share),
        ("target_toxicity", "high_toxicity", 1.4),
        ("target_efficacy", "low_efficacy", 0.6),
        ("target_efficacy", "futility_rate", 1.0),
    ):
        if values[name] is None and values[target] is not None:
            values[name] = canonical(share * values[target])
    _check_order(report, values)
    if stated := values["boundaries"]:
        values["boundaries"] = (stated.escalation, stated.deescalation, stated.efficacy)
        if stated.escalation and stated.deescalation and stated.escalation >= stated.deescalation:
            report.error(
                ("design", "boundaries"), "escalation must be below deescalation; swap them"
            )
    if values["prior"] and levels:
        values["prior"] = _starting_priors(report, values["prior"], rule, levels)
    return values | model_values(report, design, levels)


def _apply_rule_keys(
    report: Report, design: design_keys.Design, rule: type[Rule], values: dict[str, Any]
) -> None:
    for name in sorted((rule.unused_keys | foreign_keys(design.type)) & values.keys()):
        field = design_keys.Design.model_fields.get(name)
        if values[name] not in (None, field and field.default, rule.defaults.get(name)):
            is_refused = name in _NEVER_IGNORED or design.type in MODELS
            complain = report.error if is_refused else report.warn
            path = ("design", name) if field else ("design", "safeguards", name)
            complain(path, f"is not used by a {design.type} design; remove it")
        values[name] = None
    for name in sorted({"low_toxicity", "high_toxicity"} & design.model_fields_set):
        if issubclass(rule, IntervalRule):
            message = f"does not move the table of a {design.type} design; design.interval does"
            report.warn(("design", name), message)
    for name, value in rule.fixed_keys.items():
        if values[name] not in (None, value):
            complain = (
                report.warn if name.startswith("max_") and values[name] > value else report.error
            )
            complain(("design", name), f"is always {value} in a {design.type} design; remove it")
        values[name] = value
    for name, default in rule.defaults.items():
        if name not in design.model_fields_set or values[name] is None:
            values[name] = default


def _check_order(report: Report, values: dict[str, Any]) -> None:
    for name, field in design_keys.Design.model_fields.items():
        for must in (item for item in field.metadata if isinstance(item, MustBe)):
            value, bound = values[name], values[must.other]
            if None not in (value, bound) and not _RELATIONS[must.relation](value, bound):
                message = f"is {plain(value)}; it must be {must.relation} {must.other}"
                report.error(("design", name), f"{message} ({plain(bound)})")


def _starting_priors(
    report: Report, prior: design_keys.Prior, rule: type[Rule], levels: Sequence[float]
) -> tuple[engine.StartingPrior, ...]:
    stated = [("toxicity", prior.toxicity, "ess", prior.ess)]
    if rule.uses_efficacy and prior.efficacy is not None:
        stated.append(("efficacy", prior.efficacy, "efficacy_ess", prior.efficacy_ess or prior.ess))
    priors = []
    for name, rates, size_name, sizes in stated:
        if rates is None or sizes is None:
            continue
        skeleton = over_planned(report, ("design", "prior", name), rates, levels)
        if others := [dose for dose in skeleton if dose not in levels]:
            message = f"{listed(others)} is not a planned dose; remove it"
            report.error(("design", "prior", name), message)
        if len(sizes) not in (1, len(levels)):
            message = (
                f"has {len(sizes)} values; give one, or one for each of the {len(levels)} doses"
            )
            report.error(("design", "prior", size_name), message)
        ess = tuple(sizes * len(levels) if len(sizes) == 1 else sizes)
        priors.append(engine.StartingPrior(tuple(skeleton.get(dose, 0) for dose in levels), ess))
    return tuple(priors)


def _check_insertion(
    report: Report,
    insertion: design_keys.Insertion,
    planned_size: int | None,
    levels: Sequence[float] | None,
) -> None:
    if insertion.max_patients and planned_size and insertion.max_patients < planned_size:
        message = f"is {insertion.max_patients}; it must be at least the design's ({planned_size})"
        report.error(("insertion", "max_patients"), message)
    if insertion.mixture_prior is not None and len(insertion.mixture_prior) != 3:
        message = "needs three weights: the model, the dose above and the dose below"
        report.error(("insertion", "mixture_prior"), message)
    if not levels or list(levels) != sorted(set(levels)):
        return
    if len(levels) < 2:
        report.error(("insertion",), "needs at least two planned doses; add one, or remove this")
    if insertion.candidates == []:
        message = "is empty; list a dose, or remove the key to use the midpoint of every gap"
        report.error(("insertion", "candidates"), message)
    taken: dict[int, float] = {}
    for index, dose in enumerate(insertion.candidates or []):
        path, gap = ("insertion", "candidates", index), bisect(levels, dose)
        if dose in levels or gap in (0, len(levels)):
            message = f"{plain(dose)} does not lie between two planned doses ({listed(levels)})"
            report.error(path, f"{message}; give one that does")
        elif gap in taken:
            report.error(path, f"{plain(dose)} shares a gap with {plain(taken[gap])}; keep one")
        else:
            taken[gap] = dose


def _insertion(
    given: design_keys.Insertion, settings: engine.Settings, levels: Sequence[float]
) -> engine.Insertion:
    midpoints = [canonical((lower + upper) / 2) for lower, upper in pairwise(levels)]
    alpha, log_beta, target = given.blrm.alpha, given.blrm.log_beta, settings.target_toxicity
    return engine.Insertion(
        candidates=tuple(sorted(given.candidates or midpoints)),
        max_patients=given.max_patients or settings.max_patients,
        blrm=engine.BlrmPrior(
            given.blrm.reference_dose or levels[len(levels) // 2],
            engine.Normal(
                canonical(math.log(target / (1 - target))) if alpha.mean is None else alpha.mean,
                alpha.sd,
            ),
            engine.Normal(log_beta.mean, log_beta.sd),
        ),
        borrowing=given.borrowing,
        discard_threshold=given.discard_threshold,
        toxicity_ess_scale=given.toxicity_ess_scale,
        efficacy_ess_scale=given.efficacy_ess_scale,
        fixed_share=given.fixed_share,
        mixture_prior=tuple(given.mixture_prior),
        max_skeleton=given.max_skeleton,
    )
