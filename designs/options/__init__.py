"""The rules that a design adds to its dosing rule, one a file."""

from designs.options.base import Option
from designs.options.extra_safe_offset import ExtraSafeOffset
from designs.options.lowest_closed import LowestClosed
from designs.options.max_per_dose import MaxPerDose
from designs.options.no_dose import NoDose
from designs.options.sample_size import SampleSize
from designs.options.stop_at import StopAt
from designs.options.titration import Titration

# In the order in which they are applied and printed. Of two reasons to stop, the first is given.
OPTIONS: tuple[type[Option], ...] = (
    Titration,
    ExtraSafeOffset,
    LowestClosed,
    NoDose,
    SampleSize,
    MaxPerDose,
    StopAt,
)
