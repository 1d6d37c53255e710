"""Rules that move toward the target from the interval with the most posterior mass per width."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from designs.numerics.arrays import Array, as_key, group
from designs.rules.base import Move, Prior
from designs.rules.interval import IntervalRule

SKELETON_RANGE = (0.001, 0.999)


class PosteriorMassRule(IntervalRule):
    @property
    @abstractmethod
    def edges(self) -> Sequence[float]:
        """The ends of the intervals, rising from 0 to 1; the target interval is one of them."""

    def move(self, counts: Sequence[Array], priors: Sequence[Prior]) -> Array:
        from scipy.special import betainc  # slow to import

        patients, dlts = counts[:2]
        skeleton, ess = np.clip(priors[0].skeleton, *SKELETON_RANGE), priors[0].ess
        toxic = dlts + np.where(ess > 0, ess * skeleton, 1.0)
        not_toxic = patients - dlts + np.where(ess > 0, ess * (1 - skeleton), 1.0)
        shapes = np.array([toxic.ravel(), not_toxic.ravel()])
        members, groups = group(as_key(shapes), toxic.size)

        edges = np.unique(self.edges)[:, None]
        mass = np.diff(betainc(*shapes[:, members], edges), axis=0) / np.diff(edges, axis=0)
        tied = mass >= mass.max(axis=0) - 1e-12
        strongest = len(mass) - 1 - np.argmax(tied[::-1], axis=0)  # ties go to the higher interval
        target = np.searchsorted(edges[:, 0], self.target_interval[0])
        moves = np.select([strongest < target, strongest > target], [Move.UP, Move.DOWN], Move.STAY)
        return np.asarray(moves[groups].reshape(toxic.shape), np.int8)
