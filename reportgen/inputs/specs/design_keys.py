"""The keys of a spec's `design`, `insertion`, `backfill` and `timing` sections."""

from typing import Annotated, Any

from pydantic import (
    model_validator,
)

from designs.borrowing.updating import METHODS
from designs.rules import RULES
from designs.rules.utility import OBD_METHODS
from designs.trial import settings as engine
from reportgen import limits
from reportgen.inputs.specs.model_keys import BlrmDesign, Crm
from reportgen.inputs.specs.section import MustBe, Section, key
from reportgen.inputs.specs.values import (
    Amount,
    Dose,
    Flag,
    Participants,
    Probability,
    Rates,
    Share,
    between,
    on_or_off,
    one_of,
    one_or_more,
    or_none,
    whole,
)


class StatedBoundaries(Section):
    escalation: Probability = key(
        "BOIN-ET escalates when the observed DLT rate is at or below this boundary (λ1) and the "
        "response rate is too low to stay."
    )
    deescalation: Probability = key(
        "BOIN-ET de-escalates when the observed DLT rate is at or above this boundary (λ2). It "
        "must be above the escalation boundary."
    )
    efficacy: Probability = key(
        "BOIN-ET stays at the current dose when its observed response rate is above this boundary "
        "(η), unless its DLT rate calls for de-escalation."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_list(cls, data: Any) -> Any:
        is_triple = isinstance(data, list) and len(data) == 3
        return dict(zip(cls.model_fields, data, strict=True)) if is_triple else data


PriorSizes = Annotated[list[Annotated[int, whole(0, limits.PARTICIPANTS)]], one_or_more]


class Prior(Section):
    toxicity: Rates = key(
        "List the DLT rate that you expect at each planned dose before the trial, from lowest "
        "dose to highest. These prior rates are called the toxicity skeleton."
    )
    ess: PriorSizes = key(
        "Give the effective sample size (ESS) of the prior DLT rates: the number of participants "
        "that each is worth. Give one whole number for all doses, or a list with one for each; 0 "
        "uses no prior information at that dose."
    )
    efficacy: Rates | None = key(
        "For BOIN-ET, list the response rate that you expect at each planned dose before the "
        "trial, from lowest dose to highest. These prior rates are called the efficacy skeleton.",
        None,
    )
    efficacy_ess: PriorSizes | None = key(
        "Give the effective sample size (ESS) of the prior response rates: the number of "
        "participants that each is worth. Give one whole number for all doses, or a list with one "
        "for each.",
        None,
        shown="the same as for the prior DLT rates",
    )


DltCount = Annotated[int, whole(0, limits.PARTICIPANTS)]


class StatedCutoffs(Section):
    escalate: DltCount | None = key(
        "With this number of participants at a dose, the table says to escalate if at most this "
        "many have had a DLT.",
        None,
        shown="as the design computes it",
    )
    deescalate: DltCount | None = key(
        "With this number of participants at a dose, the table says to de-escalate if at least "
        "this many have had a DLT.",
        None,
        shown="as the design computes it",
    )
    eliminate: DltCount | None = key(
        "With this number of participants at a dose, that dose and all above it close if at least "
        "this many have had a DLT.",
        None,
        shown="as the design computes it",
    )


class Titration(Section):
    cap: Dose | None = key(
        "Give the highest planned dose at which titration may treat a single participant. Full "
        "cohorts start at the next dose above it, even if there has been no DLT.",
        None,
        shown="the highest planned dose",
    )
    grade2_events: Participants | None = key(
        "Titration also ends once this many participants in all have had a grade 2 adverse event. "
        "The data must then record those events, and the operating characteristics leave this "
        "rule out.",
        None,
    )


class Safeguards(Section):
    min_to_escalate: Annotated[Participants | None, or_none] = key(
        "The trial does not escalate until the current dose has at least this many evaluable "
        "participants, whether it is short because cohorts are small or because some were not "
        "evaluable. This does not apply during titration, or when the current dose has closed.",
        None,
    )
    count_every_dlt: Flag = key(
        "If this is on, a participant who has had a DLT is always counted, even if the data mark "
        "them as not evaluable.",
        False,
    )
    close_if_blocked: Flag = key(
        "If this is on, a dose with at least 3 participants closes when the rules call for "
        "de-escalation and no lower dose is open or can be inserted. The trial then stops, where "
        "it would otherwise stay at that dose.",
        False,
    )
    compare_safely: Flag = key(
        "When BOIN-ET chooses among the current dose and its neighbours by response rate, this "
        "leaves out the higher dose if its own DLTs call for de-escalation.",
        False,
    )
    min_at_selection: Annotated[Participants | None, or_none] = key(
        "A dose needs at least this many evaluable participants to be selected as the MTD or the "
        "optimal biological dose (OBD). If the MTD has too few, the highest lower dose with "
        "enough is selected, or else none.",
        None,
    )


Score = Annotated[float, between(0, 100)]


class Utility(Section):
    toxicity_weight: Annotated[float, between(0, 100)] = key(
        "When the optimal biological dose is chosen by the `weighted` method, a dose's utility is "
        "its response rate minus this weight (w1) times its DLT rate. A larger weight favours "
        "safer doses.",
        engine.Utility.toxicity_weight,
    )
    excess_weight: Annotated[float, between(0, 100)] = key(
        "When the optimal biological dose is chosen by the `weighted` method, a dose whose DLT "
        "rate is above `high_toxicity` loses a further amount of utility: this weight (w2) times "
        "its DLT rate.",
        engine.Utility.excess_weight,
    )
    neither: Score = key(
        "Give the score of a participant with neither a DLT nor a response, where a response "
        "alone scores 100 and a DLT alone scores 0. It is used by BOIN12, by BOIN-ET's `scored` "
        "method and by a MERIT comparison.",
        engine.Utility.neither,
    )
    both: Score = key(
        "Give the score of a participant with both a DLT and a response, where a response alone "
        "scores 100 and a DLT alone scores 0. It is used by BOIN12, by BOIN-ET's `scored` method "
        "and by a MERIT comparison. For BOIN12, this and the score for neither outcome must sum "
        "to 100.",
        engine.Utility.both,
    )


class Pending(Section):
    min_complete: Annotated[float, between(0, 1, open_low=True)] = key(
        "The next dose is not chosen until at least this proportion of the participants at the "
        "current dose have completed their assessment. The trial need not wait if the DLTs "
        "already seen call for de-escalation.",
        0.51,
    )
    min_follow_up: Share = key(
        "The trial does not escalate until every pending participant at the current dose has been "
        "followed for at least this proportion of the observation period. A value of 0 turns this "
        "rule off.",
        0.25,
    )
    time_prior: list[Annotated[float, between(0, 1e6)]] = key(
        "Give three relative weights for how events are expected to fall in the first, middle and "
        "last third of the observation period. They set how much a partly followed participant "
        "counts: with `[1, 1, 2]`, half of the events are expected in the last third, so early "
        "follow-up counts for less.",
        [1.0, 1.0, 1.0],
    )


class Backfill(Section):
    max_per_dose: Participants = key(
        "A dose takes no more backfill once it has this many participants, counting its cohorts, "
        "its backfill and those still being followed.",
        12,
    )
    needs_response: Flag = key(
        "If this is on, a dose takes backfill only once a response has been seen at that dose or "
        "a lower one. The data and the scenarios must then give responses.",
        True,
    )
    never_bolder: Flag = key(
        "When backfill at a lower dose conflicts with the current dose, the published rule "
        "decides on their pooled counts. If this is on, pooling may make the decision more "
        "cautious than the current dose's own counts would, but never bolder.",
        False,
    )
    max_patients: Annotated[Participants | None, or_none] = key(
        "Give the largest number of backfill participants in the whole trial. They are in "
        "addition to the design's sample size.",
        None,
        shown="no limit",
    )


class Timing(Section):
    accrual_per_month: Annotated[float, between(0.01, 100)] = key(
        "Give the mean number of participants who become available in a month of 30 days."
    )
    arrivals: Annotated[str, one_of("poisson", "uniform")] = key(
        "Choose how the time between arrivals is simulated: `poisson` draws it from an "
        "exponential distribution, and `uniform` draws it evenly between 0 and twice its mean.",
        "poisson",
    )
    when_paused: Annotated[str, one_of("turn-away", "wait")] = key(
        "Choose what happens in simulation to a participant who arrives while enrolment is "
        "paused: with `turn-away` they are lost to the trial, and with `wait` they start as soon "
        "as there is a place. This can change the duration by months.",
        "turn-away",
    )
    late_share: Probability = key(
        "Give the proportion of simulated DLTs and responses that occur in the second half of "
        "their observation period. A value above 0.5 makes events tend to come late.",
        0.5,
    )


class Design(Section):
    type: Annotated[str, one_of(*RULES, near=False)] = key(
        "Choose the rule that assigns doses. `boin`, `keyboard`, `mtpi`, `mtpi-2`, `i3+3` and "
        "`3+3` decide from a table of DLT counts, and `boin-et` and `boin12` also use responses, "
        "to find an optimal biological dose. `crm` (continual reassessment method) and `blrm` "
        "(Bayesian logistic regression model) fit a model to all doses."
    )
    target_toxicity: Annotated[float, between(0.01, 0.7)] = key(
        "Give the target DLT rate (φ), which is the rate that the MTD should have, such as 0.3 or "
        "30%. For BOIN12 it is the highest acceptable DLT rate."
    )
    cohort_size: Annotated[int, whole(1, limits.COHORT_SIZE)] | None = key(
        "Give the number of participants who are treated together at one dose before the next "
        "dose is chosen.",
        None,
        shown="required; always 3 for 3+3",
    )
    max_patients: Annotated[Participants | None, MustBe("at least", "cohort_size")] = key(
        "Give the sample size: escalation ends once this many evaluable participants have been "
        "treated. Backfill and later stages are not counted, and the `insertion` section may "
        "raise it once a dose is inserted.",
        None,
        shown="required; for 3+3, 6 × the number of doses",
    )
    low_toxicity: Annotated[Probability | None, MustBe("below", "target_toxicity")] = key(
        "Give the highest true DLT rate at which a dose is clearly too low (φ1), which must be "
        "below the target. The BOIN designs compute their escalation boundary from it; it is not "
        "itself that boundary.",
        None,
        shown="0.6 × the target DLT rate; for BOIN-ET, 0.1 × that rate",
    )
    high_toxicity: Annotated[Probability | None, MustBe("above", "target_toxicity")] = key(
        "Give the lowest true DLT rate at which a dose is clearly too toxic (φ2), which must be "
        "above the target. The BOIN designs compute their de-escalation boundary from it. For "
        "every design, a scenario whose lowest dose has a higher rate than this has no true MTD.",
        None,
        shown="1.4 × the target DLT rate",
    )
    max_per_dose: Annotated[Participants | None, or_none, MustBe("at least", "cohort_size")] = key(
        "No dose is given to more than this many evaluable participants. The trial stops, and "
        "selects its MTD, when the dose chosen for the next cohort already has this many.",
        None,
        shown="no limit; always 6 for 3+3",
    )
    stop_at: Annotated[Participants | None, or_none, MustBe("at least", "cohort_size")] = key(
        "The trial stops early, and selects its MTD, when the rules would stay at the current "
        "dose and that dose already has at least this many evaluable participants.",
        None,
    )
    elimination_cutoff: Annotated[float, between(0, 1, open_low=True)] = key(
        "A dose with at least 3 participants is closed, with all doses above it, when the "
        "posterior probability that its DLT rate is above the target (or `elimination_rate`, if "
        "given) exceeds this cut-off. A lower value closes doses sooner. The 3+3, CRM and BLRM "
        "designs do not use it.",
        0.95,
    )
    extra_safe_offset: Annotated[
        float, between(0, 0.5, open_high=True), MustBe("below", "elimination_cutoff")
    ] = key(
        "At the lowest dose, the probability cut-off for closing a dose is lowered by this "
        "amount, such as 0.05, so that the trial stops sooner if all doses are too toxic. A value "
        "of 0 turns this off.",
        0.0,
    )
    bound_mtd: Flag = key(
        "If this is on, a dose cannot be selected as the MTD when its estimated DLT rate is above "
        "BOIN's de-escalation boundary (λd).",
        False,
    )
    isotonic: Annotated[str, one_of("weighted", "unweighted")] = key(
        "Choose the isotonic regression that estimates the DLT rates when the MTD is selected. "
        "`weighted` weights each dose by the precision of its rate, as the R package BOIN does, "
        "and `unweighted` weights all doses equally, as the R package boinet does.",
        "weighted",
        shown="`weighted`; always `unweighted` for BOIN12",
    )
    titration: Annotated[Titration | None, on_or_off] = key(
        "Accelerated titration starts the trial with one participant at each dose, until the "
        "first DLT or the highest dose. That dose's cohort is then filled, and full cohorts "
        "follow.",
        None,
        shown="no titration",
    )
    cutoffs: dict[Participants, StatedCutoffs] | None = key(
        "These are your own DLT counts for the decision table, which replace the computed ones "
        "for a given number of participants at a dose. For example, `{3: {deescalate: 2}}` "
        "de-escalates only at 2 or more DLTs in 3 participants.",
        None,
    )
    elimination_rate: Probability | None = key(
        "A dose is closed for toxicity when its true DLT rate is very likely to be above this "
        "rate. Give it only if that test should use another rate than the target.",
        None,
        shown="the target DLT rate",
    )
    interval: list[Probability] | None = key(
        "For Keyboard, mTPI, mTPI-2 and i3+3, give the lowest and highest DLT rates that count as "
        "on target, such as `[0.25, 0.35]`. The decision table is computed from this equivalence "
        "interval, which must contain the target.",
        None,
        shown="the target DLT rate ± 0.05",
    )
    safeguards: Safeguards = key(
        "Safeguards are optional rules that make the published design more cautious. Each is off "
        "unless you set it.",
        Safeguards.model_construct(),
    )
    pending: Annotated[Pending | None, on_or_off] = key(
        "This section lets the next dose be chosen while some participants are still being "
        "followed, by the time-to-event (TITE) form of BOIN, BOIN-ET, Keyboard, mTPI or mTPI-2. "
        "It needs the `timing` section and the length of the DLT observation period, and cannot "
        "be used with backfill, titration or priors at the planned doses.",
        None,
        shown="the trial waits for all outcomes",
    )
    prior: Prior | None = key(
        "This section gives prior information about the planned doses, such as from an earlier "
        "trial, which then enters the decision tables and the final estimates. It serves BOIN and "
        "BOIN-ET (as iBOIN and iBOIN-ET), Keyboard, mTPI and mTPI-2.",
        None,
    )
    crm: Crm | None = key(
        "This section sets the model and prior of the continual reassessment method, for a design "
        "of type `crm`.",
        None,
        shown="see below",
    )
    blrm: BlrmDesign | None = key(
        "This section sets the prior and the overdose control of the Bayesian logistic regression "
        "model, for a design of type `blrm`.",
        None,
        shown="see below",
    )
    select_untried: Flag = key(
        "If this is on, a CRM or BLRM may select as the MTD a dose that no participant has "
        "received.",
        False,
    )
    target_efficacy: Probability | None = key(
        "For BOIN-ET, give the target response rate (δ), such as 0.5 or 50%. For BOIN12, give the "
        "lowest acceptable response rate.",
        None,
        shown="required for BOIN-ET and BOIN12",
    )
    low_efficacy: Annotated[Probability | None, MustBe("below", "target_efficacy")] = key(
        "For BOIN-ET, give a true response rate that is clearly too low (δ1), which must be below "
        "the target response rate. The design's boundaries are computed from it.",
        None,
        shown="0.6 × the target response rate",
    )
    futility_rate: Probability | None = key(
        "BOIN-ET and BOIN12 close a dose for futility when its true response rate is very likely "
        "to be below this rate.",
        None,
        shown="the target response rate",
    )
    futility_cutoff: Annotated[float, between(0, 1, open_low=True)] = key(
        "BOIN-ET and BOIN12 close a dose with at least 3 participants when the posterior "
        "probability that its response rate is below `futility_rate` exceeds this cut-off. Only "
        "that dose closes, and a lower value closes it sooner.",
        0.99,
        shown="0.99; 0.90 for BOIN12",
    )
    boundaries: StatedBoundaries | None = key(
        "These are your own values for BOIN-ET's three decision boundaries, in place of those "
        "that it would compute. Give all three or none.",
        None,
        shown="computed to minimise the chance of a wrong decision",
    )
    informative_boundaries: Annotated[str, one_of("marginal", "joint")] = key(
        "Choose how BOIN-ET finds its boundaries at a dose with prior or borrowed information. "
        "`marginal` adjusts those for toxicity and response separately (M-iBOIN-ET), and `joint` "
        "optimises them together (J-iBOIN-ET).",
        "marginal",
    )
    efficacy_estimate: Annotated[str, one_of("observed", "fractional-polynomial")] = key(
        "Choose how BOIN-ET estimates the response rates from which it selects the optimal "
        "biological dose. `observed` uses each dose's own rate, with any prior or borrowed "
        "information, and `fractional-polynomial` fits a smooth curve to the observed counts at "
        "all doses.",
        "observed",
    )
    obd_method: Annotated[str, one_of(*OBD_METHODS)] = key(
        "Choose how BOIN-ET selects the optimal biological dose (OBD) among the doses up to the "
        "MTD. `response` takes the highest response rate, and `weighted` the highest response "
        "rate less a penalty for DLTs. `truncated` takes the highest product of a safety score "
        "and a response score, each from 0 to 1, and `scored` the highest mean score over the "
        "four possible outcomes of a participant.",
        "response",
    )
    utility: Utility | None = key(
        "This section sets how responses are traded against DLTs when doses are ranked. It is "
        "used by BOIN12, by BOIN-ET's `weighted` and `scored` methods and by a MERIT comparison.",
        None,
        shown="see below",
    )
    obd_min_responses: Annotated[int, whole(0, limits.PARTICIPANTS)] = key(
        "In BOIN-ET, a dose needs at least this many observed responses to be selected as the "
        "optimal biological dose (OBD).",
        1,
    )


class AlphaPrior(Section):
    mean: Annotated[float, between(-20, 20)] | None = key(
        "Give the prior mean of the log odds of a DLT at the reference dose (α).",
        None,
        shown="the log odds of the target DLT rate",
    )
    sd: Annotated[float, between(0.001, 100)] = key(
        "Give the prior standard deviation of the log odds of a DLT at the reference dose (α). A "
        "larger value lets the data count for more.",
        2.0,
    )


class LogBetaPrior(Section):
    mean: Annotated[float, between(-10, 10)] = key(
        "Give the prior mean of the logarithm of the dose-toxicity slope (log β). A mean of 0 is "
        "a slope of 1, at which doubling the dose doubles the odds of a DLT.",
        0.0,
    )
    sd: Annotated[float, between(0.001, 10)] = key(
        "Give the prior standard deviation of the logarithm of the dose-toxicity slope (log β). A "
        "larger value allows both flatter and steeper curves.",
        1.0,
    )


class Blrm(Section):
    reference_dose: Dose | None = key(
        "Give the dose on which the model is centred: the intercept (α) is the log odds of a DLT "
        "at this dose.",
        None,
        shown="the middle planned dose, or the higher of the middle two",
    )
    alpha: AlphaPrior = key(
        "This is the normal prior of the model's intercept (α), the log odds of a DLT at the "
        "reference dose.",
        AlphaPrior.model_construct(),
    )
    log_beta: LogBetaPrior = key(
        "This is the normal prior of the logarithm of the model's slope (log β), where the slope "
        "is the rise in the log odds of a DLT per unit of log dose.",
        LogBetaPrior.model_construct(),
    )


class Insertion(Section):
    candidates: Annotated[list[Amount] | None, one_or_more] = key(
        "List the amounts of the doses that may be inserted, such as `[30, 60]`. Each must lie "
        "between two planned doses, with at most one in each gap, and a trial inserts only one of "
        "them.",
        None,
        shown="the midpoint of every gap between planned doses",
    )
    max_patients: Participants | None = key(
        "Give the sample size of the whole escalation once a dose has been inserted, counting "
        "those already treated. It cannot be less than the design's own sample size.",
        None,
        shown="the design's sample size",
    )
    borrowing: Annotated[str, one_of(*METHODS)] = key(
        "Choose where the inserted dose gets its prior rates (its skeleton): `none` borrows "
        "nothing, and `fixed` uses a model fitted once to the other doses at insertion. `hedge` "
        "averages that first fit and an up-to-date refit by how well each has predicted, and "
        "`follow-the-leader` uses the better of the two. `mixture` averages the first fit and the "
        "observed rates of the two neighbouring doses by how well each fits the new dose's data, "
        "and `mixture-best` uses the best of the three.",
        "fixed",
    )
    discard_threshold: Share = key(
        "Borrowed toxicity information is set aside for any decision in which it would pull the "
        "inserted dose's estimated DLT rate below the observed rate by more than this amount. "
        "With 0 borrowing can never lower the estimate, and with 1 it is never set aside.",
        0.0,
    )
    toxicity_ess_scale: Share = key(
        "This factor, from 0 to 1, multiplies the number of participants that the borrowed DLT "
        "rate is worth (its effective sample size), so a smaller value borrows less. The result "
        "is rounded, and capped at the largest number of participants at any dose.",
        1.0,
    )
    efficacy_ess_scale: Share = key(
        "For BOIN-ET, this factor from 0 to 1 multiplies the number of participants that the "
        "borrowed response rate is worth (its effective sample size), so a smaller value borrows "
        "less. The result is rounded, and capped at the largest number of participants at any "
        "dose.",
        1.0,
    )
    fixed_share: Share = key(
        "With `hedge` borrowing, the weights of the first fit and the refit are moved this "
        "proportion of the way back to equal after each cohort at the inserted dose. With 0 they "
        "follow past performance alone, and with 1 they stay equal.",
        0.0,
    )
    mixture_prior: list[Annotated[float, between(0, 1e6, open_low=True)]] = key(
        "With `mixture` or `mixture-best` borrowing, give three positive prior weights: for the "
        "model's rate, the rate observed at the dose above, and the rate observed at the dose "
        "below. Only their ratios matter.",
        [1.0, 1.0, 1.0],
    )
    max_skeleton: Annotated[Probability | None, or_none] = key(
        "A dose is inserted only if the model's forecast of its DLT rate (its toxicity skeleton) "
        "is at most this rate. The limit applies even when nothing is borrowed.",
        None,
        shown="no limit",
    )
    blrm: Blrm = key(
        "This section sets the prior of the Bayesian logistic regression model that forecasts the "
        "inserted dose's DLT rate from the other doses. In it, the log odds of a DLT is a "
        "straight line in log dose.",
        Blrm.model_construct(),
    )
