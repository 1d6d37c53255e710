"""The keys of `design.crm` and `design.blrm`."""

import math
from typing import Annotated

from pydantic import BeforeValidator

from reportgen.inputs.specs.section import Section, key
from reportgen.inputs.specs.values import (
    Amount,
    Dose,
    Participants,
    Probability,
    Rates,
    between,
    on_or_off,
    one_of,
    one_or_more,
    or_none,
)

Cutoff = Annotated[float, between(0, 1, open_low=True)]


class Crm(Section):
    skeleton: Rates | None = key(
        "The DLT rate that is expected at each planned dose before the trial. It must rise.",
        None,
        shown="from the next two keys",
    )
    half_width: Annotated[float, between(0.001, 0.3)] | None = key(
        "Spaces the skeleton, so that the model settles on a dose within this of the target.",
        None,
        shown="0.05",
    )
    prior_mtd: Dose | None = key(
        "The dose at which that skeleton equals the target: a dose, not its position.",
        None,
        shown="the middle planned dose, or the lower of the middle two",
    )
    model: Annotated[str, one_of("empiric", "logistic")] = key(
        "The power model (`empiric`), or the `logistic` model with an intercept of 3.", "empiric"
    )
    prior_sd: Annotated[float, between(0.05, 10)] = key(
        "The standard deviation of the normal prior of the model's parameter.",
        math.sqrt(1.34),
        shown="√1.34, which is 1.158",
    )
    stop_cutoff: Cutoff = key(
        "Stop with no MTD when the chance that the lowest dose is above the target exceeds this. "
        "1 never stops.",
        0.9,
    )


class DesignAlpha(Section):
    mean: Annotated[float, between(-20, 20)] | None = key("Its mean.", None, shown="logit φ")
    sd: Annotated[float, between(0.05, 10)] = key("Its standard deviation.", 2.0)


class DesignLogBeta(Section):
    mean: Annotated[float, between(-5, 5)] = key("Its mean.", 0.0)
    sd: Annotated[float, between(0.01, 3)] = key("Its standard deviation.", 1.0)


class PriorPart(Section):
    weight: Cutoff = key("Its weight. The weights of all parts must sum to 1.", 1.0)
    alpha: DesignAlpha = key(
        "The prior of α, the log odds of a DLT at the reference dose.",
        DesignAlpha.model_construct(),
    )
    log_beta: DesignLogBeta = key(
        "The prior of log β, where β is the slope in log dose.", DesignLogBeta.model_construct()
    )
    correlation: Annotated[float, between(-0.99, 0.99)] = key("That of α and log β.", 0.0)


class Declare(Section):
    at_dose: Participants = key("The next dose must be the current one, and have this many.", 6)
    on_target: Cutoff = key("Its chance of being on target must exceed this.", 0.5)
    total: Annotated[Participants | None, or_none] = key(
        "Or else the whole trial must have this many participants.", None
    )


one_part_or_more = BeforeValidator(lambda value: [value] if isinstance(value, dict) else value)


class BlrmDesign(Section):
    reference_dose: Dose | None = key(
        "The dose at which α is the log odds of a DLT.", None, shown="the highest planned dose"
    )
    prior: Annotated[list[PriorPart] | None, one_part_or_more] = key(
        "One bivariate normal prior, or the parts of a mixture.", None, shown="one part"
    )
    target_interval: list[Probability] = key(
        "A DLT rate within it is on target, and one above it is an overdose.", [0.16, 0.33]
    )
    overdose_limit: Probability = key(
        "A dose may be given only if its chance of being an overdose is below this.", 0.25
    )
    max_step: Annotated[float, between(1, 1e6, open_low=True)] | None = key(
        "The next dose is at most this many times the current one: 2 allows a rise of 100%.",
        None,
        shown="the largest ratio between neighbouring planned doses",
    )
    choose: Annotated[str, one_of("target", "highest")] = key(
        "Of the admissible doses, the likeliest to be on `target`, or the `highest`.", "target"
    )
    declare: Annotated[Declare | None, on_or_off] = key(
        "End the trial early, with the current dose as the MTD.", None
    )
    further_doses: Annotated[list[Amount], one_or_more] = key(
        "Doses that the model may give beside the planned ones.", [], shown="none"
    )
