"""Cut-offs that the protocol states replace the computed ones, at every dose."""

import numpy as np

from designs.numerics.arrays import Array
from designs.rules.base import Move
from designs.trial.settings import Settings
from designs.trial.states import Counts


def closes(settings: Settings, counts: Counts, computed: Array) -> Array:
    """Whether these counts close a dose: as stated or, where nothing is, as computed."""
    for stated in settings.cutoffs or ():
        if stated.eliminate is not None:
            applies = counts.patients == stated.n
            computed = np.where(applies, counts.dlts >= stated.eliminate, computed)
    return computed


def move(settings: Settings, counts: Counts, computed: Array) -> Array:
    """The Move by DLTs. Where a stated and a computed cut-off meet, de-escalation wins."""
    if not settings.cutoffs:
        return computed
    up, down = computed == Move.UP, computed == Move.DOWN
    for stated in settings.cutoffs:
        if stated.escalate is not None:
            up = np.where(counts.patients == stated.n, counts.dlts <= stated.escalate, up)
        if stated.deescalate is not None:
            down = np.where(counts.patients == stated.n, counts.dlts >= stated.deescalate, down)
    return np.select([down, up], [Move.DOWN, Move.UP], Move.STAY).astype(np.int8)
