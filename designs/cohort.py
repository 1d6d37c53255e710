"""What a real cohort showed."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Cohort:
    """Counts are of evaluable participants; `not_evaluable` counts the others."""

    dose: float
    patients: int
    dlts: int
    responses: int | None = None
    not_evaluable: int = 0
    uncounted_dlts: int = 0  # among those who are not evaluable
    uncounted_responses: int = 0  # among those with an uncounted DLT
    grade2: int = 0  # participants with a grade 2 event

    def with_every_dlt(self) -> "Cohort":
        return replace(
            self,
            patients=self.patients + self.uncounted_dlts,
            dlts=self.dlts + self.uncounted_dlts,
            responses=None if self.responses is None else self.responses + self.uncounted_responses,
            not_evaluable=self.not_evaluable - self.uncounted_dlts,
            uncounted_dlts=0,
            uncounted_responses=0,
        )
