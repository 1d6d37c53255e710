"""Why a real trial's next dose is what it is, as data for the memo to word."""

from dataclasses import dataclass
from typing import NamedTuple

from designs.conduct.course import Conduct
from designs.decisions import cautions
from designs.decisions.offers import doses_given, offers_of
from designs.decisions.step import step
from designs.design import Design
from designs.numerics.arrays import NONE
from designs.options.catalogue import options_in_force, without_option
from designs.options.stopping import Stop
from designs.rules.base import Move, Reasons
from designs.time import backfill
from designs.trial.states import States


class Observed(NamedTuple):
    """DLTs among finished participants."""

    dlts: int
    patients: int


class Pool(NamedTuple):
    """A lower dose whose backfill conflicts with the current dose, and the counts from it upward."""

    dose: float
    own: Observed
    pooled: Observed
    says: str  # the move for the pooled counts


@dataclass(frozen=True)
class Reason:
    """The grounds for the dose that follows if none is inserted.

    `basis` is what gave the move: start, wait, closed, pending, titration, table, or a name of the
    rule's own; or fill, or ended (by the record), where no move is made. `choice` is how that led
    to the dose, where it is not plain: no_higher_dose, no_lower_dose, compared, tied, or a name of the rule's own.
    """

    basis: str
    move: str
    own_move: str  # the current dose's, before any pooling
    pool: Pool | None
    held_by: list[str]  # the safeguards without which the rules would do otherwise
    doses: list[float]  # that the rule chose; none if the trial waits, or ends whatever it chose
    choice: str | None


def reason_for(conduct: Conduct) -> Reason:
    """The reasons that the step gave, and the safeguards and backfill that had a part in it."""
    design, decided = conduct.design, conduct.without_insertion
    if conduct.wait:
        decided = conduct.decided
    held_by, move = _held_by(design, conduct.treated), Move(decided.move.item())
    basis = _last(decided.move_reasons) or "start"
    if conduct.stop or Stop.COMMITTEE in decided.stops or decided.room:
        basis = "fill" if decided.room else "ended"
        return Reason(basis, move.name.lower(), move.name.lower(), None, [], [], None)
    if decided.wait:
        basis = "wait"
    elif conduct.state.current_is_closed and "close_if_blocked" not in held_by:
        basis = "closed"
    own_move, pool = _pooling(conduct) or (move, None)
    offers = [] if decided.wait else offers_of(design, decided)
    offers.sort(key=lambda offer: bool(offer.stop))
    doses = [offer.dose for offer in offers if offer.dose and offer.stop != Stop.SAMPLE_SIZE]
    choice = _last(decided.dose_reasons) if doses else None
    if choice == "tied" and not doses_given(offers):
        choice = "compared"  # each of the tied doses stops the trial, so there is nothing to choose
    if (choice == "no_higher_dose" and held_by) or (
        choice == "compared" and "min_to_escalate" in held_by
    ):
        choice = None  # the safeguard is the reason
    return Reason(basis, move.name.lower(), own_move.name.lower(), pool, held_by, doses, choice)


def _last(reasons: Reasons) -> str | None:
    return next((name for name in reversed(list(reasons)) if reasons[name]), None)


def _held_by(design: Design, treated: States | None) -> list[str]:
    names = [option.name for option in options_in_force(design) if option.may_change_dose]
    if treated is None or not names:
        return []
    ruled = offers_of(design, step(design, treated))
    others = {name: without_option(design, name) for name in names}
    return [
        name for name, other in others.items() if offers_of(other, step(other, treated)) != ruled
    ]


def _pooling(conduct: Conduct) -> tuple[Move, Pool] | None:
    design, state, treated = conduct.design, conduct.state, conduct.treated
    if not design.settings.backfill or not treated or conduct.without_insertion.wait:
        return None
    own_move = cautions.own_move(design, treated)
    first = backfill.conflicting_dose(design, state, own_move)
    if first == NONE:
        return None
    counts = backfill.pooled_counts(state, first)
    own, pooled = (
        Observed(counts.dlts[dose].item(), counts.patients[dose].item())
        for dose in (first, state.current)
    )
    says = Move(design.table.read_dlts(counts)[state.current].item()).name.lower()
    return Move(own_move.item()), Pool(design.doses[first.item()], own, pooled, says)
