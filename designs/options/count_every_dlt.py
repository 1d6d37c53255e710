"""A participant with a DLT is evaluable, whatever the data say."""

from designs.options.base import Option
from designs.trial.cohort import Cohort


class CountEveryDlt(Option):
    name = "count_every_dlt"

    def counted(self, cohort: Cohort) -> Cohort:
        return cohort.with_every_dlt()
