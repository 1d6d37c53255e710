"""The settings of a design's options, from their keys, and the checks that only they need."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from designs.decisions.tables import ordinary_table
from designs.design import Design
from designs.trial.settings import Cutoff, Utility
from reportgen.inputs.specs import design_keys
from reportgen.inputs.specs.report import Report
from reportgen.numbers import plain

_NARROWEST_INTERVAL = 0.01


def option_values(
    report: Report, design: design_keys.Design, levels: Sequence[float] | None
) -> dict[str, Any]:
    values = {name: value or None for name, value in design.safeguards or ()}
    titration = design.titration
    values |= {
        "titration": True if titration else None,
        "titration_cap": titration.cap if titration else None,
        "grade2_events": titration.grade2_events if titration else None,
        "cutoffs": tuple(
            Cutoff(n, stated.escalate, stated.deescalate, stated.eliminate)
            for n, stated in sorted((design.cutoffs or {}).items())
            if any(value is not None for _, value in stated)
        )
        or None,
        "interval": _interval(report, design),
        "obd_method": None if design.obd_method == "response" else design.obd_method,
        "utility": _utility(report, design),
    }
    if levels and (cap := values["titration_cap"]) and cap not in levels:
        report.error(
            ("design", "titration", "cap"), f"{plain(cap)} is not a planned dose; give one"
        )
    return values


def _utility(report: Report, design: design_keys.Design) -> Utility | None:
    given, by_utility = design.utility, design.obd_method not in ("response", None)
    if given is None or None in dict(given).values():
        return Utility() if by_utility else None
    if design.type == "boin12" and abs(given.neither + given.both - 100) > 1e-9:
        message = "neither and both must sum to 100 in BOIN12, so that counts suffice; change one"
        report.error(("design", "utility"), message)
    if design.type == "boin-et" and design.obd_method in ("response", "truncated"):
        message = f"is not used by obd_method {design.obd_method}; choose weighted or scored"
        report.warn(("design", "utility"), message)
    return Utility(**dict(given))


def _interval(report: Report, design: design_keys.Design) -> tuple[float, ...] | None:
    given, target = design.interval, design.target_toxicity
    if given is None or target is None:
        return None
    if (
        len(given) != 2
        or not given[0] <= target <= given[1]
        or given[1] - given[0] < _NARROWEST_INTERVAL - 1e-9
    ):
        message = f"must be two rates around the target ({plain(target)}), the lower first"
        report.error(("design", "interval"), f"{message}, at least {_NARROWEST_INTERVAL} apart")
    return tuple(given)


def check_options(report: Report, design: Design) -> None:
    settings = design.settings
    if settings.titration_cap and settings.titration_cap < design.start:
        message = f"is below the starting dose ({plain(design.start)}); give one at or above it"
        report.error(("design", "titration", "cap"), message)
    for name in ("min_to_escalate", "min_at_selection"):
        if (getattr(settings, name) or 0) > design.most_at_a_dose:
            message = (
                f"can never be met, since a dose has at most {design.most_at_a_dose} participants"
            )
            report.error(("design", "safeguards", name), f"{message}; lower it")
    computed = replace(design, settings=replace(settings, cutoffs=None))
    for stated in settings.cutoffs or ():
        if contradiction := _contradiction(computed, stated):
            report.error(("design", "cutoffs", str(stated.n)), f"{contradiction}; correct it")


def _contradiction(computed: Design, stated: Cutoff) -> str | None:
    n = stated.n
    if max(count or 0 for count in stated[1:]) > n:
        return f"has a cut-off above its {n} participants"
    if stated.deescalate == 0 or stated.eliminate == 0:
        return "would de-escalate whatever happened"
    for dose in {computed.levels[0], *(computed.levels if computed.settings.prior else ())}:
        # Without its closing rule, the table shows where the move alone turns down.
        moving = replace(computed.settings, elimination_cutoff=1.0, extra_safe_offset=0.0)
        [moves] = ordinary_table(replace(computed, settings=moving), [n], dose)
        [cells] = ordinary_table(computed, [n], dose)
        up = moves.escalate if stated.escalate is None else stated.escalate
        down = stated.deescalate or moves.deescalate or n + 1
        close = stated.eliminate or cells.eliminate or n + 1
        if up is not None and up >= min(down, close):
            other = "de-escalate" if up >= down else "close the dose"
            return f"would both escalate and {other} at {min(down, close)} DLTs in {n}"
        if stated.deescalate and stated.deescalate > close:
            return f"de-escalates from {stated.deescalate} DLTs in {n}, but {close} close the dose"
    return None
