"""A dose that the committee has added is an ordinary dose from then on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from designs.options.base import Option
from designs.trial.cohort import Cohort
from designs.trial.settings import StartingPrior

if TYPE_CHECKING:
    from designs.design import Design


class AddedDoses(Option):
    name = "added_doses"

    def amended(self, design: Design, cohorts: Sequence[Cohort]) -> Design:
        for dose, after_cohort in self.value:
            if after_cohort <= len(cohorts) and dose not in design.levels:
                design = _with_level(design, dose)
        return design


def _with_level(design: Design, dose: float) -> Design:
    levels = tuple(sorted([*design.levels, dose]))
    place = levels.index(dose)
    priors = tuple(
        StartingPrior((*skeleton[:place], 0.5, *skeleton[place:]), (*ess[:place], 0, *ess[place:]))
        for skeleton, ess in ((prior.skeleton, prior.ess) for prior in design.settings.prior)
    )
    candidates = tuple(other for other in design.candidates if other != dose)
    return replace(
        design,
        settings=replace(design.settings, prior=priors),
        levels=levels,
        insertion=design.insertion and replace(design.insertion, candidates=candidates),
        borrowing_range=design.borrowing_range or (design.levels[0], design.levels[-1]),
    )
