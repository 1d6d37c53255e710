"""What each outcome of the coming cohorts would lead to."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from designs.decisions.offers import Offer, offers_of
from designs.decisions.selection import select
from designs.decisions.step import step, treat
from designs.design import Design
from designs.numerics.arrays import NONE
from designs.options.stopping import cohort_sizes
from designs.trial.cohort import Cohort
from designs.trial.states import States

_MOST_LAST_ROUTES = 16


@dataclass(frozen=True)
class Pathway:
    """One outcome of a cohort, and the doses that it leads to."""

    dlts: int
    responses: int | None
    inserting: bool
    options: tuple[Offer, ...]
    # For each option that continues the trial, the pathways of the cohort given that dose.
    onward: dict[float, list["Pathway"]]
    mtd: float | None = None  # what a model selects, if the trial ends here


def pathways(
    design: Design, state: States, dose: float, size: int, depth: int, fills: bool = False
) -> list[Pathway]:
    """Every outcome of a cohort at `dose` after this one state, followed `depth` cohorts ahead.

    With `fills`, the first is the rest of the state's latest cohort.
    """
    events = np.indices((size + 1,) * design.endpoints, np.int16).reshape(design.endpoints, -1)
    copies = state.at_dose(design.index(dose)).take(np.zeros(events.shape[1], int))
    cohort = [np.full(len(copies), size, np.int16), *events]
    decided = step(design, treat(design, copies, cohort, fills))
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
        mtd = select(design, after).mtd.item() if design.model and offered[0].stop else NONE
        selected = None if mtd == NONE else design.doses[mtd]
        responded = next(iter(responses), None)
        found.append(Pathway(dlts, responded, inserting, tuple(offered), onward, selected))
    return found


class Route(NamedTuple):
    """One way in which a trial can begin, its next cohort, and what follows each outcome of that."""

    before: tuple[Cohort, ...]
    dose: float
    size: int
    then: list[Pathway]  # by the DLTs in that cohort


def first_routes(design: Design) -> list[Route]:
    """Those of as many cohorts as a page holds, shortest first, for a design that has no ties."""
    state, depth = design.opening_state(), 2
    size = cohort_sizes(design, state).item()
    while (size + 1) ** depth <= _MOST_LAST_ROUTES:
        depth += 1

    def routes(before: tuple[Cohort, ...], dose: float, paths: list[Pathway]) -> Iterator[Route]:
        yield Route(before, dose, len(paths) - 1, paths)
        for path in paths:
            for later, onward in path.onward.items():
                yield from routes((*before, Cohort(dose, len(paths) - 1, path.dlts)), later, onward)

    found = routes((), design.start, pathways(design, state, design.start, size, depth))
    return sorted(found, key=lambda route: len(route.before))
