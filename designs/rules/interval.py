"""Rules that aim at an interval around the target, and have no boundaries of BOIN's kind."""

from typing import ClassVar

from designs.rules.base import EFFICACY_KEYS
from designs.rules.table import TableRule

_HALF_WIDTH = 0.05


class IntervalRule(TableRule):
    """A table rule that takes `interval`."""

    unused_keys: ClassVar[frozenset[str]] = EFFICACY_KEYS

    @property
    def whole_interval(self) -> tuple[float, float]:
        """The interval as stated or by default, which near 0 reaches below it."""
        target = self.settings.target_toxicity
        return self.settings.interval or (target - _HALF_WIDTH, target + _HALF_WIDTH)

    @property
    def target_interval(self) -> tuple[float, float]:
        """That interval, within 0 and 1."""
        lower, upper = self.whole_interval
        return max(round(lower, 10), 0.0), min(round(upper, 10), 1.0)
