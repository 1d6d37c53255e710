"""What release 1.1 told otherwise. A lock in its wording, or in 1.0's, must come out as it did."""

from designs.conduct import outlook
from designs.conduct.course import Conduct

LATER_CAUTIONS = (
    "dlt_left_out",
    "toxic_lower_dose",
    "pooling_bolder",
    "counts_fell",
    "rules_changed",
)


def backfill_doses_of_1_1(conduct: Conduct) -> list[float]:
    """It gave only those below the current dose, even before an escalation."""
    current = conduct.design.doses[conduct.state.current.item()]
    return [dose for dose in outlook.backfill_doses(conduct) if dose < current]
