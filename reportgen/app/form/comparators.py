"""The comparators that the page offers, and what each entry under `compare` really is."""

from dataclasses import dataclass
from typing import Any

from reportgen.app.form.fitting import can_borrow, design_type, has, uses_efficacy
from reportgen.app.form.names import DESIGNS, choice_name, label_of
from reportgen.app.form.values import Path, Values, entries, leaves, value_at
from reportgen.inputs.specs import applicable
from reportgen.inputs.specs.compare import SECTIONS
from reportgen.inputs.specs.spec import Spec

OWN = "own"
_BORROWING = ("none", "fixed", "hedge", "follow-the-leader", "mixture", "mixture-best")


@dataclass(frozen=True)
class Preset:
    name: str
    overrides: Values


PRESETS = {
    **{kind: Preset(design.name, {"design": {"type": kind}}) for kind, design in DESIGNS.items()},
    "no-insertion": Preset("No insertion", {"insertion": None}),
    **{
        f"borrowing-{kind}": Preset(
            "No borrowing" if kind == "none" else f"Borrowing: {choice_name(kind).lower()}",
            {"insertion": {"borrowing": kind}},
        )
        for kind in _BORROWING
    },
    "no-pending": Preset("Waiting for every outcome", {"design": {"pending": None}}),
    "no-backfill": Preset("No backfill", {"backfill": None}),
}


def offered(values: Values) -> list[str]:
    """The presets that differ from the study design, and can be worked out from its settings."""
    kinds = [
        kind
        for kind in DESIGNS
        if kind != design_type(values)
        and (uses_efficacy(values) or not applicable.uses_efficacy(kind))
    ]
    borrowing = value_at(values, ("insertion", "borrowing")) or "fixed"
    others = [f"borrowing-{kind}" for kind in _BORROWING if kind != borrowing] * can_borrow(values)
    return [
        *kinds,
        *["no-insertion", *others] * has(values, "insertion"),
        *["no-pending"] * has(values, "design", "pending"),
        *["no-backfill"] * has(values, "backfill"),
    ]


def _overrides(entry: Values) -> Values:
    return {name: entry[name] for name in SECTIONS if name in entry and entry[name] != {}}


def preset_of(entry: Values) -> str:
    return next((key for key, each in PRESETS.items() if each.overrides == _overrides(entry)), OWN)


def own_settings(entry: Values) -> list[str]:
    """The labels of those that no preset gave it."""
    paths = [path for path, _ in leaves(_overrides(entry)) if path != ("design", "type")]
    return [f"“{label_of(path)}”" for path in paths if preset_of(entry) == OWN]


def fits(entry: Values, values: Values) -> bool:
    """A comparator that states settings of insertion would insert, even if the study does not."""
    if (preset := preset_of(entry)) != OWN:
        return preset in offered(values)
    return all(has(values, name) for name in ("insertion", "backfill") if entry.get(name))


def as_a_spec(values: Values, path: Path) -> Values:
    """Enough of a comparator's own spec to tell which settings it can use."""
    entry = value_at(values, path)
    entry = entry if isinstance(entry, dict) else {}
    removed = {name: None for name in SECTIONS if name in entry and entry[name] is None}
    return values | removed | {"design": {"type": design_type(entry) or design_type(values)}}


def entry_for(preset: str, others: list[Values]) -> Values:
    """With a name that no other comparator has."""
    chosen, taken = PRESETS.get(preset, Preset("Variant", {})), {e.get("name") for e in others}
    candidates = (chosen.name, *(f"{chosen.name} ({n})" for n in range(2, len(others) + 3)))
    return {"name": next(name for name in candidates if name not in taken), **chosen.overrides}


@dataclass(frozen=True)
class Comparator:
    preset: str
    description: str
    settings: list[tuple[Path, Any]]  # those in which it differs from the study design
    needed: list[
        tuple[Path, Any]
    ]  # blanks for those that it lacks, and cannot take from that design


def comparators_in(values: Values, spec: Spec | None) -> list[Comparator]:
    return [
        Comparator(
            preset_of(entry),
            described(spec, str(entry.get("name")).strip()) if spec else "",
            list(leaves(_overrides(entry))),
            _needed(entry, values),
        )
        for entry in entries(values, "compare")
    ]


def _needed(entry: Values, values: Values) -> list[tuple[Path, Any]]:
    """A 3+3 need not state what every other design must."""
    if design_type(values) != "3+3" or design_type(entry) in (None, "3+3"):
        return []
    paths = [("design", name) for name in ("target_toxicity", "cohort_size", "max_patients")]
    return [(p, "") for p in paths if value_at(entry, p) is None and value_at(values, p) is None]


def described(spec: Spec, name: str) -> str:
    """From the design that is computed, and not from what it is called. Empty for a grid."""
    if (design := spec.designs.get(name)) is None:
        return ""
    settings, insertion = design.settings, design.insertion
    parts = [
        DESIGNS[settings.type].name,
        f"cohorts of {settings.cohort_size}",
        f"up to {settings.max_patients} participants",
        *["accelerated titration"] * bool(settings.titration),
        *["prior information"] * bool(settings.prior),
        *["your own cut-offs"] * bool(settings.cutoffs),
        *["pending outcomes"] * bool(settings.pending),
        *["backfill"] * bool(settings.backfill),
    ]
    if insertion:
        borrows = insertion.borrowing != "none"
        how = (
            f"borrowing: {choice_name(insertion.borrowing).lower()}" if borrows else "no borrowing"
        )
        parts.append(f"may insert a dose ({how}; then up to {insertion.max_patients})")
    return ", ".join([*parts, *["no insertion"] * (not insertion)])
