"""A design's calendar: its windows, pending outcomes, backfill and accrual."""

from dataclasses import replace
from typing import NamedTuple

from designs.design import Design
from designs.rules import RULES
from designs.trial import settings as engine
from reportgen.inputs.specs import design_keys, schema
from reportgen.inputs.specs.report import Report


class TimeKeys(NamedTuple):
    windows: tuple[int, ...]
    backfill: design_keys.Backfill | None
    timing: design_keys.Timing | None


def windows_of(study: schema.Study | None) -> tuple[int, ...]:
    if study is None or not study.dlt_window_days:
        return ()
    return study.dlt_window_days, study.response_window_days or study.dlt_window_days


def check_time(report: Report, design: design_keys.Design | None, time: TimeKeys) -> None:
    given = {("design", "pending"): design and design.pending, ("backfill",): time.backfill}
    paths = [path for path, section in given.items() if section is not None]
    if (paths or time.timing) and not time.windows and not report.has_error(("study",)):
        report.error(("study", "dlt_window_days"), "is missing, and the calendar needs it; add it")
    if design is None or not design.type:
        return
    for path in paths:
        name = path[-1]
        if not getattr(RULES[design.type], f"takes_{name}"):
            kinds = ", ".join(
                kind for kind, rule in RULES.items() if getattr(rule, f"takes_{name}")
            )
            report.error(path, f"serves only {kinds}; remove it, or change design.type")
        if time.timing is None and not report.has_error(("timing",)):
            report.error(path, "needs a timing section; add `timing: {accrual_per_month: NUMBER}`")
        others: dict[str, object] = {"titration": design.titration, "prior": design.prior}
        others |= {"pending": design.pending} if name == "backfill" else {}
        for other in (other for other, value in others.items() if value is not None):
            report.error(path, f"cannot yet be used with design.{other}; remove one of the two")
    weights = design.pending.time_prior if design.pending else None
    if weights is not None and (len(weights) != 3 or not any(weights)):
        message = "needs three weights, one for each third of the window, and not all 0"
        report.error(("design", "pending", "time_prior"), message)


def with_time(design: Design, pending: design_keys.Pending | None, time: TimeKeys) -> Design:
    settings = design.settings
    if pending:
        given = pending.min_complete, pending.min_follow_up, tuple(pending.time_prior)
        settings = replace(settings, pending=engine.Pending(*given))
    if time.backfill:
        settings = replace(settings, backfill=engine.Backfill(**dict(time.backfill)))
    timing = engine.Timing(**dict(time.timing)) if time.timing else None
    return replace(design, settings=settings, windows=time.windows, timing=timing)
