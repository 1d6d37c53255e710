"""Every option by name, so that the documents can state those in force."""

from dataclasses import replace
from typing import Any, NamedTuple

from designs.design import Design


class Option(NamedTuple):
    """`name` finds its setting, and its text in templates/options/."""

    name: str
    always: bool = False  # in force in every design, with no setting to turn it on
    changes_conduct: bool = False  # the published design has no such rule
    may_change_dose: bool = False  # a safeguard: the memo says when it has


# In the order in which they are printed.
OPTIONS = (
    Option("titration"),
    Option("titration_cap"),
    Option("grade2_events"),
    Option("added_doses"),
    Option("count_every_dlt"),
    Option("interval"),
    Option("elimination_rate", changes_conduct=True),
    Option("extra_safe_offset"),
    Option("cutoffs"),
    Option("pending", changes_conduct=True),
    Option("backfill", changes_conduct=True),
    Option("backfill_cap", changes_conduct=True),
    Option("never_bolder", changes_conduct=True, may_change_dose=True),
    Option("min_to_escalate", changes_conduct=True, may_change_dose=True),
    Option("compare_safely", changes_conduct=True, may_change_dose=True),
    Option("max_skeleton", changes_conduct=True, may_change_dose=True),
    Option("close_if_blocked", changes_conduct=True, may_change_dose=True),
    Option("lowest_closed", always=True),
    Option("no_dose", always=True),
    Option("sample_size", always=True),
    Option("max_per_dose"),
    Option("declare"),
    Option("stop_at"),
    Option("min_at_selection", changes_conduct=True),
    Option("obd_method"),
)


def setting_of(design: Design, name: str) -> Any:
    """The value of the option with this name, or None."""
    return getattr(design.settings, name, None) or getattr(design.insertion, name, None)


def options_in_force(design: Design) -> list[Option]:
    """The options that apply to this design, in the order in which they are printed."""
    return [option for option in OPTIONS if option.always or setting_of(design, option.name)]


def without_option(design: Design, name: str) -> Design:
    """The same design with this option off."""
    off: Any = {name: None}
    if hasattr(design.insertion, name):
        return design.with_insertion(**off)
    if (backfill := design.settings.backfill) and hasattr(backfill, name):
        off = {"backfill": replace(backfill, **off)}
    return replace(design, settings=replace(design.settings, **off))
