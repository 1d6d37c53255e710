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
    name: Name | None = key(
        "Give the name of the person who signs the statistical analysis plan.",
        None,
        shown="a blank line",
    )
    role: Name | None = key(
        "Give this person's role, such as trial statistician. It is printed beside the signature.",
        None,
        shown="a blank line",
    )

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: Any) -> Any:
        return {"name": data} if isinstance(data, str) else data


class Revision(Section):
    version: Name = key("Give the number or name of this version of the documents, such as 2.0.")
    date: Date | None = key(
        "Give the date of this version of the documents, such as 2027-01-31.", None
    )
    changes: Text = key(
        "Say what changed in this version. If the dosing rules changed, the final report quotes "
        "this as the reason."
    )


class Study(Section):
    id: Name = key(
        "Give the study's identifier, such as its protocol number. It heads every page and names "
        "the output folder."
    )
    title: Name = key("Give the study's full title, as the documents should print it.")
    drug: Name = key("Give the name of the study drug, as it should read within a sentence.")
    sponsor: Name | None = key(
        "Give the sponsor's name. It is printed at the front of the statistical analysis plan.",
        None,
    )
    version: Name | None = key(
        "Give the version of the documents, such as 1.0. It is printed in their page headers.",
        None,
        shown="a highlighted placeholder",
    )
    date: Date | None = key(
        "Give the date of the current version of the documents, such as 2027-01-31.",
        None,
        shown="a highlighted placeholder",
    )
    dlt_window_days: Annotated[int, whole(1, 3650)] | None = key(
        "Give the length of the DLT observation period, in days after a participant's first dose. "
        "It is needed to simulate the trial's duration, to decide with outcomes pending and to "
        "backfill.",
        None,
        shown="a highlighted placeholder",
    )
    response_window_days: Annotated[int, whole(1, 3650)] | None = key(
        "Give the number of days after a participant's first dose within which a response counts. "
        "It matters only if some rule uses responses.",
        None,
        shown="the DLT observation period",
    )
    dlt_definition: Text | None = key(
        "Say what counts as a dose-limiting toxicity (DLT). The documents print your words, with "
        "any lists in them.",
        None,
        shown="a highlighted placeholder",
    )
    response_definition: Text | None = key(
        "Say what counts as a response. The documents print your words if any rule uses responses.",
        None,
        shown="a highlighted placeholder",
    )
    evaluability: Text | None = key(
        "Say what makes a participant evaluable, and so counted in dosing decisions. The "
        "documents print your words, but it is the data file that marks who is evaluable.",
        None,
        shown="a highlighted placeholder",
    )
    starting_dose_rationale: Text | None = key(
        "Explain why the starting dose was chosen. The protocol prints this after the description "
        "of the design.",
        None,
    )
    target_rationale: Text | None = key(
        "Explain why the target DLT rate was chosen. The protocol prints this after the "
        "description of the design.",
        None,
    )
    toxicity_grading: Text | None = key(
        "Say how adverse events are graded, such as by which version of CTCAE. This is printed "
        "after the definition of a DLT.",
        None,
    )
    dose_changes: Text | None = key(
        "Say whether and how a participant's own dose may be reduced or raised. This is printed "
        "after the steps of dose assignment, and changes no calculation.",
        None,
    )
    phase2_dose: Text | None = key(
        "Say how the dose for phase II will be recommended. This is printed after the rule for "
        "selecting the MTD.",
        None,
    )
    staggering: Text | None = key(
        "Say how first doses are spaced in time within a cohort. This is printed after the steps "
        "of dose assignment, and does not enter the simulated duration.",
        None,
    )
    pause_rules: Text | None = key(
        "Say which events pause the trial, apart from the DLT counts. This is printed after the "
        "stopping rules, and changes no calculation.",
        None,
    )
    committee_members: Text | None = key(
        "Say who sits on the committee that makes dosing decisions. This is printed after the "
        "committee's powers.",
        None,
    )
    committee: Annotated[Name, AfterValidator(lambda name: re.sub(r"^[Tt]he ", "", name))] = key(
        "Give the name of the body that makes dosing decisions, as it should read within a "
        "sentence.",
        "safety review committee",
    )
    approvers: list[Approver] = key(
        "List the people who sign the statistical analysis plan. Each gets a line for a "
        "signature, with a name and a role.",
        [],
        shown="blank lines for an author, a reviewer and an approver",
    )
    history: list[Revision] = key(
        "List the versions of the documents, for the version history in the statistical analysis "
        "plan.",
        [],
        shown="the current version alone",
    )


class Added(Section):
    dose: Amount = key("Give the amount of the added dose, in the same unit as the planned doses.")
    after_cohort: Participants = key(
        "Give the number of the last cohort that was treated before this dose was added, counting "
        "the first cohort as 1. The dose is available from the next cohort on."
    )
    label: Name | None = key(
        "Give the protocol's name for the added dose, such as DL2a, if it has one.", None
    )


class Doses(Section):
    levels: list[Amount] = key(
        "List the amounts of the planned doses from lowest to highest, such as `[10, 20, 40, 80]`."
    )
    labels: list[Name] | None = key(
        "List the protocol's name for each planned dose, from lowest to highest, such as "
        "`[DL-1, DL1, DL2]`. The documents print these names, and you may use them in place of "
        "amounts in the settings and the data.",
        None,
    )
    unit: Name = key(
        "Give the unit of every dose, such as mg or µg/kg. Units are never converted, so the data "
        "must use the same one."
    )
    start: Dose | None = key(
        "Give the dose that the first cohort receives. It must be a planned dose, given by its "
        "amount or label and not by its position in the list.",
        None,
        shown="the lowest planned dose",
    )
    schedule: Name | None = key(
        "Say how often the drug is given, such as twice daily. This is printed with the doses, "
        "and any schedule in the data is checked against it.",
        None,
    )
    added: list[Added] = key(
        "List any new doses that the committee has added during the trial, other than the one "
        "dose that may be inserted. An added dose is treated like a planned one and borrows no "
        "information. A CRM cannot take one.",
        [],
        shown="none",
    )


class Scenario(Section):
    name: Name = key("Give the scenario a short name of its own, for tables and figures.")
    toxicity: Rates = key(
        "List the true DLT rate at each planned dose, from lowest to highest, such as "
        "`[0.05, 0.15, 0.3]`. The rate at a dose in between is interpolated, unless you give the "
        "rates by dose and include it, as in `{10: 0.05, 20: 0.15, 30: 0.2, 40: 0.3}`."
    )
    efficacy: Rates | None = key(
        "List the true response rate at each planned dose, from lowest to highest, such as "
        "`[0.1, 0.3, 0.5]`. You may instead give the rates by dose, as in "
        "`{10: 0.1, 20: 0.3, 40: 0.5}`.",
        None,
        shown="required if any rule uses responses",
    )
    correlation: Annotated[float, between(-1, 1)] = key(
        "This sets how strongly a DLT and a response go together in one participant, from −1 to "
        "1, where 0 makes them independent. It is the correlation of two latent normal variables, "
        "and not of the yes-or-no outcomes themselves.",
        0.0,
    )
    true_mtd: Dose | None = key(
        "Give the dose that counts as the correct MTD in this scenario, if you want to overrule "
        "the default. By default no dose is correct when the lowest one has a DLT rate above the "
        "design's `high_toxicity`.",
        None,
        shown="the dose whose DLT rate is closest to the target",
    )
    true_obd: Dose | None = key(
        "Give the dose that counts as the correct optimal biological dose (OBD) in this scenario, "
        "if you want to overrule the default.",
        None,
        shown="the best dose by the design's own criterion",
    )


Spread = Annotated[float, between(0, 5)]
Shift = Annotated[float, between(-5, 5)]


class RandomScenarios(Section):
    count: Annotated[int, whole(1, limits.RANDOM_SCENARIOS)] = key(
        "Give the number of random scenarios to draw. One trial is simulated in each.", 10_000
    )
    efficacy_shape: Annotated[list[Annotated[str, one_of(*SHAPES)]], one_or_more] = key(
        "Choose the shape of the random dose-response curves: `monotone` rises with dose, and "
        "`unimodal` rises to a peak and then falls. List both to get results for each. This "
        "matters only if a design uses responses.",
        ["monotone"],
    )
    target_sd: Spread = key(
        "Each random toxicity curve is built around a point between two planned doses whose DLT "
        "rate is drawn near the target. This is the standard deviation of that draw on the probit "
        "scale (σ0).",
        0.05,
    )
    mean_below: Shift | None = key(
        "Below the target, each step down a random toxicity curve is the square of a normal draw, "
        "on the probit scale. This is the mean of that draw (μ1); a value further from 0 makes "
        "the curve steeper.",
        None,
        shown="the target DLT rate − 0.5",
    )
    sd_below: Spread = key(
        "Below the target, each step down a random toxicity curve is the square of a normal draw, "
        "on the probit scale. This is the standard deviation of that draw (σ1); a larger value "
        "makes the steps larger and more varied.",
        0.5,
    )
    mean_above: Shift | None = key(
        "Above the target, each step up a random toxicity curve is the square of a normal draw, "
        "on the probit scale. This is the mean of that draw (μ2); a value further from 0 makes "
        "the curve steeper.",
        None,
        shown="the target DLT rate + 0.5",
    )
    sd_above: Spread = key(
        "Above the target, each step up a random toxicity curve is the square of a normal draw, "
        "on the probit scale. This is the standard deviation of that draw (σ2); a larger value "
        "makes the steps larger and more varied.",
        0.5,
    )
    inserted_sd: Spread = key(
        "The true DLT rate of an inserted dose is drawn around the midpoint of its two "
        "neighbours' rates, on the probit scale. This is the standard deviation of that draw (σ*).",
        0.05,
    )
    max_efficacy: Share = key(
        "Give the highest true response rate that a random scenario may have. It must be at least "
        "the target response rate.",
        0.9,
    )
    as_printed: Flag = key(
        "If this is on, an inserted dose's true DLT rate is drawn by the formula as printed in "
        "Yamada et al. (2026), which puts nearly every such rate above 0.5. If it is off, the "
        "rate lies between those of the two neighbouring doses.",
        False,
    )


class Comparison(Section):
    name: Name = key(
        "Give the comparator a short name for tables and figures; the name is only a label and "
        "changes no setting. If the entry tries several values of a key, that key in braces, such "
        "as `{cohort_size}`, is replaced by each value."
    )
    design: dict[str, Any] = key(
        "Give the design settings in which this comparator differs from the main design, such as "
        "`{type: 3+3}`. It takes all others from the main design. A list of values for a setting "
        "makes one comparator for each value.",
        {},
        shown="as in the main design",
    )
    insertion: Annotated[dict[str, Any] | None, or_none] = key(
        "Give the insertion settings in which this comparator differs from the main design, such "
        "as `{borrowing: none}`, or `null` for no insertion. A comparator with settings here may "
        "insert a dose even if the main design does not.",
        {},
        shown="as in the main design",
    )
    backfill: Annotated[dict[str, Any] | None, on_or_off] = key(
        "Give the backfill settings in which this comparator differs from the main design, such "
        "as `{max_per_dose: 9}`, or `null` for no backfill. A comparator with settings here "
        "backfills even if the main design does not.",
        {},
        shown="as in the main design",
    )
    timing: Annotated[dict[str, Any] | None, or_none] = key(
        "Give the accrual settings in which this comparator differs from the main design, such as "
        "`{accrual_per_month: 6}`, or `null` to simulate no duration.",
        {},
        shown="as in the main design",
    )


class Vary(Section):
    design: dict[str, Any] = key(
        "Give the design settings to search over, each with a list of values to try, such as "
        "`{max_patients: [18, 24, 30]}`.",
        {},
    )
    insertion: Annotated[dict[str, Any] | None, or_none] = key(
        "Give the insertion settings to search over, each with a list of values to try, such as "
        "`{discard_threshold: [0, 0.1, 1]}`.",
        {},
    )
    backfill: Annotated[dict[str, Any] | None, on_or_off] = key(
        "Give the backfill settings to search over, each with a list of values to try, such as "
        "`{max_per_dose: [9, 12]}`.",
        {},
    )
    timing: Annotated[dict[str, Any] | None, or_none] = key(
        "Give the accrual settings to search over, each with a list of values to try, such as "
        "`{accrual_per_month: [2, 4]}`.",
        {},
    )


class Requirement(Section):
    measure: Name = key(
        "Name the operating characteristic that must meet a limit, such as `correct_mtd` (the "
        "chance of selecting the true MTD), `above_mtd` (the chance of selecting a higher dose) "
        "or `sample_size` (the mean number of participants). The name of a kind of caution, such "
        "as `toxic_next_dose`, limits how often that caution arises."
    )
    over: Name = key(
        "Say where the limit must hold: `mean` for the average over the scenarios, `worst` for "
        "every scenario, or the name of one scenario.",
        "mean",
    )
    at_least: Annotated[float, between(-1e6, 1e6)] | None = key(
        "Give the lowest value of the measure that a design may have. Write a chance as 0.6 or "
        "60%.",
        None,
    )
    at_most: Annotated[float, between(-1e6, 1e6)] | None = key(
        "Give the highest value of the measure that a design may have. Write a chance as 0.35 or "
        "35%.",
        None,
    )


class Calibrate(Section):
    vary: Vary = key(
        "These are the settings to search over, each with the values to try. Every combination is "
        "evaluated, and all other settings are those of the main design."
    )
    require: list[Requirement] = key(
        "List the limits on operating characteristics that a design must meet to be chosen.",
        [],
        shown="no requirements",
    )
    minimise: Name | None = key(
        "Name the operating characteristic that the best design makes smallest, on average over "
        "the scenarios, such as `sample_size` or `above_mtd`. Give this or `maximise`, but not "
        "both.",
        None,
        shown="`sample_size`",
    )
    maximise: Name | None = key(
        "Name the operating characteristic that the best design makes largest, on average over "
        "the scenarios, such as `correct_mtd`. Give this or `minimise`, but not both.",
        None,
    )


class Characteristics(Section):
    method: Annotated[str, one_of("auto", "exact", "simulation")] = key(
        "Choose how operating characteristics are computed: `exact` enumerates every course that "
        "the trial can take, `simulation` draws random trials, and `auto` is exact unless there "
        "are too many courses. Designs with pending outcomes or backfill, and all durations, are "
        "always simulated.",
        "auto",
    )
    trials: Annotated[int, whole(2, limits.TRIALS)] = key(
        "Give the number of trials to simulate for each design and scenario, wherever results are "
        "simulated. More trials give smaller standard errors and take longer.",
        10_000,
    )
    seed: Annotated[int, whole(0, 2**32 - 1)] = key(
        "Give the whole number that starts the random numbers, for simulation and for the Markov "
        "chain Monte Carlo check of a model. The same seed gives the same results.",
        1,
    )


class SectionNumbers(Section):
    design: Name = key(
        "Give the number of the protocol section that describes the trial design.", "4.1"
    )
    rationale: Name = key(
        "Give the number of the protocol section on the rationale for the design.", "4.2.5"
    )
    stopping_rules: Name = key(
        "Give the number of the protocol section on the trial's stopping rules.", "4.3"
    )
    primary_analysis: Name = key(
        "Give the number of the protocol section on the analyses for the primary objective.", "10.4"
    )
    interim_decisions: Name = key(
        "Give the number of the protocol section on interim analyses, which covers the dosing "
        "decisions.",
        "10.9",
    )
    sample_size: Name = key(
        "Give the number of the protocol section on how the sample size was determined.", "10.11"
    )


class Documents(Section):
    formats: Annotated[list[Annotated[str, one_of(*FORMATS)]], one_or_more] = key(
        "List the formats in which to write each document: `docx` for Word, `pdf` for PDF and "
        "`md` for Markdown.",
        list(FORMATS),
    )
    page_size: Annotated[str, one_of("letter", "a4")] | None = key(
        "Choose the paper size of the documents: `letter` for US Letter, or `a4`.",
        None,
        shown="that of the Word template, or else `letter`",
    )
    section_numbers: SectionNumbers = key(
        "These are the numbers that the generated sections carry in your protocol. The defaults "
        "are those of the ICH M11 protocol template.",
        SectionNumbers.model_construct(),
    )
    word_template: Name | None = key(
        "Give the path of your company's Word template, a .docx or .dotx file, whose styles the "
        "Word documents then take. The path starts from the folder that holds the spec.",
        None,
    )
    templates: Name | None = key(
        "Give the path of a folder of text templates with your own wording, each of which "
        "replaces the built-in template of the same name. The path starts from the folder that "
        "holds the spec.",
        None,
    )
    fonts: Name | None = key(
        "Give the path of a folder of .ttf or .otf fonts, for characters that the built-in fonts "
        "of PDFs and figures lack, such as Chinese. The path starts from the folder that holds "
        "the spec.",
        None,
    )


class SpecFile(Section):
    spec_version: Annotated[int, whole(1, 10**6)] = key(
        "This is the version of the spec's file format, and not of your documents. Leave it at 1.",
        SPEC_VERSION,
    )
    study: Study = key(
        "This section holds the facts about the study and the passages in your own words that the "
        "documents print. If one that they need is left out, they show a highlighted placeholder."
    )
    doses: Doses = key("This section gives the planned doses, their unit and the starting dose.")
    design: Design = key(
        "This section sets the main design: the rule that chooses each cohort's dose, its target "
        "and its sample size."
    )
    insertion: Annotated[Insertion | None, or_none] = key(
        "This section lets the trial insert one new dose between two planned doses, when the "
        "higher of the two proves too toxic. The new dose can borrow information from the doses "
        "already tried (Yamada et al. 2026).",
        None,
        shown="no insertion",
    )
    backfill: Annotated[Backfill | None, on_or_off] = key(
        "This section lets a BOIN trial treat extra participants at lower doses while the current "
        "cohort is being followed. It needs the `timing` section and the length of the DLT "
        "observation period, and cannot be used with pending outcomes, titration or priors at the "
        "planned doses.",
        None,
        shown="no backfill",
    )
    timing: Annotated[Timing | None, or_none] = key(
        "This section describes how participants arrive, so that the trial's duration can be "
        "simulated. It needs the length of the DLT observation period.",
        None,
        shown="no duration is simulated",
    )
    comparison: Annotated[RandomisedComparison | None, or_none] = key(
        "This section adds a randomised comparison after escalation, between the selected dose "
        "and the next lower one. To set other designs beside yours, use `compare` instead.",
        None,
    )
    expansion: list[Expansion] | None = key(
        "List any expansion cohorts, each of which treats new participants at one dose once "
        "escalation has ended.",
        None,
    )
    data: Data = key(
        "This section says how to read the trial's data files: which column holds what, and what "
        "the values mean.",
        Data.model_construct(),
    )
    scenarios: list[Scenario] | None = key(
        "List the scenarios, each a set of true rates by dose, under which the operating "
        "characteristics are computed.",
        None,
        shown="a standard set: the MTD at each dose and in each gap in turn, then all doses too toxic",
    )
    random_scenarios: RandomScenarios | None = key(
        "This section also evaluates the designs over many randomly drawn dose-toxicity curves, "
        "as in Yamada et al. (2026).",
        None,
    )
    compare: list[Comparison] | None = key(
        "List other designs, called comparators, whose operating characteristics are shown beside "
        "those of the main design. A comparator takes every setting of the main design unless it "
        "states its own.",
        None,
    )
    calibrate: Calibrate | None = key(
        "This section sets up a search over a grid of settings, for the best design that meets "
        "your requirements. The search does not itself change the main design.",
        None,
    )
    characteristics: Characteristics = key(
        "This section says whether operating characteristics are computed exactly or simulated, "
        "and with how many trials.",
        Characteristics.model_construct(),
    )
    documents: Documents = key(
        "This section sets the file formats, paper size, section numbers and house style of the "
        "documents.",
        Documents.model_construct(),
    )
    meetings: list[Meeting] | None = key(
        "This is the trial's record, with an entry for each meeting of the committee. The command "
        "`reportgen record` writes the entries, so you need not type them.",
        None,
    )
