"""Which of a spec's settings fit the design that it has chosen."""

from reportgen.app.form.values import Path, Values, entries, is_on, matching, value_at
from reportgen.inputs.specs import applicable
from reportgen.inputs.specs.stages import unusable_stage_keys

_OF_BORROWING = (
    *("borrowing", "discard_threshold", "toxicity_ess_scale", "efficacy_ess_scale"),
    *("fixed_share", "mixture_prior"),
)


def design_type(values: Values) -> str | None:
    """Of a spec, or of a comparator that states its own."""
    return matching(value_at(values, ("design", "type")), applicable.TYPES)


def has(values: Values, *path: str) -> bool:
    return is_on(value_at(values, path))


def can_borrow(values: Values) -> bool:
    return applicable.may_borrow(design_type(values) or "boin")


def uses_efficacy(values: Values) -> bool:
    return applicable.uses_efficacy(design_type(values) or "boin")


def needs_responses(values: Values) -> bool:
    """Whether any rule of the spec uses responses."""
    backfill_needs = value_at(values, ("backfill", "needs_response"))
    return (
        any(map(uses_efficacy, (values, *entries(values, "compare"))))
        or (has(values, "backfill") and (backfill_needs is None or is_on(backfill_needs)))
        or has(values, "comparison")
        or any(cohort.get("design") != "fixed" for cohort in entries(values, "expansion"))
    )


def unusable_in(values: Values) -> set[Path]:
    """The keys that the spec's designs have no use for, whether or not the spec has them."""
    found = applicable.unusable_paths(design_type(values) or "boin")
    if value_at(values, ("comparison", "design")) == "merit":
        found.discard(("design", "utility"))
    if not can_borrow(values):
        found |= {("insertion", name) for name in _OF_BORROWING}
    off = {(name,) for name in ("insertion", "backfill", "timing") if not has(values, name)}
    found |= {("calibrate", "vary", *path) for path in found | off}
    cohorts = [("expansion", str(index)) for index in range(len(entries(values, "expansion")))]
    for stage in (("comparison",), *cohorts):
        design = str(value_at(values, (*stage, "design"))).lower()
        found |= {(*stage, *path) for path in unusable_stage_keys(design)}
    return found
