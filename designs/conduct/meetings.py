"""A trial's record: what each meeting of the committee saw, and what it decided."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from designs.design import Design
from designs.next_stage.standing import Said
from designs.options.stopping import Stop


class Seen(NamedTuple):
    """One dose's counts on one day."""

    patients: int = 0  # evaluable, pending or not
    dlts: int = 0
    responses: int = 0
    not_evaluable: int = 0
    pending: int = 0

    @property
    def treated(self) -> int:
        """Everyone who has received the dose."""
        return self.patients + self.not_evaluable


class Ruling(NamedTuple):
    """What the committee does of its own accord. With nothing set, it follows the rules."""

    give: float | None = None
    close: float | None = None
    reopen: float | None = None
    stop: bool = False
    insert: float | None = None
    no_insert: bool = False

    @property
    def dose(self) -> float | None:
        """The next dose, where the committee names it."""
        return self.give or self.insert


FOLLOW = Ruling()


class Outcome(NamedTuple):
    """`action` is escalate, stay, de-escalate, insert, choose, fill, wait or stop."""

    action: str
    doses: tuple[float, ...] = ()
    stop: Stop = Stop.CONTINUE


class StageSeen(NamedTuple):
    """A stage after escalation, as one meeting saw it."""

    counts: Mapping[float, Seen]
    decision: Said
    rule: str  # in brief
    stop: bool = False  # the committee ended it


@dataclass(frozen=True)
class Meeting:
    """Days are counted as a cohort's are."""

    day: int
    as_of: int | None
    last_cohort: int  # counted from 1
    counts: Mapping[float, Seen]  # at the doses given so far
    closed: Mapping[float, str]  # afterwards; for toxicity, for futility or by the committee
    recommended: Outcome
    decided: Outcome
    rules: Design
    ruling: Ruling = FOLLOW
    reason: str | None = None
    selected: Mapping[str, float | None] | None = None  # the mtd and any obd, at the end
    stages: Mapping[str, StageSeen] = field(default_factory=dict)  # those that had begun

    @property
    def departed(self) -> bool:
        """Whether the committee did anything but follow the rules, or choose among doses that tie."""
        decided, recommended = self.decided, self.recommended
        is_offered = bool(decided.doses) and {*decided.doses} <= {*recommended.doses}
        is_followed = is_offered or decided == recommended
        return bool(self.ruling.close or self.ruling.reopen or not is_followed)

    def saw(self, dose: float) -> Seen:
        """Its counts at any dose."""
        return self.counts.get(dose, Seen())
