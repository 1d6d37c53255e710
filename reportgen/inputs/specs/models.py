"""The settings of a CRM or a BLRM, from their keys, and the checks that only they need."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from designs.design import Design
from designs.models import crm_posterior
from designs.numerics.special import expit
from designs.rules import MODELS
from designs.trial import settings as engine
from reportgen import limits
from reportgen.inputs.amounts import canonical
from reportgen.inputs.specs import design_keys, model_keys
from reportgen.inputs.specs.over_doses import listed, over_planned
from reportgen.inputs.specs.report import Report
from reportgen.numbers import plain

_CRM, _BLRM = ("design", "crm"), ("design", "blrm")
_HALF_WIDTH = 0.05
_SPACING_KEYS = ("half_width", "prior_mtd")  # the other way to give a skeleton
_FROM_THE_DOSES = {"crm": ("prior_mtd",), "blrm": ("reference_dose", "max_step")}
_PRIORS_TO_TRY = "To try several priors under compare or calibrate, put each in brackets of its own"
_LEAST_SKELETON = 1e-100
_NARROWEST_INTERVAL = 0.01


def foreign_keys(kind: str) -> frozenset[str]:
    """The keys of `design` that belong to models other than this type of design."""
    return frozenset(MODELS) - {kind} if kind in MODELS else frozenset({*MODELS, "select_untried"})


def without_rival_keys(inherited: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """A compared CRM that gives its skeleton in one way does not inherit the other."""
    theirs, ours = inherited.get("crm"), own.get("crm")
    if not (isinstance(theirs, dict) and isinstance(ours, dict)):
        return inherited
    rivals = [
        *_SPACING_KEYS * ("skeleton" in ours),
        *["skeleton"] * bool(ours.keys() & _SPACING_KEYS),
    ]
    return inherited | {"crm": {name: theirs[name] for name in theirs if name not in rivals}}


def model_values(
    report: Report, design: design_keys.Design, levels: Sequence[float] | None
) -> dict[str, Any]:
    """The settings of the design's own model, if it has one and nothing in its keys is wrong."""
    if design.type not in MODELS:
        return {}
    values = {design.type: None, "select_untried": design.select_untried or None}
    section = tuple(report.locate(("design", design.type)))
    is_wrong = any(path[: len(section)] == section for path in report.wrong)
    if is_wrong or not levels or list(levels) != sorted(set(levels)) or not design.target_toxicity:
        return values
    if design.type == "crm":
        return values | {"crm": _crm(report, design, design.crm or model_keys.Crm(), levels)}
    return values | {"blrm": _blrm(report, design, design.blrm or model_keys.BlrmDesign(), levels)}


def _crm(
    report: Report, design: design_keys.Design, given: model_keys.Crm, levels: Sequence[float]
) -> engine.Crm:
    half_width = prior_mtd = None
    if given.skeleton is None:
        half_width = given.half_width or _HALF_WIDTH
        prior_mtd = given.prior_mtd or levels[(len(levels) - 1) // 2]
        skeleton = _spaced(
            report, given.model, design.target_toxicity, half_width, prior_mtd, levels
        )
    else:
        skeleton = _stated(report, given, given.skeleton, levels)
    values = given.prior_sd, given.stop_cutoff, half_width, prior_mtd
    return engine.Crm(given.model, tuple(levels), skeleton, *values)


def _highest_rate(model: str) -> float:
    return 1.0 if model == "empiric" else float(expit(crm_posterior.INTERCEPT))


def _spaced(
    report: Report,
    model: str,
    target: float,
    half_width: float,
    prior_mtd: float,
    levels: Sequence[float],
) -> tuple[float, ...]:
    if prior_mtd not in levels:
        message = f"{plain(prior_mtd)} is not a planned dose; give one of {listed(levels)}"
        report.error((*_CRM, "prior_mtd"), f"{message} (a dose, not its position)")
        return ()
    most = _highest_rate(model)
    if half_width >= (room := min(target, most - target)):
        message = f"is {plain(half_width)}, which is too wide around the target of {plain(target)}"
        report.error((*_CRM, "half_width"), f"{message}; give a value below {room:.3g}")
        return ()
    rates = crm_posterior.skeleton_for(
        model, target, half_width, levels.index(prior_mtd), len(levels)
    )
    skeleton = tuple(map(canonical, rates.tolist()))
    if any(upper <= lower for lower, upper in pairwise((_LEAST_SKELETON, *skeleton, most - 1e-9))):
        message = (
            f"is {plain(half_width)}, which over {len(levels)} doses takes the skeleton to 0 or 1"
        )
        report.error(
            (*_CRM, "half_width"), f"{message}; give a smaller value, or state the skeleton"
        )
    return skeleton


def _stated(
    report: Report,
    given: model_keys.Crm,
    rates: list[float] | dict[float, float],
    levels: Sequence[float],
) -> tuple[float, ...]:
    path, most = (*_CRM, "skeleton"), _highest_rate(given.model)
    for name in (name for name in _SPACING_KEYS if getattr(given, name) is not None):
        report.error((*_CRM, name), "cannot be given with skeleton, which it would make; keep one")
    if len(rates) != len(levels):
        message = f"has {len(rates)} rates for {len(levels)} planned doses; give one for each"
        report.error(path, message)
        return ()
    by_dose = over_planned(report, path, rates, levels)
    skeleton = tuple(by_dose[dose] for dose in levels if dose in by_dose)
    if outside := [rate for rate in skeleton if not _LEAST_SKELETON < rate < most]:
        message = f"has {plain(outside[0])}, which the {given.model} model cannot take"
        report.error(path, f"{message}; give rates above 0 and below {most:.4g}")
    elif falls := [(lower, upper) for lower, upper in pairwise(skeleton) if upper <= lower]:
        message = "must rise with the dose, but {} is followed by {}".format(*map(plain, falls[0]))
        report.error(path, f"{message}; give each dose a higher rate than the one below")
    return skeleton


def _blrm(
    report: Report,
    design: design_keys.Design,
    given: model_keys.BlrmDesign,
    levels: Sequence[float],
) -> engine.Blrm:
    target = design.target_toxicity
    for index, dose in enumerate(further := given.further_doses):
        if dose in (*levels, *further[:index]):
            message = f"{plain(dose)} is already a dose of the trial; remove it"
            report.error((*_BLRM, "further_doses", index), message)
    if len(levels) + len(further) > limits.PLANNED_DOSES:
        message = f"brings the doses past the limit of {limits.PLANNED_DOSES}; list fewer"
        report.error((*_BLRM, "further_doses"), message)
    declare = given.declare
    return engine.Blrm(
        reference_dose=given.reference_dose or levels[-1],
        prior=_prior(report, given.prior, canonical(math.log(target / (1 - target)))),
        target_interval=_interval(report, given.target_interval, target),
        overdose_limit=given.overdose_limit,
        max_step=given.max_step or max((b / a for a, b in pairwise(levels)), default=1.0),
        choose=given.choose,
        declare=engine.Declare(**dict(declare)) if declare else None,
        further_doses=tuple(sorted(further)),
    )


def _prior(
    report: Report, given: Sequence[model_keys.PriorPart] | None, usual_mean: float
) -> tuple[engine.PriorPart, ...]:
    parts, path = [model_keys.PriorPart()] if given is None else given, (*_BLRM, "prior")
    total = sum(part.weight for part in parts)
    if not 1 <= len(parts) <= limits.PRIOR_PARTS:
        report.error(path, f"has {len(parts)} parts; give from 1 to {limits.PRIOR_PARTS}")
    elif abs(total - 1) > 1e-6:
        message = f"is not a distribution, since its weights sum to {total:.6g}"
        report.error(
            path, f"{message}; give each part a weight, so that they sum to 1. {_PRIORS_TO_TRY}"
        )
    return tuple(
        engine.PriorPart(
            engine.Normal(
                usual_mean if part.alpha.mean is None else part.alpha.mean, part.alpha.sd
            ),
            engine.Normal(part.log_beta.mean, part.log_beta.sd),
            part.correlation,
            part.weight,
        )
        for part in parts
    )


def _interval(report: Report, given: Sequence[float], target: float) -> tuple[float, float]:
    path = (*_BLRM, "target_interval")
    if len(given) != 2 or given[1] - given[0] < _NARROWEST_INTERVAL - 1e-9:
        message = f"must be two DLT rates at least {_NARROWEST_INTERVAL} apart, the lower first"
        report.error(path, f"{message}, such as [0.16, 0.33]")
        return 0, 1
    if not given[0] <= target <= given[1]:
        message = (
            f"is {plain(given[0])} to {plain(given[1])}, which does not hold target_toxicity "
            f"({plain(target)}), so the design aims at other doses than it is judged by"
        )
        report.warn(path, f"{message}; change one of the two")
    return given[0], given[1]


def check_model(report: Report, design: Design, is_compared: bool) -> None:
    """A compared design takes the study's added doses, since it may go on from the study's data."""
    settings, declare = design.settings, design.settings.declare
    if not design.model:
        return
    if settings.added_doses and not design.model.takes_added_doses and not is_compared:
        message = f"is not used by a {settings.type} design, whose skeleton must cover every dose"
        report.error(("doses", "added"), f"{message}; list the dose under doses.levels instead")
    for index, added in enumerate(settings.added_doses or ()):
        if added.dose in settings.further_doses and not is_compared:
            message = "is already one of design.blrm.further_doses; remove it from one of the two"
            report.error(("doses", "added", index, "dose"), message)
    if settings.select_untried and settings.min_at_selection:
        message = "cannot be given with safeguards.min_at_selection, which forbids it; keep one"
        report.error(("design", "select_untried"), message)
    if not declare:
        return
    for name, most in (("at_dose", design.most_at_a_dose), ("total", settings.max_patients)):
        if (getattr(declare, name) or 0) > most:
            message = f"can never be met, since there are at most {most} participants; lower it"
            report.error((*_BLRM, "declare", name), message)
    for name in ("min_to_escalate", "min_at_selection"):
        if (getattr(settings, name) or 0) > declare.at_dose:
            message = (
                f"is above blrm.declare.at_dose ({declare.at_dose}), which would declare an MTD"
            )
            report.error(
                ("design", "safeguards", name), f"{message} on fewer; change one of the two"
            )


def check_moved_defaults(
    report: Report, given: design_keys.Design, then: Design, now: Design
) -> None:
    """An amendment of the planned doses must not change the model's prior or step limit unseen."""
    kind = now.settings.type
    if kind != then.settings.type or now.stated_levels == then.stated_levels:
        return
    for name in _FROM_THE_DOSES.get(kind, ()):
        old, new = (getattr(getattr(design.settings, kind), name) for design in (then, now))
        if old and new and old != new and getattr(getattr(given, kind), name, None) is None:
            message = (
                f"was {plain(old)} at the last meeting, and with the amended doses its default "
                f"would become {plain(new)}, which can change the next dose"
            )
            mend = f"write `{name}: {plain(old)}` under design.{kind} to keep it, or the new value"
            report.error(("design", kind, name), f"{message}; {mend}")


def check_further_doses(report: Report, designs: Iterable[Design]) -> None:
    """For a spec with random scenarios, which give a rate only between two planned doses."""
    for design in designs:
        first, last = design.stated_levels[0], design.stated_levels[-1]
        if outside := [dose for dose in design.levels if not first <= dose <= last]:
            message = (
                f"have no rate for the further dose {plain(outside[0])}, beyond the planned ones"
            )
            report.error(("random_scenarios",), f"{message}; list it under doses.levels instead")
