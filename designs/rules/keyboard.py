"""Keyboard (Yan et al. 2017), which is also mTPI-2 (Guo et al. 2017), and iKeyboard (Zhou et al. 2021)."""

import math
from collections.abc import Sequence

import numpy as np

from designs.rules.posterior_mass import PosteriorMassRule


class Keyboard(PosteriorMassRule):
    """Keys of one width tile the rates on both sides of the target key."""

    @property
    def width(self) -> float:
        """The width of a key."""
        lower, upper = self.whole_interval
        return round(upper - lower, 10)

    @property
    def edges(self) -> Sequence[float]:
        count = math.ceil(1 / self.width) + 1
        keys = min(self.whole_interval) + self.width * np.arange(-count, count + 1)
        return sorted({float(edge) for edge in np.clip(keys.round(10), 0, 1)})
