"""Rules with a decision table: the current dose's own counts give a move, which gives the dose."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import ClassVar, NamedTuple

import numpy as np

from designs.numerics.arrays import NONE, Array, at, first_of, highest, lowest
from designs.rules import closing, cutoffs
from designs.rules.base import NO_PRIORS, Move, Position, Prior, Recommendation, Rule
from designs.trial.states import TOXICITY, Counts, States


class Boundaries(NamedTuple):
    """Limits on the observed rates; None where the rule has no such limit."""

    escalation: float | None = None
    deescalation: float | None = None
    efficacy: float | None = None


class Verdict(NamedTuple):
    """What one dose's counts say of each endpoint."""

    move: Array  # UP, STAY or DOWN, by the DLTs
    is_effective: Array = np.array(False)


class PendingCounts(NamedTuple):
    """One dose's counts while some outcomes are pending."""

    counts: Counts
    pending: Array  # [endpoint, ...]
    stft: Array  # [endpoint, ...]: the sum of their shares of the window

    def effective_size(self, endpoint: int) -> Array:
        """The finished participants, and each pending one as a share of one."""
        return np.asarray(self.counts.patients - self.pending[endpoint] + self.stft[endpoint])


class TableRule(Rule):
    """A subclass gives `judge`. Counts have at least one participant, and arrays broadcast."""

    may_borrow: ClassVar[bool] = True
    takes_pending: ClassVar[bool] = True

    @abstractmethod
    def judge(self, counts: Counts, priors: Sequence[Prior]) -> Verdict:
        """The published rule's verdict, before closing and any stated cut-offs."""

    def judge_pending(self, found: PendingCounts) -> Verdict:
        """Lin and Yuan (2020): the usual verdict, on the effective number of participants."""
        return self.judge(Counts(found.effective_size(TOXICITY), found.counts.dlts), NO_PRIORS)

    def pending_rate(self, found: PendingCounts, endpoint: int) -> Array:
        """The rate that `judge_pending` rests on."""
        return np.asarray(found.counts.events(endpoint) / found.effective_size(endpoint))

    def move_for(self, verdict: Verdict) -> Array:
        """The move that both endpoints lead to."""
        return verdict.move

    @property
    def boundaries(self) -> Boundaries:
        """The limits on the observed rates, without prior information."""
        return Boundaries()

    def is_toxic(self, counts: Counts) -> Array:
        """Whether these counts close a dose, by the published rule."""
        rate, cutoff = self.settings.closing_rate, self.settings.elimination_cutoff
        return closing.likely_above(rate, cutoff, counts.patients, counts.dlts)

    def closes(self, counts: Counts, at_lowest: Array | bool = False) -> Array:
        """Whether these counts close a dose for toxicity, under every option in force."""
        toxic = self.is_toxic(counts)
        if self.settings.extra_safe_offset:
            toxic = toxic | (at_lowest & closing.closes_lowest(self.settings, counts))
        return cutoffs.closes(self.settings, counts, toxic)

    def verdict(self, counts: Counts, priors: Sequence[Prior] = NO_PRIORS) -> Verdict:
        """The verdict with any stated cut-offs in place of the computed ones."""
        judged = self.judge(counts, priors)
        return Verdict(cutoffs.move(self.settings, counts, judged.move), judged.is_effective)

    def read(
        self, counts: Counts, priors: Sequence[Prior] = NO_PRIORS, at_lowest: Array | bool = False
    ) -> Array:
        """The decision table, as a function: the Move for these counts."""
        move = self.move_for(self.verdict(counts, priors))
        return np.where(self.closes(counts, at_lowest), np.int8(Move.DOWN), move)

    def read_dlts(self, counts: Counts) -> Array:
        """The Move by DLTs alone and without borrowing; NONE where there is no participant."""
        size = 1 << int(counts.patients.max(initial=15)).bit_length()
        cells = counts.patients.astype(np.intp) * size + counts.dlts
        return np.asarray(_moves_by_dlts(self, size).take(cells))

    def calls_for_deescalation(self, states: States, dose: Array) -> Array:
        """[state]: whether the DLTs at `dose`, which may be NONE, do so without borrowing."""
        counts = states.for_table().counts_at(dose)
        return np.asarray((dose != NONE) & (self.read_dlts(counts) == Move.DOWN))

    def move_at(self, position: Position, priors: Sequence[Prior]) -> Array:
        """[state]: the Move at the current dose, which is down from a closed one."""
        states = position.states
        counts = states.for_table().counts_at(states.current)
        # Where nobody has finished, the trial waits whatever the move.
        counts = counts._replace(patients=np.maximum(counts.patients, 1))
        move = self.read(counts, priors, states.current <= position.lowest_planned)
        return np.where(states.current_is_closed, np.int8(Move.DOWN), move)

    def recommend(self, position: Position, priors: Sequence[Prior]) -> Recommendation:
        return self.follow(position, self.move_at(position, priors))

    def follow(self, position: Position, move: Array, limit: Array | None = None) -> Recommendation:
        """The doses that these moves lead to. A move down goes no higher than `limit`."""
        lower, current, higher = nearby_open_doses(position)
        states = position.states
        below = lower
        if limit is not None:
            below = highest(position.is_open & (states.dose_axis <= np.minimum(lower, limit)))
        is_up, is_down = move == Move.UP, move == Move.DOWN
        otherwise = np.where(is_up, first_of(higher, current), first_of(current, higher))
        dose = np.where(is_down, first_of(below, current), first_of(otherwise, lower))
        blocked = {
            "no_higher_dose": is_up & (higher == NONE),
            "no_lower_dose": is_down & (below == NONE),
        }
        return Recommendation(move, dose[None], {"table": True}, blocked)


def nearby_open_doses(position: Position) -> tuple[Array, Array, Array]:
    """Each state's nearest open dose below, its current dose if open, and the nearest above."""
    is_open, current, doses = position.is_open, position.states.current, position.states.dose_axis
    return (
        highest(is_open & (doses < current)),
        np.where(at(is_open, current), current, np.int8(NONE)),
        lowest(is_open & (doses > current)),
    )


@lru_cache(maxsize=64)
def _moves_by_dlts(rule: TableRule, size: int) -> Array:
    counts = Counts(*(index[1:] for index in np.tril_indices(size)))
    moves = np.full((size, size), NONE, np.int8)
    read = np.where(rule.closes(counts), Move.DOWN, rule.verdict(counts).move)
    moves[counts.patients, counts.dlts] = read
    return moves
