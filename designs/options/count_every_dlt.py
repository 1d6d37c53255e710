"""A participant with a DLT is evaluable, whatever the data say."""

from designs.cohort import Cohort
from designs.options.base import Option


class CountEveryDlt(Option):
    name = "count_every_dlt"

    def counted(self, cohort: Cohort) -> Cohort:
        return cohort.with_every_dlt()
