"""What a real trial is to do next, and what each outcome of that cohort would lead to."""

from dataclasses import dataclass
from typing import TypedDict

from designs.borrowing.updating import ONLINE_METHODS
from designs.conduct.course import Conduct
from designs.decisions.offers import doses_given, offers_of
from designs.decisions.pathways import Pathway, pathways
from designs.decisions.step import Step
from reportgen.numbers import json_dose


@dataclass(frozen=True)
class NextStep:
    """`action` is escalate, stay, de-escalate, insert, choose (several), fill, stop or wait."""

    action: str
    next_doses: list[float]
    cohort_sizes: list[int]  # one for each of next_doses
    stop_reason: str | None
    stopping_doses: list[float]  # chosen by the rule, but giving one would stop the trial


class NextOutcome(TypedDict):
    """One outcome of the next cohort, and the doses that it leads to."""

    dose: float
    dlts: int
    responses: int | None
    inserts: bool
    next_doses: list[float]
    may_stop: bool


def next_step(conduct: Conduct, decided: Step) -> NextStep:
    """One of this trial's steps, in doses and words."""
    if decided.wait:
        return NextStep("wait", [], [], None, [])
    offers, (action, doses, stop) = offers_of(conduct.design, decided), conduct.outcome_of(decided)
    return NextStep(
        action,
        list(map(json_dose, doses)),
        [offer.size for offer in offers if not offer.stop],
        stop.name.lower() if stop else None,
        [json_dose(offer.dose) for offer in offers if offer.stop and offer.dose],
    )


def ahead_of(conduct: Conduct, depth: int) -> dict[float, list[Pathway]]:
    """The pathways of each next dose. Nothing is foreseen while outcomes are pending."""
    design, state = conduct.design, conduct.state
    # Skeletons that are scored by whole cohorts cannot be scored by the rest of one.
    is_scored = design.insertion and design.insertion.borrowing in ONLINE_METHODS
    is_unclear = state.has_pending or (conduct.decided.room and is_scored and state.has_inserted)
    offers = [] if is_unclear else offers_of(design, conduct.decided)
    fills = bool(conduct.decided.room)
    return {
        offer.dose: pathways(design, state.finished(), offer.dose, offer.size, depth, fills)
        for offer in offers
        if offer.dose is not None and not offer.stop
    }


def next_outcomes(conduct: Conduct) -> list[NextOutcome]:
    """Those pathways one cohort ahead, as rows."""
    return [
        NextOutcome(
            dose=json_dose(dose),
            dlts=path.dlts,
            responses=path.responses,
            inserts=path.inserting,
            next_doses=list(map(json_dose, doses_given(path.options))),
            may_stop=any(offer.stop for offer in path.options),
        )
        for dose, paths in ahead_of(conduct, 1).items()
        for path in paths
    ]
