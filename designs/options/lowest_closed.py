"""Stop when the lowest dose, and so every dose, is closed for toxicity."""

from designs.numerics.arrays import Array
from designs.options.base import Option, Stop
from designs.trial.states import States, all_too_toxic


class LowestClosed(Option):
    name = "lowest_closed"
    always = True
    stop = Stop.TOXICITY

    def stops(self, states: States, choices: Array) -> Array:
        return all_too_toxic(self.design, states)[None]
