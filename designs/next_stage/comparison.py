"""What every randomised comparison of two doses answers. The lower dose always comes first."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from designs.next_stage.outcomes import Arm
from designs.numerics.arrays import Array


class Choice(NamedTuple):
    """The arm that is selected, as 0 or 1, or None; and by name, each arm's figures behind that."""

    selected: int | None
    figures: dict[str, tuple[float, float] | tuple[bool, bool]]


@dataclass(frozen=True)
class Comparison(ABC):
    """Its cut-offs are counts, which stay as they are if an arm ends at another size."""

    patients_per_arm: int

    design: ClassVar[str]
    reads_dlts: ClassVar[bool]

    @property
    def arm_size(self) -> int:
        """The evaluable participants that each arm is to have."""
        return self.patients_per_arm

    @abstractmethod
    def choose(self, lower: Arm, higher: Arm) -> Choice:
        """For two arms in which no outcome that it reads is pending."""

    @abstractmethod
    def chances(self, lower: Array, higher: Array) -> tuple[float, float]:
        """Those of selecting each arm, from each arm's chances [DLTs, responses]."""

    @abstractmethod
    def errors(self, sizes: tuple[int, int]) -> dict[str, float]:
        """By name, the chances that the design was sized for, with arms of these sizes."""

    @abstractmethod
    def right_dose(self, toxicity: Array, efficacy: Array, up_to_mtd: Array) -> int:
        """The dose at which the comparison ought to end under these true rates, or NONE."""
