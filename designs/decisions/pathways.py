"""What each outcome of the coming cohorts would lead to."""

from dataclasses import dataclass

import numpy as np

from designs.decisions.offers import Offer, offers_of
from designs.decisions.step import step, treat
from designs.design import Design
from designs.trial.states import States


@dataclass(frozen=True)
class Pathway:
    """One outcome of a cohort, and the doses that it leads to."""

    dlts: int
    responses: int | None
    inserting: bool
    options: tuple[Offer, ...]
    # For each option that continues the trial, the pathways of the cohort given that dose.
    onward: dict[float, list["Pathway"]]


def pathways(design: Design, state: States, dose: float, size: int, depth: int) -> list[Pathway]:
    """Every outcome of a cohort at `dose` after this one state, followed `depth` cohorts ahead."""
    events = np.indices((size + 1,) * design.endpoints, np.int16).reshape(design.endpoints, -1)
    copies = state.at_dose(design.index(dose)).take(np.zeros(events.shape[1], int))
    decided = step(design, treat(design, copies, [np.full(len(copies), size, np.int16), *events]))
    found = []
    for row, (dlts, *responses) in enumerate(events.T.tolist()):
        offered = offers_of(design, decided, row)
        after = decided.states.take(np.array([row]))
        onward = {
            option.dose: pathways(design, after, option.dose, option.size, depth - 1)
            for option in offered
            if depth > 1 and option.dose is not None and not option.stop
        }
        inserting = bool(decided.inserting[row])
        found.append(Pathway(dlts, next(iter(responses), None), inserting, tuple(offered), onward))
    return found
