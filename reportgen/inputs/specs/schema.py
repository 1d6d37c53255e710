"""Every key of a spec. docs/spec.md and docs/spec.schema.json are generated from this file."""

import re
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from designs.borrowing.updating import METHODS
from designs.characteristics.random_scenarios import SHAPES
from designs.rules import RULES
from reportgen import limits
from reportgen.inputs.specs.values import (
    Amount,
    Date,
    Dose,
    Flag,
    Name,
    Participants,
    Probability,
    Rates,
    Share,
    Text,
    between,
    one_of,
    one_or_more,
    or_none,
    whole,
)

SPEC_VERSION = 1
FORMATS = ("docx", "pdf", "md")


def key(description: str, default: Any = ..., *, shown: str | None = None) -> Any:
    """`shown` is the default in words, where it depends on other keys."""
    extra: Any = {"default_text": shown} if shown else None
    return Field(default, description=description, json_schema_extra=extra)


@dataclass(frozen=True)
class MustBe:
    """How a design's key must compare with another: below, above or at least."""

    relation: str
    other: str


class Section(BaseModel):
    """With `lenient` in the context, whatever is wrong or missing reads as None.

    That second reading lets the checks across keys run, so that every problem is reported at once.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _complete(cls, data: Any, info: ValidationInfo) -> Any:
        if not (info.context or {}).get("lenient") or not isinstance(data, dict):
            return data
        fields = cls.model_fields
        return {
            name: data.get(name) for name in fields if name in data or fields[name].is_required()
        }

    @field_validator("*", mode="wrap")
    @classmethod
    def _forgive(cls, value: Any, read: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
        try:
            return read(value)
        except ValidationError:
            if (info.context or {}).get("lenient"):
                return None
            raise


class Approver(Section):
    name: Name | None = key("The person's name.", None, shown="a blank line")
    role: Name | None = key("The person's role.", None, shown="a blank line")

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: Any) -> Any:
        return {"name": data} if isinstance(data, str) else data


class Revision(Section):
    version: Name = key("The version.")
    date: Date | None = key("Its date.", None)
    changes: Text = key("What changed in it.")


class Study(Section):
    id: Name = key("The study's identifier. It heads every page and names the output folder.")
    title: Name = key("The study's title.")
    drug: Name = key("The study drug, as the text should name it.")
    sponsor: Name | None = key("The sponsor, for the title page.", None)
    version: Name | None = key("The version of the documents.", None, shown="a placeholder")
    date: Date | None = key("The date of that version.", None, shown="a placeholder")
    dlt_window_days: Annotated[int, whole(1, 3650)] | None = key(
        "The length of the DLT observation period.", None, shown="a placeholder"
    )
    dlt_definition: Text | None = key(
        "What counts as a dose-limiting toxicity (DLT).", None, shown="a placeholder"
    )
    response_definition: Text | None = key(
        "What counts as a response (BOIN-ET).", None, shown="a placeholder"
    )
    committee: Annotated[Name, AfterValidator(lambda name: re.sub(r"^[Tt]he ", "", name))] = key(
        "The body that makes dosing decisions.", "safety review committee"
    )
    approvers: list[Approver] = key(
        "Who signs the SAP: names, or a `name` and `role` each.", [], shown="blank lines"
    )
    history: list[Revision] = key("The SAP's version history.", [], shown="this version alone")


class Doses(Section):
    levels: list[Amount] = key("The planned doses, rising.")
    labels: list[Name] | None = key(
        "The protocol's names for them, such as `DL-1, DL1, DL2`. A label may stand for its dose "
        "anywhere.",
        None,
    )
    unit: Name = key("Their unit, such as `mg` or `µg/kg`.")
    start: Dose | None = key("The starting dose: a dose, not an index.", None, shown="the lowest")
    schedule: Name | None = key("Printed with the doses, such as `twice daily`.", None)


class Columns(Section):
    dose: Name | None = key("The dose assigned: an amount or a label.", None)
    dlt: Name | None = key("Yes or no; in a row a cohort, the count.", None)
    response: Name | None = key("Likewise.", None)
    evaluable: Name | None = key("Likewise.", None)
    not_evaluable: Name | None = key("Its opposite.", None)
    patient: Name | None = key("The participant's identifier.", None)
    patients: Name | None = key("The cohort's size, where a row is a cohort.", None)
    cohort: Name | None = key("The cohort's label.", None)
    start_date: Name | None = key("The date of the first dose.", None)
    unit: Name | None = key("The dose's unit.", None)
    schedule: Name | None = key("The dose's schedule.", None)
    backfill: Name | None = key("Yes for a backfill participant or cohort.", None)

    @model_validator(mode="before")
    @classmethod
    def _from_plurals(cls, data: Any) -> Any:
        names = {"dlts": "dlt", "responses": "response", "participant": "patient"}
        if not isinstance(data, dict) or any(names.get(name) in data for name in data):
            return data
        return {names.get(name, name): header for name, header in data.items()}


Headers = Annotated[list[Name], one_or_more]


class Data(Section):
    columns: Columns = key(
        "The header of each role's column. It wins over any guess.", Columns.model_construct()
    )
    where: dict[Name, Headers] = key("Keep only the rows with these values: `{PART: A}`.", {})
    ignore: Headers = key("Columns that are known not to matter.", [], shown="none")
    blank_is_no: Headers = key("Columns in which a blank means no.", [], shown="none")
    date_order: Annotated[str, one_of("dmy", "mdy")] | None = key(
        "How to read `03/04/2026`.", None, shown="as the other dates show"
    )
    doses_are: Annotated[str, one_of("levels", "amounts")] | None = key(
        "What bare numbers in the dose column are.", None, shown="amounts, unless in doubt"
    )
    marked_rows: Annotated[str, one_of("keep", "drop")] | None = key(
        "What to do with a workbook's hidden and struck-through rows.", None, shown="refuse them"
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


class Design(Section):
    type: Annotated[str, one_of(*RULES)] = key("The dosing rule.")
    target_toxicity: Annotated[float, between(0.01, 0.7)] = key("The target DLT rate, φ.")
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
    titration: Flag = key("One participant a dose until the first DLT or the top dose.", False)
    prior: Prior | None = key("Prior information at the planned doses (iBOIN, iBOIN-ET).", None)
    target_efficacy: Probability | None = key(
        "The target response rate, δ.", None, shown="required for BOIN-ET"
    )
    low_efficacy: Annotated[Probability | None, MustBe("below", "target_efficacy")] = key(
        "A response rate that is too low.", None, shown="0.6δ"
    )
    futility_rate: Probability | None = key("The rate in the futility test.", None, shown="δ")
    futility_cutoff: Annotated[float, between(0, 1, open_low=True)] = key(
        "Close a dose when Pr(response rate < `futility_rate`) exceeds this.", 0.99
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
    blrm: Blrm = key("The model behind the toxicity skeleton.", Blrm.model_construct())


class Scenario(Section):
    name: Name = key("A short name.")
    toxicity: Rates = key(
        "True DLT rates: a list over the planned doses, or a map from dose to rate."
    )
    efficacy: Rates | None = key("True response rates.", None, shown="required for BOIN-ET")
    true_mtd: Dose | None = key("The MTD to aim for.", None, shown="the dose closest to φ")
    true_obd: Dose | None = key("The OBD to aim for.", None, shown="the best dose up to the MTD")


Spread = Annotated[float, between(0, 5)]
Shift = Annotated[float, between(-5, 5)]


class RandomScenarios(Section):
    count: Annotated[int, whole(1, limits.RANDOM_SCENARIOS)] = key(
        "How many scenarios to draw. Each has one simulated trial.", 10_000
    )
    efficacy_shape: Annotated[list[Annotated[str, one_of(*SHAPES)]], one_or_more] = key(
        "`monotone`, `unimodal`, or a list of both.", ["monotone"]
    )
    target_sd: Spread = key("σ0: the spread of the level near the target, in probits.", 0.05)
    mean_below: Shift | None = key("μ1: sets the steps below it.", None, shown="φ − 0.5")
    sd_below: Spread = key("σ1.", 0.5)
    mean_above: Shift | None = key("μ2: sets the steps above it.", None, shown="φ + 0.5")
    sd_above: Spread = key("σ2.", 0.5)
    inserted_sd: Spread = key("σ*: the spread of an inserted dose's rate, in probits.", 0.05)
    max_efficacy: Share = key("The highest response rate.", 0.9)
    as_printed: Flag = key("Draw an inserted dose's rate by the paper's printed formula.", False)


class Comparison(Section):
    name: Name = key("A short name. In a grid, `{key}` stands for that key's value.")
    design: dict[str, Any] = key(
        "`design` keys that override the primary design's. A list of values makes a grid.", {}
    )
    insertion: Annotated[dict[str, Any] | None, or_none] = key(
        "`insertion` keys, likewise. `null` removes insertion.", {}
    )


class Characteristics(Section):
    method: Annotated[str, one_of("auto", "exact", "simulation")] = key(
        "`auto` is exact unless the design has too many states.", "auto"
    )
    trials: Annotated[int, whole(2, limits.TRIALS)] = key("Simulated trials a scenario.", 10_000)
    seed: Annotated[int, whole(0, 2**32 - 1)] = key("Seeds simulation and MCMC.", 1)


class SectionNumbers(Section):
    design: Name = key("The trial design.", "4.1")
    rationale: Name = key("Its rationale.", "4.2.5")
    stopping_rules: Name = key("The stopping rules.", "4.3")
    primary_analysis: Name = key("The primary analysis.", "10.4")
    interim_decisions: Name = key("The interim decisions.", "10.9")
    sample_size: Name = key("The sample size.", "10.11")


class Documents(Section):
    formats: Annotated[list[Annotated[str, one_of(*FORMATS)]], one_or_more] = key(
        "The formats to write: `docx`, `pdf`, `md`.", list(FORMATS)
    )
    page_size: Annotated[str, one_of("letter", "a4")] | None = key(
        "The paper size.", None, shown="the Word template's, else `letter`"
    )
    section_numbers: SectionNumbers = key(
        "The protocol's section numbers; by default those of ICH M11.",
        SectionNumbers.model_construct(),
    )
    word_template: Name | None = key("A company `.docx` or `.dotx`, relative to the spec.", None)
    templates: Name | None = key("A folder of text templates that override the bundled ones.", None)
    fonts: Name | None = key("A folder of fonts for characters that the bundled ones lack.", None)


class SpecFile(Section):
    spec_version: Annotated[int, whole(1, 10**6)] = key("The version of this format.", SPEC_VERSION)
    study: Study = key("Facts about the study. None is ever invented.")
    doses: Doses = key("The planned doses.")
    design: Design = key("The primary design.")
    insertion: Annotated[Insertion | None, or_none] = key(
        "One mid-trial dose insertion. `insertion: {}` takes every default.", None, shown="none"
    )
    data: Data = key("How to read the trial's data files.", Data.model_construct())
    scenarios: list[Scenario] | None = key(
        "True rates under which to evaluate the designs.",
        None,
        shown="the MTD at each dose and in each gap in turn, then all doses too toxic",
    )
    random_scenarios: RandomScenarios | None = key("The paper's random scenarios.", None)
    compare: list[Comparison] | None = key("Other designs to evaluate beside the primary.", None)
    characteristics: Characteristics = key(
        "How operating characteristics are computed.", Characteristics.model_construct()
    )
    documents: Documents = key("The form of the documents.", Documents.model_construct())
