"""Keyboard (Yan et al. 2017), and iKeyboard (Zhou et al. 2021) with prior information."""

from collections.abc import Sequence

import numpy as np

from designs.rules.posterior_mass import HALF_WIDTH, PosteriorMassRule


class Keyboard(PosteriorMassRule):
    @property
    def edges(self) -> Sequence[float]:
        keys = self.settings.target_toxicity + HALF_WIDTH * np.arange(-21, 22, 2)
        return sorted({float(edge) for edge in np.clip(keys.round(10), 0, 1)})
