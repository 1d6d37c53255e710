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
        "A response rate too low to be of interest.", None, shown="required, except by ROSE"
    )
    acceptable: Probability = key("A higher one, which should not be missed.")


class ToxicityRates(Section):
    acceptable: Probability = key("A DLT rate at which a dose is safe enough.")
    unacceptable: Probability = key("A higher one, at which it is too toxic.")


class Monitoring(Section):
    acceptable: Probability = key("The DLT rate at which the cohort should seldom stop.")
    alpha: Probability = key("The largest chance of ever stopping at that rate.")
    looks: Looks | None = key(
        "The numbers of evaluable participants at which DLTs are counted.",
        None,
        shown="after every participant",
    )


class Expansion(Section):
    name: Name = key("The cohort's name, which is also its `stage` in the data.")
    dose: Annotated[Dose | None, _or_selected] = key(
        "A dose of the trial, or `selected`: the OBD if the design has one, else the MTD.",
        None,
        shown="`selected`",
    )
    design: Annotated[str, one_of("simon", "bop2", "fixed")] = key(
        "Simon's two-stage design (`simon`), `bop2`, or a `fixed` size with no test."
    )
    response: ResponseRates | None = key(
        "The two response rates to tell apart.", None, shown="required, except by `fixed`"
    )
    alpha: Probability | None = key(
        "The largest chance of a promising result at the unacceptable rate.",
        None,
        shown="required, except by `fixed`",
    )
    power: Probability | None = key(
        "The least chance of a promising result at the acceptable rate.",
        None,
        shown="required by `simon`",
    )
    criterion: Annotated[str, one_of("optimal", "minimax")] = key(
        "For `simon`: `optimal` has the least mean size at the unacceptable rate, and `minimax` the "
        "least full size.",
        "optimal",
    )
    looks: Looks | None = key(
        "The numbers of evaluable participants at which responses are counted. The last is the size.",
        None,
        shown="required by `bop2`",
    )
    patients: Participants | None = key("The cohort's size.", None, shown="required by `fixed`")
    monitoring: Annotated[Monitoring | None, or_none] = key(
        "A rule that stops the cohort for too many DLTs.", None
    )


class RandomisedComparison(Section):
    design: Annotated[str, one_of("merit", "rose")] = key(
        "`merit` tests both doses for toxicity and response. `rose` takes both as safe, and "
        "selects by response."
    )
    toxicity: ToxicityRates | None = key(
        "The two DLT rates to tell apart.", None, shown="required by `merit`"
    )
    response: ResponseRates = key("The response rates.")
    alpha: Probability | None = key(
        "The largest chance of admitting a dose when neither is good.",
        None,
        shown="required by `merit`",
    )
    power: Probability | None = key(
        "The least chance of admitting a good dose.", None, shown="required by `merit`"
    )
    power_kind: Annotated[int, whole(1, 2)] = key(
        "For `merit`: 2 counts as a success any result that admits a good dose, and 1 only a result "
        "that admits no other.",
        2,
    )
    pooling: Flag = key(
        "For `merit`: if the lower dose has more events than the higher, give both their mean.",
        True,
    )
    correlation: Annotated[float, between(-1, 1)] = key(
        "For `merit`: that of the two normal variables behind a DLT and a response.", 0.5
    )
    margin: Probability | None = key(
        "The gain in response rate that makes the higher dose the right one.",
        None,
        shown="required by `rose`",
    )
    correct_low: Probability | None = key(
        "The least chance of selecting the lower dose when the two respond equally.",
        None,
        shown="required by `rose`",
    )
    correct_high: Probability | None = key(
        "The least chance of selecting the higher dose when it gains that margin.",
        None,
        shown="required by `rose`",
    )
