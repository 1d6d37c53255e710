"""What the BLRM's quadrature is asked to integrate, and what it gives back."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from designs.numerics.arrays import Array
from designs.numerics.special import step_weights
from designs.trial.settings import PriorPart


class Nodes(NamedTuple):
    """A grid with a row for each beta. Along a row, the nodes are evenly spaced on some scale."""

    alpha: Array  # [beta, alpha]
    beta: Array  # [beta, 1]
    place_of: Callable[[Array], Array]  # for an alpha in each row, its position among the nodes

    def logits(self, log_dose: float) -> Array:
        """[beta, alpha]: the log odds of a DLT at this log of dose over reference dose."""
        return np.asarray(self.alpha + self.beta * log_dose)

    def above(self, logit: float, log_dose: float) -> Array:
        """[beta, alpha]: the function whose mean is the chance that those log odds exceed `logit`."""
        places = self.place_of(logit - self.beta * log_dose)
        return step_weights(np.arange(self.alpha.shape[1]) - places)


class GridSize(NamedTuple):
    """The nodes along each axis, and how many prior standard deviations they reach."""

    alpha: int
    beta: int
    reach: float = 7.5


class Steps(NamedTuple):
    """The widest spacing of nodes that an integrand allows."""

    alpha: float
    log_beta: float = np.inf


class Integrand(Hashable, Protocol):
    """Some functions of alpha and beta. It must be hashable, since grids are remembered."""

    @property
    def count(self) -> int:
        """How many functions there are."""

    def at(self, nodes: Nodes) -> Array:
        """[function, beta, alpha]: their values."""

    def tolerance(self, means: Array) -> Array | float:
        """How far the means of 1 and of each function may move when every second node is left out."""

    def steps(self, prior: PriorPart, patients: int) -> Steps:
        """For a grid that is fitted to one data set."""

    def grids(self, prior: PriorPart, patients: int) -> Sequence[GridSize]:
        """The shared grids to try in turn, for data sets of so many participants."""

    def step_error(self, prior: PriorPart, patients: int, step: Array) -> Array | None:
        """For functions with a jump, the most error per unit of mass at these steps in alpha."""


class Integrals(NamedTuple):
    """The results for one part of a prior."""

    means: Array  # [function, data set]
    log_evidence: Array  # [data set]: the log of the marginal likelihood
