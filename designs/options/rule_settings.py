"""Settings that the dosing rule reads itself. They are options so that the text must state them."""

from designs.options.base import Option


class EliminationRate(Option):
    name = "elimination_rate"
    changes_conduct = True


class ObdMethod(Option):
    name = "obd_method"


class Interval(Option):
    name = "interval"
