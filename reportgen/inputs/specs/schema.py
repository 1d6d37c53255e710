"""The keys of a spec. docs/spec.md and docs/spec.schema.json are generated from them."""

import re
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    model_validator,
)

from designs.characteristics.random_scenarios import SHAPES
from reportgen import limits
from reportgen.inputs.specs.data_keys import Data
from reportgen.inputs.specs.design_keys import Backfill, Design, Insertion, Timing
from reportgen.inputs.specs.meeting_keys import Meeting
from reportgen.inputs.specs.section import Section, key
from reportgen.inputs.specs.stage_keys import Expansion, RandomisedComparison
from reportgen.inputs.specs.values import (
    Amount,
    Date,
    Dose,
    Flag,
    Name,
    Participants,
    Rates,
    Share,
    Text,
    between,
    on_or_off,
    one_of,
    one_or_more,
    or_none,
    whole,
)

SPEC_VERSION = 1
FORMATS = ("docx", "pdf", "md")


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
    response_window_days: Annotated[int, whole(1, 3650)] | None = key(
        "The time within which a response counts.", None, shown="`dlt_window_days`"
    )
    dlt_definition: Text | None = key(
        "What counts as a dose-limiting toxicity (DLT).", None, shown="a placeholder"
    )
    response_definition: Text | None = key(
        "What counts as a response, if any rule uses responses.", None, shown="a placeholder"
    )
    evaluability: Text | None = key("Who is evaluable.", None, shown="a placeholder")
    starting_dose_rationale: Text | None = key("Why the trial starts at that dose.", None)
    target_rationale: Text | None = key("Why the target DLT rate has the value that it has.", None)
    toxicity_grading: Text | None = key(
        "How adverse events are graded, such as the version of CTCAE.", None
    )
    dose_changes: Text | None = key("Whether and how a participant's own dose may change.", None)
    phase2_dose: Text | None = key("How the dose for phase II will be recommended.", None)
    staggering: Text | None = key("How first doses are spaced within a cohort.", None)
    pause_rules: Text | None = key("Events that pause the trial, apart from DLT counts.", None)
    committee_members: Text | None = key("Who sits on the committee.", None)
    committee: Annotated[Name, AfterValidator(lambda name: re.sub(r"^[Tt]he ", "", name))] = key(
        "The body that makes dosing decisions.", "safety review committee"
    )
    approvers: list[Approver] = key(
        "Who signs the SAP: names, or a `name` and `role` each.", [], shown="blank lines"
    )
    history: list[Revision] = key("The SAP's version history.", [], shown="this version alone")


class Added(Section):
    dose: Amount = key("Its amount.")
    after_cohort: Participants = key("The last cohort before it was added, counted from 1.")
    label: Name | None = key("Its name.", None)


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
    added: list[Added] = key(
        "Doses that the committee has added beside the one inserted. They borrow nothing.",
        [],
        shown="none",
    )


class Scenario(Section):
    name: Name = key("A short name.")
    toxicity: Rates = key(
        "True DLT rates: a list over the planned doses, or a map from dose to rate."
    )
    efficacy: Rates | None = key(
        "True response rates.", None, shown="required if any rule uses responses"
    )
    correlation: Annotated[float, between(-1, 1)] = key(
        "Of the two normal variables whose lower tails give a DLT and a response.", 0.0
    )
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
    backfill: Annotated[dict[str, Any] | None, on_or_off] = key("`backfill` keys, likewise.", {})
    timing: Annotated[dict[str, Any] | None, or_none] = key("`timing` keys, likewise.", {})


class Vary(Section):
    design: dict[str, Any] = key("`design` keys, each with a list of values to try.", {})
    insertion: Annotated[dict[str, Any] | None, or_none] = key("`insertion` keys, likewise.", {})
    backfill: Annotated[dict[str, Any] | None, on_or_off] = key("`backfill` keys, likewise.", {})
    timing: Annotated[dict[str, Any] | None, or_none] = key("`timing` keys, likewise.", {})


class Requirement(Section):
    measure: Name = key("Any single number of an `oc` result, or a kind of caution.")
    over: Name = key("`mean` or `worst` over the scenarios, or one scenario's name.", "mean")
    at_least: Annotated[float, between(-1e6, 1e6)] | None = key("Chances are fractions.", None)
    at_most: Annotated[float, between(-1e6, 1e6)] | None = key("Likewise.", None)


class Calibrate(Section):
    vary: Vary = key("The grid of designs.")
    require: list[Requirement] = key("What a design must meet.", [], shown="nothing")
    minimise: Name | None = key(
        "The measure to make least, as a mean over the scenarios.", None, shown="`sample_size`"
    )
    maximise: Name | None = key("Or the one to make most.", None)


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
    backfill: Annotated[Backfill | None, on_or_off] = key(
        "Fill lower doses while a cohort is followed (BOIN). `backfill: {}` takes every default.",
        None,
        shown="none",
    )
    timing: Annotated[Timing | None, or_none] = key(
        "Accrual, from which each design's duration is simulated.", None, shown="none"
    )
    comparison: Annotated[RandomisedComparison | None, or_none] = key(
        "After escalation, a randomised comparison of the selected dose and the next lower one.",
        None,
    )
    expansion: list[Expansion] | None = key("Expansion cohorts, which follow escalation.", None)
    data: Data = key("How to read the trial's data files.", Data.model_construct())
    scenarios: list[Scenario] | None = key(
        "True rates under which to evaluate the designs.",
        None,
        shown="the MTD at each dose and in each gap in turn, then all doses too toxic",
    )
    random_scenarios: RandomScenarios | None = key("The paper's random scenarios.", None)
    compare: list[Comparison] | None = key("Other designs to evaluate beside the primary.", None)
    calibrate: Calibrate | None = key("A search for the best design.", None)
    characteristics: Characteristics = key(
        "How operating characteristics are computed.", Characteristics.model_construct()
    )
    documents: Documents = key("The form of the documents.", Documents.model_construct())
    meetings: list[Meeting] | None = key(
        "The trial's record. `reportgen record` writes it, an entry for each meeting.", None
    )
