"""The follow-up behind a decision: who is pending, and the rates that they lead to."""

from dataclasses import dataclass

import numpy as np

from designs.conduct import history
from designs.conduct.replay import Conduct, is_filling
from designs.decisions.reading import table_says
from designs.decisions.step import cohort_sizes, own_move
from designs.numerics.arrays import at
from designs.rules.base import Move
from designs.rules.boin import Boin
from designs.time.backfill import Backfilling
from designs.time.follow_up import shares_of
from designs.time.pending import PendingOutcomes
from designs.trial.states import open_doses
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


@dataclass(frozen=True)
class AtCurrentDose:
    """Lists run over the endpoints."""

    finished: int  # on every endpoint
    settled: bool  # the DLTs so far call for de-escalation
    pending: list[int]
    stft: list[float]
    effective: list[float]
    rates: list[float | None]  # as the rule estimates them


def pending_participants(conduct: Conduct) -> list[PendingParticipant]:
    design, cohorts, day = conduct.design, conduct.cohorts, conduct.day
    if day is None:
        return []
    followed = history.followed_on(design, cohorts, day)
    shares = np.where(followed.pending, shares_of(design, followed)[1], np.nan).T.tolist()
    found = []
    for entry, row in zip(history.pending_on(design, cohorts, day), shares, strict=True):
        dlt, response, *_ = [None if np.isnan(share) else share for share in (*row, np.nan)]
        person, dose = entry.person, json_dose(entry.dose)
        start, days = date_of(max(person.start, 1)).isoformat(), day - person.start
        found.append(
            PendingParticipant(person.name, dose, start, days, entry.backfill, dlt, response)
        )
    return found


def at_current_dose(conduct: Conduct) -> AtCurrentDose | None:
    """None unless the design is deciding on outcomes that are pending there."""
    design, state = conduct.design, conduct.state
    follow_up, current = state.follow_up, state.current
    if not design.settings.pending or not follow_up or not at(follow_up.unfinished, current)[0]:
        return None
    pending, shares = (part[:, current, 0] for part in (follow_up.pending, follow_up.shares))
    partial = PendingOutcomes(design).partial(list(state.counts[:, current, 0]), pending, shares)
    effective = [float(partial.effective(e)[0]) for e in range(design.endpoints)]
    rates = [
        float(events[0]) / size if size else None
        for events, size in zip(partial.events, effective, strict=True)
    ]
    if isinstance(design.rule, Boin) and not design.rule.uses_efficacy:
        rates = [float(design.rule.imputed_rate(partial)[0])]
    finished = int(partial.patients[0] - at(follow_up.unfinished, current)[0])
    return AtCurrentDose(
        finished,
        bool(partial.toxicity_move[0] == Move.DOWN),
        pending[:, 0].tolist(),
        shares[:, 0].tolist(),
        effective,
        rates,
    )


@dataclass(frozen=True)
class Pool:
    """A lower dose whose backfill conflicts with the current dose, and the counts from it upward."""

    dose: float
    own: tuple[int, int]  # DLTs, and finished participants
    pooled: tuple[int, int]
    says: str


def conflict(conduct: Conduct) -> Pool | None:
    design, state = conduct.design, conduct.state
    if not design.settings.backfill or state.backfilled is None or not conduct.treated:
        return None
    first = int(Backfilling(design).conflicts(state, own_move(design, conduct.treated))[0])
    if first < 0 or conduct.wait:
        return None
    counts = state.rated().counts[:, :, 0]
    patients, dlts = counts[:, first : state.current[0] + 1].sum(axis=1)
    says = Move(int(table_says(design, patients, dlts))).name.lower()
    own = int(counts[1, first]), int(counts[0, first])
    return Pool(json_dose(design.doses[first]), own, (int(dlts), int(patients)), says)


def room_in_cohort(conduct: Conduct) -> int:
    """The places left in the latest cohort, while it is being followed and no move down is in view."""
    design, state = conduct.design, conduct.state
    is_open = open_doses(design, state)[state.current[0], 0]
    if (
        not (is_open and is_filling(design, conduct.cohorts))
        or conduct.decided.move[0] == Move.DOWN
    ):
        return 0
    *earlier, last = conduct.cohorts
    planned = int(cohort_sizes(design, history.known_on(design, state, earlier, None))[0])
    return max(planned - last.patients, 0)
