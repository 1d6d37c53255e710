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
    escalation: Probability = key("λ1.")
    deescalation: Probability = key("λ2.")
    efficacy: Probability = key("η.")

    @model_validator(mode="before")
    @classmethod
    def _from_list(cls, data: Any) -> Any:
        is_triple = isinstance(data, list) and len(data) == 3
        return dict(zip(cls.model_fields, data, strict=True)) if is_triple else data


PriorSizes = Annotated[list[Annotated[int, whole(0, limits.PARTICIPANTS)]], one_or_more]


class Prior(Section):
    toxicity: Rates = key("The toxicity skeleton: a prior DLT rate for each planned dose.")
    ess: PriorSizes = key(
        "Its effective sample size (ESS): one whole number, or one for each dose."
    )
    efficacy: Rates | None = key("The efficacy skeleton (BOIN-ET).", None)
    efficacy_ess: PriorSizes | None = key("Its ESS.", None, shown="`ess`")


DltCount = Annotated[int, whole(0, limits.PARTICIPANTS)]


class StatedCutoffs(Section):
    escalate: DltCount | None = key("Escalate at up to this many DLTs.", None, shown="computed")
    deescalate: DltCount | None = key("De-escalate from this many.", None, shown="computed")
    eliminate: DltCount | None = key("Close the dose from this many.", None, shown="computed")


class Titration(Section):
    cap: Dose | None = key("The highest dose that a single participant receives.", None)
    grade2_events: Participants | None = key(
        "Titration also ends at this many participants with a grade 2 event.", None
    )


class Safeguards(Section):
    min_to_escalate: Annotated[Participants | None, or_none] = key(
        "No escalation from an open dose with fewer evaluable participants.", None
    )
    count_every_dlt: Flag = key("A participant with a DLT is always evaluable.", False)
    close_if_blocked: Flag = key("A move down with no lower dose to go to closes the dose.", False)
    compare_safely: Flag = key(
        "BOIN-ET's comparison leaves out a higher dose whose DLTs call for de-escalation.", False
    )
    min_at_selection: Annotated[Participants | None, or_none] = key(
        "The MTD and the OBD need this many participants.", None
    )


Score = Annotated[float, between(0, 100)]


class Utility(Section):
    toxicity_weight: Annotated[float, between(0, 100)] = key(
        "For `weighted`: w1.", engine.Utility.toxicity_weight
    )
    excess_weight: Annotated[float, between(0, 100)] = key(
        "w2, above `high_toxicity`.", engine.Utility.excess_weight
    )
    neither: Score = key(
        "For `scored`, BOIN12 and MERIT: the score of no DLT and no response.",
        engine.Utility.neither,
    )
    both: Score = key("The score of both. For BOIN12 the two must sum to 100.", engine.Utility.both)


class Pending(Section):
    min_complete: Annotated[float, between(0, 1, open_low=True)] = key(
        "Wait while a smaller share of those at the current dose have finished.", 0.51
    )
    min_follow_up: Share = key(
        "Escalate only when everyone pending there has had this share of the window.", 0.25
    )
    time_prior: list[Annotated[float, between(0, 1e6)]] = key(
        "How the events are expected to fall over the three thirds of the window.", [1.0, 1.0, 1.0]
    )


class Backfill(Section):
    max_per_dose: Participants = key("A dose with this many takes no more backfill.", 12)
    needs_response: Flag = key("Backfill only from a dose that has shown a response.", True)
    never_bolder: Flag = key(
        "Keep the current dose's own move where pooled counts would give a bolder one.", False
    )
    max_patients: Annotated[Participants | None, or_none] = key(
        "The most backfill participants in the whole trial.", None
    )


class Timing(Section):
    accrual_per_month: Annotated[float, between(0.01, 100)] = key(
        "Participants who arrive in a month of 30 days."
    )
    arrivals: Annotated[str, one_of("poisson", "uniform")] = key(
        "Gaps are exponential (`poisson`), or from 0 to twice the mean (`uniform`).", "poisson"
    )
    when_paused: Annotated[str, one_of("turn-away", "wait")] = key(
        "An arrival with no place is lost (`turn-away`), or starts when there is one (`wait`).",
        "turn-away",
    )
    late_share: Probability = key("The share of events in the second half of the window.", 0.5)


class Design(Section):
    type: Annotated[str, one_of(*RULES, near=False)] = key("The dosing rule.")
    target_toxicity: Annotated[float, between(0.01, 0.7)] = key(
        "The target DLT rate, φ; for BOIN12, the highest acceptable."
    )
    cohort_size: Annotated[int, whole(1, limits.COHORT_SIZE)] | None = key(
        "Participants in a cohort.", None, shown="required; 3 for 3+3"
    )
    max_patients: Annotated[Participants | None, MustBe("at least", "cohort_size")] = key(
        "The sample size if no dose is inserted.", None, shown="required; 6 a dose for 3+3"
    )
    low_toxicity: Annotated[Probability | None, MustBe("below", "target_toxicity")] = key(
        "The DLT rate that calls for escalation.", None, shown="0.6φ; 0.1φ for BOIN-ET"
    )
    high_toxicity: Annotated[Probability | None, MustBe("above", "target_toxicity")] = key(
        "The DLT rate that calls for de-escalation. A scenario whose lowest dose exceeds it has no "
        "true MTD.",
        None,
        shown="1.4φ",
    )
    max_per_dose: Annotated[Participants | None, or_none, MustBe("at least", "cohort_size")] = key(
        "Stop when the next dose already has this many participants.", None
    )
    stop_at: Annotated[Participants | None, or_none, MustBe("at least", "cohort_size")] = key(
        "Stop when the next dose is the current one and has this many participants.", None
    )
    elimination_cutoff: Annotated[float, between(0, 1, open_low=True)] = key(
        "Close a dose, and all above it, when Pr(DLT rate > φ) exceeds this.", 0.95
    )
    extra_safe_offset: Annotated[
        float, between(0, 0.5, open_high=True), MustBe("below", "elimination_cutoff")
    ] = key("Lower that cut-off by this much at the lowest dose.", 0.0)
    bound_mtd: Flag = key("Never select a dose whose estimate exceeds the boundary λd.", False)
    isotonic: Annotated[str, one_of("weighted", "unweighted")] = key(
        "The MTD estimator: `weighted` as the BOIN package, `unweighted` as boinet.", "weighted"
    )
    titration: Annotated[Titration | None, on_or_off] = key(
        "One participant a dose until the first DLT or the top dose: `true`, or the keys below.",
        None,
        shown="`false`",
    )
    cutoffs: dict[Participants, StatedCutoffs] | None = key(
        "Stated cut-offs, by the number of participants: `{3: {deescalate: 2}}` stays at 1 of 3.",
        None,
    )
    elimination_rate: Probability | None = key("The rate in the closing test.", None, shown="φ")
    interval: list[Probability] | None = key(
        "The equivalence interval of Keyboard, mTPI, mTPI-2 and i3+3.", None, shown="φ ± 0.05"
    )
    safeguards: Safeguards = key("Each is off unless it is set.", Safeguards.model_construct())
    pending: Annotated[Pending | None, on_or_off] = key(
        "Decide while outcomes are pending (TITE). `pending: {}` takes every default.",
        None,
        shown="none",
    )
    prior: Prior | None = key("Prior information at the planned doses (iBOIN, iBOIN-ET).", None)
    crm: Crm | None = key("The model of a `crm` design.", None, shown="see below")
    blrm: BlrmDesign | None = key("The model of a `blrm` design.", None, shown="see below")
    select_untried: Flag = key("A CRM or BLRM may select a dose that nobody has received.", False)
    target_efficacy: Probability | None = key(
        "The target response rate, δ; for BOIN12, the lowest acceptable.",
        None,
        shown="required for BOIN-ET and BOIN12",
    )
    low_efficacy: Annotated[Probability | None, MustBe("below", "target_efficacy")] = key(
        "A response rate that is too low.", None, shown="0.6δ"
    )
    futility_rate: Probability | None = key("The rate in the futility test.", None, shown="δ")
    futility_cutoff: Annotated[float, between(0, 1, open_low=True)] = key(
        "Close a dose when Pr(response rate < `futility_rate`) exceeds this.",
        0.99,
        shown="0.99; 0.90 for BOIN12",
    )
    boundaries: StatedBoundaries | None = key(
        "The three BOIN-ET boundaries, stated outright.", None, shown="optimised"
    )
    informative_boundaries: Annotated[str, one_of("marginal", "joint")] = key(
        "With prior information: M-iBOIN-ET (`marginal`) or J-iBOIN-ET (`joint`).", "marginal"
    )
    efficacy_estimate: Annotated[str, one_of("observed", "fractional-polynomial")] = key(
        "The response rates that select the OBD.", "observed"
    )
    obd_method: Annotated[str, one_of(*OBD_METHODS)] = key(
        "What BOIN-ET's OBD has most of: response, or a utility of both rates.", "response"
    )
    utility: Utility | None = key("The parameters of that utility, BOIN12's and MERIT's.", None)
    obd_min_responses: Annotated[int, whole(0, limits.PARTICIPANTS)] = key(
        "The fewest observed responses at a dose that may be the OBD.", 1
    )


class AlphaPrior(Section):
    mean: Annotated[float, between(-20, 20)] | None = key("Its mean.", None, shown="logit φ")
    sd: Annotated[float, between(0.001, 100)] = key("Its standard deviation.", 2.0)


class LogBetaPrior(Section):
    mean: Annotated[float, between(-10, 10)] = key("Its mean.", 0.0)
    sd: Annotated[float, between(0.001, 10)] = key("Its standard deviation.", 1.0)


class Blrm(Section):
    reference_dose: Dose | None = key(
        "The dose at which α is the logit of the DLT rate.", None, shown="the middle planned dose"
    )
    alpha: AlphaPrior = key("The normal prior of α.", AlphaPrior.model_construct())
    log_beta: LogBetaPrior = key("The normal prior of log β.", LogBetaPrior.model_construct())


class Insertion(Section):
    candidates: Annotated[list[Amount] | None, one_or_more] = key(
        "The doses that the rule may insert, at most one in a gap.",
        None,
        shown="the midpoint of every gap",
    )
    max_patients: Participants | None = key(
        "The sample size once a dose is inserted.", None, shown="the design's"
    )
    borrowing: Annotated[str, one_of(*METHODS)] = key("How the skeleton is formed.", "fixed")
    discard_threshold: Share = key(
        "Set toxicity borrowing aside when it lowers the DLT estimate by more than this; 1 always "
        "borrows.",
        0.0,
    )
    toxicity_ess_scale: Share = key("Multiplies the raw toxicity ESS.", 1.0)
    efficacy_ess_scale: Share = key("Multiplies the raw efficacy ESS.", 1.0)
    fixed_share: Share = key("For `hedge`: the share of the weights moved back to equal.", 0.0)
    mixture_prior: list[Annotated[float, between(0, 1e6, open_low=True)]] = key(
        "For the mixtures: Dirichlet weights of the model, the dose above and the dose below.",
        [1.0, 1.0, 1.0],
    )
    max_skeleton: Annotated[Probability | None, or_none] = key(
        "Insert a dose only if its toxicity skeleton is at most this.", None
    )
    blrm: Blrm = key("The model behind the toxicity skeleton.", Blrm.model_construct())
