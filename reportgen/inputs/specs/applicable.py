"""Which keys each type of design has a use for."""

from designs.rules import RULES
from reportgen.inputs.specs import design_keys
from reportgen.inputs.specs.models import foreign_keys

TYPES = tuple(RULES)


def unusable_keys(kind: str) -> frozenset[str]:
    """By their bare names: keys of `design` and its safeguards, and sections that it cannot have."""
    rule = RULES[kind]
    options = {"pending": rule.takes_pending, "backfill": rule.takes_backfill}
    lacking = (name for name, is_taken in options.items() if not is_taken)
    return frozenset({*rule.unused_keys, *rule.fixed_keys, *foreign_keys(kind), *lacking})


def unusable_paths(kind: str) -> set[tuple[str, ...]]:
    """The same keys, each by its place in a spec."""
    homes: dict[str, tuple[str, ...]] = dict.fromkeys(design_keys.Design.model_fields, ("design",))
    homes |= dict.fromkeys(design_keys.Safeguards.model_fields, ("design", "safeguards"))
    return {(*homes.get(name, ()), name) for name in unusable_keys(kind)}


def may_borrow(kind: str) -> bool:
    return RULES[kind].may_borrow


def uses_efficacy(kind: str) -> bool:
    return RULES[kind].uses_efficacy
