"""The follow-up behind a decision: who is pending, and the rates that they lead to."""

from dataclasses import dataclass

import numpy as np

from designs.conduct import history
from designs.conduct.course import Conduct
from designs.rules.base import Move
from designs.time.follow_up import shares_of
from designs.time.pending import counts_at_current
from designs.time.pending_table import pending_table
from reportgen.numbers import date_of, json_dose


@dataclass(frozen=True)
class PendingParticipant:
    """A share is of the window, weighted by any `time_prior`; None where that outcome is known."""

    patient: str
    dose: float
    start_date: str
    days: float
    backfill: bool
    dlt_share: float | None
    response_share: float | None
    seen_until: str | None = None  # the last day that the data cover, if it has passed


@dataclass(frozen=True)
class AtCurrentDose:
    """Lists run over the endpoints."""

    finished: int  # on every endpoint
    settled: bool  # the DLTs so far call for de-escalation
    pending: list[int]
    stft: list[float]
    effective: list[float]
    rates: list[float | None]  # as the rule estimates them
    events: list[int]
    # With one endpoint, the protocol's cut-offs on the STFT for these counts, where it has any.
    escalate_from: float | None
    deescalate_to: float | None


def pending_participants(conduct: Conduct) -> list[PendingParticipant]:
    """Everyone who is still being followed on the day of the decision."""
    design, cohorts, day = conduct.design, conduct.cohorts, conduct.day
    if day is None:
        return []
    followed = history.followed_on(design, cohorts, day)
    _, weighted = shares_of(design, followed)
    shares = np.where(followed.pending, weighted, np.nan).T.tolist()
    found = []
    for entry, row in zip(history.pending_on(design, cohorts, day), shares, strict=True):
        dlt, response, *_ = [None if np.isnan(share) else share for share in (*row, np.nan)]
        person, dose = entry.person, json_dose(entry.dose)
        start, days = date_of(max(person.start, 1)).isoformat(), person.days_followed(day)
        seen = date_of(person.seen_until).isoformat() if person.seen_until else None
        found.append(
            PendingParticipant(person.name, dose, start, days, entry.backfill, dlt, response, seen)
        )
    return found


def at_current_dose(conduct: Conduct) -> AtCurrentDose | None:
    """None unless the design is deciding on outcomes that are pending there."""
    design, state = conduct.design, conduct.state
    unfinished = state.follow_up.unfinished[state.current].item() if state.follow_up else 0
    if not (design.settings.pending and state.follow_up and unfinished):
        return None
    found, endpoints = counts_at_current(state, state.follow_up), range(design.endpoints)
    with np.errstate(divide="ignore", invalid="ignore"):  # nobody has been followed yet
        rates = [design.table.pending_rate(found, endpoint).item() for endpoint in endpoints]
    treated, *events = (count.item() for count in found.counts[: 1 + design.endpoints])
    cells = [] if design.rule.uses_efficacy else pending_table(design, [treated])
    cell = next((c for c in cells if (c.dlts, c.pending) == (events[0], unfinished)), None)
    return AtCurrentDose(
        treated - unfinished,
        design.table.verdict(found.counts).move.item() == Move.DOWN,
        found.pending.ravel().tolist(),
        found.stft.ravel().tolist(),
        [found.effective_size(endpoint).item() for endpoint in endpoints],
        [rate if np.isfinite(rate) else None for rate in rates],
        events,
        cell.escalate_from if cell else None,
        cell.deescalate_to if cell else None,
    )
