"""How each compared design differs from the study design, for the appendix's table of them."""

from dataclasses import fields
from typing import Any

from designs.options.catalogue import OPTIONS
from designs.trial.settings import Settings
from reportgen.inputs.amounts import canonical
from reportgen.inputs.specs.models import foreign_keys
from reportgen.inputs.specs.spec import Spec
from reportgen.results.settings import flat_settings

# The rest say what a type of design is, so naming another type says that they do not apply.
_OF_A_TYPE = ("interval", "obd_method")
_ADDED_RULES = ("prior", "bound_mtd", *(o.name for o in OPTIONS if o.name not in _OF_A_TYPE))


def differences(spec: Spec, name: str) -> dict[str, Any]:
    """The settings of a compared design that are not the primary design's."""
    primary, other = flat_settings(spec.design), flat_settings(spec.designs[name])
    found = {
        key: value
        for key, value in other["design"].items()
        if primary["design"].get(key) != value and (value or key in primary["design"])
    }
    if spec.design.model and not spec.designs[name].model:  # its own defaults are no differences
        usual = {field.name: field.default for field in fields(Settings)}
        share = spec.designs[name].rule.low_toxicity_share
        usual["low_toxicity"] = canonical(share * other["design"]["target_toxicity"])
        found = {k: v for k, v in found.items() if k in primary["design"] or v != usual.get(k)}
    unused = spec.designs[name].rule.unused_keys | foreign_keys(other["design"]["type"])
    found |= {key: None for key in primary["design"] if key not in (*other["design"], *unused)}
    ours, theirs = (vars(d.timing) if d.timing else {} for d in (spec.design, spec.designs[name]))
    found |= {f"timing.{key}": value for key, value in theirs.items() if ours.get(key) != value}
    if other["insertion"] is None:
        return found | ({"insertion": None} if primary["insertion"] else {})
    before = primary["insertion"] or {}
    shown = (
        other["insertion"] | before
        if before
        else ("candidates", "max_patients", "borrowing", "discard_threshold")
    )
    return found | {
        f"insertion.{key}": other["insertion"].get(key)
        for key in shown
        if before.get(key) != other["insertion"].get(key)
    }


def foregone(spec: Spec, name: str) -> list[str]:
    """The study design's added rules that a compared design cannot take, and so does without."""
    primary, unused = flat_settings(spec.design)["design"], spec.designs[name].rule.unused_keys
    return [key for key in _ADDED_RULES if primary.get(key) and key in unused]
