"""Rules that move toward the target from the interval with the most posterior mass per width."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from designs.numerics.arrays import as_key, group
from designs.rules.base import Move, Prior
from designs.rules.interval import IntervalRule
from designs.rules.table import Verdict
from designs.trial.states import TOXICITY, Counts

SKELETON_RANGE = (0.001, 0.999)


class PosteriorMassRule(IntervalRule):
    """A subclass gives the `edges` of its intervals."""

    @property
    @abstractmethod
    def edges(self) -> Sequence[float]:
        """The ends of the intervals, rising from 0 to 1; the target interval is one of them."""

    def judge(self, counts: Counts, priors: Sequence[Prior]) -> Verdict:
        from scipy.special import betainc  # slow to import

        patients, dlts, prior = counts.patients, counts.dlts, priors[TOXICITY]
        skeleton, ess = np.clip(prior.skeleton, *SKELETON_RANGE), prior.ess
        toxic = dlts + np.where(ess > 0, ess * skeleton, 1.0)
        not_toxic = patients - dlts + np.where(ess > 0, ess * (1 - skeleton), 1.0)
        shapes = np.array([toxic.ravel(), not_toxic.ravel()])
        members, groups = group(as_key(shapes), toxic.size)

        edges = np.unique(self.edges)[:, None]
        mass = np.diff(betainc(*shapes[:, members], edges), axis=0) / np.diff(edges, axis=0)
        tied = mass >= mass.max(axis=0) - 1e-12
        strongest = len(mass) - 1 - np.argmax(tied[::-1], axis=0)  # ties go to the higher interval
        target = np.searchsorted(edges[:, 0], min(self.target_interval))
        moves = np.select([strongest < target, strongest > target], [Move.UP, Move.DOWN], Move.STAY)
        return Verdict(np.asarray(moves[groups].reshape(toxic.shape), np.int8))
