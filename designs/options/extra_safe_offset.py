"""The lowest dose closes for toxicity under a lower cut-off than the others."""

import numpy as np

from designs.numerics.arrays import Array
from designs.options.base import Option
from designs.rules import closing


class ExtraSafeOffset(Option):
    name = "extra_safe_offset"
    singles_out_lowest = True

    @property
    def cutoff(self) -> float:
        return float(self.design.settings.elimination_cutoff - self.value)

    def too_toxic(self, patients: Array, dlts: Array, at_lowest: Array, toxic: Array) -> Array:
        closes = closing.likely_above(self.design.rule.closing_rate, self.cutoff, patients, dlts)
        return np.asarray(toxic | (at_lowest & closes))
