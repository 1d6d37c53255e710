"""Names that only an earlier release's templates use. Locks and overrides still need them."""

from collections.abc import Mapping
from typing import Any

from designs.design import Design
from designs.options.extra_safe_offset import ExtraSafeOffset


def names_of_1_0(design: Design, context: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "lowest_cutoff": ExtraSafeOffset(design).cutoff,
        "titrating": context.get("overruled_by") == "titration",
    }
