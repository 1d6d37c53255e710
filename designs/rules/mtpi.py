"""mTPI (Ji et al. 2010), and imTPI (Zhou et al. 2021) with prior information."""

from collections.abc import Sequence

from designs.rules.posterior_mass import PosteriorMassRule


class Mtpi(PosteriorMassRule):
    """Three intervals: under, on and over the target."""

    @property
    def edges(self) -> Sequence[float]:
        return (0.0, *self.target_interval, 1.0)
