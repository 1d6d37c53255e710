"""The rules that a design adds to its dosing rule, one a file."""

from designs.options.added_doses import AddedDoses
from designs.options.base import Option
from designs.options.close_if_blocked import CloseIfBlocked
from designs.options.compare_safely import CompareSafely
from designs.options.count_every_dlt import CountEveryDlt
from designs.options.cutoffs import Cutoffs
from designs.options.extra_safe_offset import ExtraSafeOffset
from designs.options.lowest_closed import LowestClosed
from designs.options.max_per_dose import MaxPerDose
from designs.options.max_skeleton import MaxSkeleton
from designs.options.min_at_selection import MinAtSelection
from designs.options.min_to_escalate import MinToEscalate
from designs.options.no_dose import NoDose
from designs.options.rule_settings import EliminationRate, Interval, ObdMethod
from designs.options.sample_size import SampleSize
from designs.options.stop_at import StopAt
from designs.options.titration import Grade2Events, Titration, TitrationCap
from designs.time.backfill import Backfilling
from designs.time.pending import PendingOutcomes

# In the order in which they are applied and printed. Of two reasons to stop, the first is given.
OPTIONS: tuple[type[Option], ...] = (
    Titration,
    TitrationCap,
    Grade2Events,
    AddedDoses,
    CountEveryDlt,
    Interval,
    EliminationRate,
    ExtraSafeOffset,
    Cutoffs,
    PendingOutcomes,
    Backfilling,
    MinToEscalate,
    CompareSafely,
    MaxSkeleton,
    CloseIfBlocked,
    LowestClosed,
    NoDose,
    SampleSize,
    MaxPerDose,
    StopAt,
    MinAtSelection,
    ObdMethod,
)
