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
        "List the DLT rate that you expect at each planned dose before the trial, rising from the "
        "lowest dose to the highest. Give either this skeleton, or `half_width` and `prior_mtd` "
        "to have one computed.",
        None,
        shown="computed from `half_width` and `prior_mtd`",
    )
    half_width: Annotated[float, between(0.001, 0.3)] | None = key(
        "If you give no skeleton (prior DLT rates), one is spaced so that the model tends to "
        "settle on a dose whose DLT rate is within this distance of the target (Lee and Cheung "
        "2009). A larger value spreads the prior rates further apart.",
        None,
        shown="0.05",
    )
    prior_mtd: Dose | None = key(
        "If you give no skeleton (prior DLT rates), give the planned dose that you expect to be "
        "the MTD, by its amount or label and not its position. The computed skeleton equals the "
        "target DLT rate at that dose.",
        None,
        shown="the middle planned dose, or the lower of the middle two",
    )
    model: Annotated[str, one_of("empiric", "logistic")] = key(
        "Choose the one-parameter dose-toxicity model: `empiric` raises each dose's prior DLT "
        "rate to a common power, and `logistic` is a logistic curve with its intercept fixed at 3.",
        "empiric",
    )
    prior_sd: Annotated[float, between(0.05, 10)] = key(
        "Give the standard deviation of the normal prior, with mean 0, of the CRM's one "
        "parameter. A larger value lets the data move the estimates away from the prior DLT rates "
        "sooner.",
        math.sqrt(1.34),
        shown="√1.34, which is 1.158",
    )
    stop_cutoff: Cutoff = key(
        "The trial stops with no MTD when the posterior probability that the lowest dose's DLT "
        "rate is above the target exceeds this cut-off. A value of 1 turns this rule off.",
        0.9,
    )


class DesignAlpha(Section):
    mean: Annotated[float, between(-20, 20)] | None = key(
        "Give the prior mean of the log odds of a DLT at the reference dose (α).",
        None,
        shown="the log odds of the target DLT rate",
    )
    sd: Annotated[float, between(0.05, 10)] = key(
        "Give the prior standard deviation of the log odds of a DLT at the reference dose (α). A "
        "larger value lets the data count for more.",
        2.0,
    )


class DesignLogBeta(Section):
    mean: Annotated[float, between(-5, 5)] = key(
        "Give the prior mean of the logarithm of the dose-toxicity slope (log β). A mean of 0 is "
        "a slope of 1, at which doubling the dose doubles the odds of a DLT.",
        0.0,
    )
    sd: Annotated[float, between(0.01, 3)] = key(
        "Give the prior standard deviation of the logarithm of the dose-toxicity slope (log β). A "
        "larger value allows both flatter and steeper curves.",
        1.0,
    )


class PriorPart(Section):
    weight: Cutoff = key(
        "Give the prior probability of this part of a mixture prior. The weights of all parts "
        "must sum to 1.",
        1.0,
    )
    alpha: DesignAlpha = key(
        "This is the normal prior of the model's intercept (α), the log odds of a DLT at the "
        "reference dose.",
        DesignAlpha.model_construct(),
    )
    log_beta: DesignLogBeta = key(
        "This is the normal prior of the logarithm of the model's slope (log β), where the slope "
        "is the rise in the log odds of a DLT per unit of log dose.",
        DesignLogBeta.model_construct(),
    )
    correlation: Annotated[float, between(-0.99, 0.99)] = key(
        "Give the prior correlation between the model's intercept (α) and the logarithm of its "
        "slope (log β), from −0.99 to 0.99.",
        0.0,
    )


class Declare(Section):
    at_dose: Participants = key(
        "The current dose can be declared the MTD only if the model would give it again and it "
        "has at least this many evaluable participants.",
        6,
    )
    on_target: Cutoff = key(
        "To declare the current dose the MTD, the posterior probability that its DLT rate is in "
        "the target interval must exceed this value, unless the trial has reached the number of "
        "participants in `total`.",
        0.5,
    )
    total: Annotated[Participants | None, or_none] = key(
        "Once the whole trial has this many evaluable participants, a dose can be declared the "
        "MTD whatever its probability of being in the target interval. It must still be the "
        "model's next dose and have enough participants of its own.",
        None,
    )


one_part_or_more = BeforeValidator(lambda value: [value] if isinstance(value, dict) else value)


class BlrmDesign(Section):
    reference_dose: Dose | None = key(
        "Give the dose on which the model is centred: the intercept (α) is the log odds of a DLT "
        "at this dose.",
        None,
        shown="the highest planned dose",
    )
    prior: Annotated[list[PriorPart] | None, one_part_or_more] = key(
        "This is the bivariate normal prior of the model's intercept and log slope. Give one part "
        "for a single prior, or several parts with weights for a mixture.",
        None,
        shown="one part, with the defaults below",
    )
    target_interval: list[Probability] = key(
        "Give the lowest and highest DLT rates that count as on target, such as `[0.16, 0.33]`. A "
        "dose whose true DLT rate is above the higher one is an overdose.",
        [0.16, 0.33],
    )
    overdose_limit: Probability = key(
        "A dose may be given only if the posterior probability that it is an overdose, with a DLT "
        "rate above the target interval, is below this limit. If no dose qualifies, the trial "
        "stops with no MTD.",
        0.25,
    )
    max_step: Annotated[float, between(1, 1e6, open_low=True)] | None = key(
        "The next dose may be at most this many times the current dose. For example, 2 allows a "
        "rise of 100%, even if that skips a planned dose.",
        None,
        shown="the largest ratio between neighbouring planned doses",
    )
    choose: Annotated[str, one_of("target", "highest")] = key(
        "Choose which dose comes next, among those within the overdose limit and the largest "
        "allowed step. `target` takes the one most likely to be in the target interval, and "
        "`highest` takes the highest.",
        "target",
    )
    declare: Annotated[Declare | None, on_or_off] = key(
        "This section lets the trial end early and declare the current dose the MTD, once the "
        "model has settled on it and enough participants have received it.",
        None,
        shown="no early declaration",
    )
    further_doses: Annotated[list[Amount], one_or_more] = key(
        "List the amounts of any extra doses, such as intermediate ones, that the model may "
        "choose just as it does the planned doses.",
        [],
        shown="none",
    )
