"""A design as the spec's keys, with defaults filled in."""

from dataclasses import asdict
from typing import Any

from designs.design import Design
from designs.options.catalogue import OPTIONS, options_in_force
from designs.rules import MODELS
from reportgen.inputs.specs.design_keys import Safeguards

# Release 1.0 listed these even when they were off; a later option is listed only when it is on.
_ALWAYS_LISTED = {"titration", "extra_safe_offset", "max_per_dose", "stop_at"}
_LISTED_IF_GIVEN = ("utility", "select_untried", *MODELS)


def flat_settings(design: Design) -> dict[str, Any]:
    """Each option under its own name, without the keys that the design does not use."""
    off = {kind.name for kind in OPTIONS} - {option.name for option in options_in_force(design)}
    unused = design.rule.unused_keys | (off - _ALWAYS_LISTED)
    settings, insertion = (
        {name: value for name, value in asdict(part).items() if name not in unused}
        if part
        else None
        for part in (design.settings, design.insertion)
    )
    assert settings is not None
    settings = {name: x for name, x in settings.items() if x or name not in _LISTED_IF_GIVEN}
    if "prior" in settings:
        settings["prior"] = (
            dict(zip(("toxicity", "efficacy"), settings["prior"], strict=False)) or None
        )
    if "cutoffs" in settings:
        settings["cutoffs"] = {
            str(stated.n): {
                name: count
                for name, count in stated._asdict().items()
                if name != "n" and count is not None
            }
            for stated in settings["cutoffs"]
        }
    if backfill := settings.get("backfill"):
        for name in ("never_bolder", "max_patients"):
            if not backfill[name]:
                del backfill[name]
    if crm := settings.get("crm"):
        del crm["doses"]  # they are the planned ones
    if "added_doses" in settings:
        settings["added_doses"] = [added._asdict() for added in settings["added_doses"]]
    return {"design": settings, "insertion": insertion}


def settings_of(design: Design) -> dict[str, Any]:
    """The design's sections, nested as in a spec."""
    found = flat_settings(design)
    settings = found["design"]
    if guards := {name: settings.pop(name) for name in Safeguards.model_fields if name in settings}:
        settings["safeguards"] = guards
    if design.settings.backfill:
        found["backfill"] = settings.pop("backfill")
    return found | ({"timing": asdict(design.timing)} if design.timing else {})
