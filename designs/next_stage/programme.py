"""All that is planned after escalation. Each stage follows escalation on its own."""

from dataclasses import dataclass

from designs.next_stage.comparison import Comparison
from designs.next_stage.expansion import Expansion

ESCALATION, COMPARISON = "escalation", "comparison"  # as stages are named, beside the cohorts


@dataclass(frozen=True)
class Programme:
    """It is false if the trial ends with escalation."""

    expansions: tuple[Expansion, ...] = ()
    comparison: Comparison | None = None

    def __bool__(self) -> bool:
        return bool(self.stages)

    @property
    def stages(self) -> dict[str, Comparison | Expansion]:
        """By name, with the comparison first."""
        first = {COMPARISON: self.comparison} if self.comparison else {}
        return {**first, **{cohort.name: cohort for cohort in self.expansions}}

    @property
    def tests_response(self) -> bool:
        """Whether any stage decides by responses."""
        return bool(self.comparison) or any(cohort.tests_response for cohort in self.expansions)

    @property
    def size(self) -> int:
        """The evaluable participants of all stages, if none stops early."""
        arms = 2 * self.comparison.patients_per_arm if self.comparison else 0
        return arms + sum(cohort.size for cohort in self.expansions)
