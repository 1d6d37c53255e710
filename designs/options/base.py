"""The places where an option takes part in a trial. By default it changes nothing at any."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from designs.numerics.arrays import Array
from designs.trial.cohort import Cohort

if TYPE_CHECKING:
    from designs.design import Design
    from designs.trial.states import States


class Stop(IntEnum):
    CONTINUE = 0
    TOXICITY = 1  # every dose is closed for toxicity
    NO_DOSE = 2  # futility has closed every dose that the move allows
    SAMPLE_SIZE = 3
    DOSE_FULL = 4  # the next dose is at its limit of participants
    SETTLED = 5  # the next dose is the current one, and has enough participants


class Wait(IntEnum):
    NO = 0
    COHORT = 1  # the design decides only when its cohorts have finished
    TOO_FEW = 2  # too few at the current dose have finished
    FOLLOW_UP = 3  # someone has been followed too briefly for an escalation
    # These last until every outcome is known.
    BORROWING = 4
    INSERTION = 5
    END = 6  # the trial may end, or go on
    SELECTION = 7  # enrolment has ended


class Plan(NamedTuple):
    """A move, before the next dose is chosen."""

    move: Array
    wait: Array
    highest: Array | None = None  # a move down goes no higher than this dose


class Overrun(NamedTuple):
    """A limit that a real cohort passed."""

    kind: str
    patients: int
    limit: int


@dataclass(frozen=True)
class Option:
    """`name` finds its setting, and its text in templates/options/."""

    design: Design

    name: ClassVar[str]
    always: ClassVar[bool] = False  # in force in every design, with no setting to turn it on
    stop: ClassVar[Stop] = Stop.CONTINUE  # the reason that `stops` gives
    steers: ClassVar[bool] = False  # the memo says when it has changed the next dose
    changes_conduct: ClassVar[bool] = False  # the published design has no such rule
    singles_out_lowest: ClassVar[bool] = False  # the lowest dose needs a table of its own

    @property
    def value(self) -> Any:
        return getattr(self.design.settings, self.name)

    @property
    def in_force(self) -> bool:
        return self.always or bool(self.value)

    def without(self) -> Design:
        off: dict[str, Any] = {self.name: None}
        return replace(self.design, settings=replace(self.design.settings, **off))

    @property
    def most_at_a_dose(self) -> int | None:
        return None

    def cohort_sizes(self, states: States, sizes: Array) -> Array:
        """Of the next cohort at each state's current dose."""
        return sizes

    def too_toxic(self, patients: Array, dlts: Array, at_lowest: Array, toxic: Array) -> Array:
        """Whether these counts close a dose."""
        return toxic

    def table_move(self, patients: Array, dlts: Array, move: Array) -> Array:
        """The Move that these DLTs call for, before responses are looked at."""
        return move

    def overrules(self, states: States) -> Array | None:
        """The Move that takes the table's place, or NONE in the states where the table holds."""
        return None

    def revised(self, states: States, plan: Plan) -> Plan:
        """The plan, once pending outcomes or other doses' counts are allowed for."""
        return plan

    def holds(self, states: States, move: Array, choices: Array) -> Array | None:
        """The states that must wait for longer follow-up before they give these doses."""
        return None

    def may_insert(self, states: States, triggered: Array) -> Array:
        return triggered

    def closes(self, states: States, move: Array, inserting: Array) -> Array | None:
        """The states whose current dose closes for toxicity now that the move is known."""
        return None

    def available(self, states: States, is_open: Array) -> Array:
        """[dose, state]: the open doses that the next cohort may receive."""
        return is_open

    def compared(self, states: States, nearby: Array) -> Array:
        """The lower, current and higher doses whose responses are compared; NONE leaves one out."""
        return nearby

    def stops(self, states: States, choices: Array) -> Array | None:
        """[choice, state]: the trial stops instead of giving this dose."""
        return None

    def selectable(self, states: States, tried: Array) -> Array:
        """[dose, state]: the doses that may be the MTD or the OBD."""
        return tried

    def counted(self, cohort: Cohort) -> Cohort:
        """A real cohort as it enters the counts."""
        return cohort

    def amended(self, design: Design, cohorts: Sequence[Cohort]) -> Design:
        """The design for the decision that follows these real cohorts."""
        return design

    def overrun(self, state: States, dose: int, patients: int) -> Overrun | None:
        """Of a real cohort that follows this one state."""
        return None
