"""The keys of `expansion` and `comparison`, which follow escalation."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from reportgen.inputs.specs.section import Section, key
from reportgen.inputs.specs.values import (
    Dose,
    Flag,
    Name,
    Participants,
    Probability,
    between,
    one_of,
    one_or_more,
    or_none,
    whole,
)

Looks = Annotated[list[Participants], one_or_more]
_or_selected = BeforeValidator(lambda value: None if _is_selected(value) else value)


def _is_selected(value: Any) -> bool:
    return str(value).strip().lower() == "selected"


class ResponseRates(Section):
    unacceptable: Probability | None = key(
        "Give a true response rate that is too low to be of interest (the null hypothesis). A "
        "ROSE comparison does not take one.",
        None,
        shown="required, except for `rose`",
    )
    acceptable: Probability = key(
        "Give a true response rate that is good enough that it should not be missed (the "
        "alternative hypothesis), above the unacceptable rate. In a ROSE comparison, it is the "
        "rate assumed at the higher dose."
    )


class ToxicityRates(Section):
    acceptable: Probability = key(
        "Give a true DLT rate at which a dose is safe enough to take forward."
    )
    unacceptable: Probability = key(
        "Give a true DLT rate at which a dose is too toxic to take forward. It must be above the "
        "acceptable rate."
    )


class Monitoring(Section):
    acceptable: Probability = key(
        "Give a true DLT rate that is acceptable, at which the cohort should seldom be stopped "
        "for toxicity."
    )
    alpha: Probability = key(
        "Give the largest allowed chance of stopping the cohort for toxicity, over all looks "
        "together, when its true DLT rate is the acceptable one. A larger value stops the cohort "
        "on fewer DLTs."
    )
    looks: Looks | None = key(
        "List the numbers of evaluable participants at which the DLTs are checked against the "
        "stopping rule, in rising order, such as `[5, 10, 15]`.",
        None,
        shown="after every participant",
    )


class Expansion(Section):
    name: Name = key(
        "Give the expansion cohort a name of its own, such as Lung. The data file's stage column "
        "marks the cohort's participants with this name."
    )
    dose: Annotated[Dose | None, _or_selected] = key(
        "Give the dose that the cohort receives, or write `selected` for the dose that escalation "
        "selects. That is the optimal biological dose if the design selects one, and otherwise "
        "the MTD.",
        None,
        shown="`selected`",
    )
    design: Annotated[str, one_of("simon", "bop2", "fixed")] = key(
        "Choose the cohort's design: `simon` is Simon's two-stage design, `bop2` is the Bayesian "
        "optimal phase II design with looks that you choose, and `fixed` treats a set number of "
        "participants with no test."
    )
    response: ResponseRates | None = key(
        "These are the two true response rates, one unacceptable and one acceptable, that the "
        "cohort is designed to tell apart.",
        None,
        shown="required for `simon` and `bop2`",
    )
    alpha: Probability | None = key(
        "Give the one-sided type I error: the largest allowed chance of calling the dose "
        "promising when its true response rate is the unacceptable one.",
        None,
        shown="required for `simon` and `bop2`",
    )
    power: Probability | None = key(
        "For Simon's design, give the power: the smallest allowed chance of calling the dose "
        "promising when its true response rate is the acceptable one.",
        None,
        shown="required for `simon`",
    )
    criterion: Annotated[str, one_of("optimal", "minimax")] = key(
        "Choose among the Simon designs that meet the type I error and power. `optimal` has the "
        "smallest expected size at the unacceptable response rate, and `minimax` has the smallest "
        "maximum size.",
        "optimal",
    )
    looks: Looks | None = key(
        "For BOP2, list the numbers of evaluable participants at which responses are assessed, in "
        "rising order, such as `[10, 20, 30]`. The cohort may stop for futility at each interim "
        "look, and the last number is its full size.",
        None,
        shown="required for `bop2`",
    )
    patients: Participants | None = key(
        "For a cohort of fixed size, give its number of evaluable participants.",
        None,
        shown="required for `fixed`",
    )
    monitoring: Annotated[Monitoring | None, or_none] = key(
        "This section adds a rule that stops the expansion cohort early if too many of its "
        "participants have a DLT.",
        None,
    )


class RandomisedComparison(Section):
    design: Annotated[str, one_of("merit", "rose")] = key(
        "Choose how the two doses are compared. `merit` (MERIT) tests each for both toxicity and "
        "response, and may select neither. `rose` (ROSE) takes both as safe, and selects the "
        "higher only if it has clearly more responses."
    )
    toxicity: ToxicityRates | None = key(
        "These are the two true DLT rates, one acceptable and one unacceptable, that a MERIT "
        "comparison is designed to tell apart.",
        None,
        shown="required for `merit`",
    )
    response: ResponseRates = key(
        "These are the true response rates from which the size of the comparison is computed. "
        "MERIT needs an unacceptable and an acceptable rate, and ROSE needs only the acceptable "
        "one."
    )
    alpha: Probability | None = key(
        "For MERIT, give the type I error: the largest allowed chance that any dose passes the "
        "tests when each is too toxic or has too low a response rate.",
        None,
        shown="required for `merit`",
    )
    power: Probability | None = key(
        "For MERIT, give the power: the smallest allowed chance that a dose passes the tests when "
        "it is truly both safe and effective.",
        None,
        shown="required for `merit`",
    )
    power_kind: Annotated[int, whole(1, 2)] = key(
        "For MERIT, choose what counts as a success in the power. With 2, at least one truly safe "
        "and effective dose must pass the tests. With 1, which is stricter, no unsafe or "
        "ineffective dose may pass as well.",
        2,
    )
    pooling: Flag = key(
        "For MERIT, this assumes that neither DLTs nor responses fall as the dose rises. If it is "
        "on and the lower dose has more of either than the higher dose, both doses are tested on "
        "the mean of their two counts.",
        True,
    )
    correlation: Annotated[float, between(-1, 1)] = key(
        "For MERIT, give how strongly a DLT and a response are assumed to go together in one "
        "participant when the size is computed, from −1 to 1. It is the correlation of two latent "
        "normal variables, and 0 makes the outcomes independent.",
        0.5,
    )
    margin: Probability | None = key(
        "For ROSE, give the gain in true response rate that would make the higher dose the right "
        "choice, such as 0.1 for 10 percentage points.",
        None,
        shown="required for `rose`",
    )
    correct_low: Probability | None = key(
        "For ROSE, give the smallest allowed chance of selecting the lower dose when both doses "
        "have the same true response rate.",
        None,
        shown="required for `rose`",
    )
    correct_high: Probability | None = key(
        "For ROSE, give the smallest allowed chance of selecting the higher dose when its true "
        "response rate exceeds the lower dose's by the margin.",
        None,
        shown="required for `rose`",
    )
