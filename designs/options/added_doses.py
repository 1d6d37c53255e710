"""A dose that the committee has added is an ordinary dose from then on."""

from dataclasses import replace

from designs.design import Design
from designs.trial.settings import StartingPrior


def with_added_doses(design: Design, cohorts: int) -> Design:
    """The design for the decision that follows so many cohorts."""
    for dose, after_cohort in design.settings.added_doses or ():
        if after_cohort <= cohorts and dose not in design.levels:
            design = _with_level(design, dose)
    return design


def _with_level(design: Design, dose: float) -> Design:
    levels = tuple(sorted([*design.levels, dose]))
    place = levels.index(dose)
    priors = tuple(
        StartingPrior((*skeleton[:place], 0.5, *skeleton[place:]), (*ess[:place], 0, *ess[place:]))
        for skeleton, ess in ((prior.skeleton, prior.ess) for prior in design.settings.prior)
    )
    return replace(
        design.with_insertion(candidates=tuple(d for d in design.candidates if d != dose)),
        settings=replace(design.settings, prior=priors),
        levels=levels,
        borrowing_range=design.borrowing_range or (min(design.levels), max(design.levels)),
    )
