"""One state's step as doses that a person can read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from designs.decisions.step import Step
from designs.design import Design
from designs.numerics.arrays import NONE
from designs.options.stopping import Stop


class Offer(NamedTuple):
    """A dose that the rules offer next. The trial stops instead if `stop` says so."""

    dose: float | None
    stop: Stop
    size: int


def offers_of(design: Design, decided: Step, row: int = 0) -> list[Offer]:
    """The next dose of the state in this row, or each of its tied doses."""
    state = decided.states.take(np.array([row]))
    found = []
    for choice in range(decided.ties[row]):
        dose, stop = int(decided.choices[choice, row]), Stop(decided.stops[choice, row])
        size = 0 if stop else decided.sizes(design, state.at_dose(dose)).item()
        found.append(Offer(None if dose == NONE else design.doses[dose], stop, size))
    return found


def doses_given(offers: Sequence[Offer]) -> list[float]:
    """Those of the offers with which the trial goes on."""
    return [offer.dose for offer in offers if offer.dose is not None and not offer.stop]
