"""What the page calls the spec's keys and their choices."""

import re
from collections.abc import Sequence
from typing import NamedTuple


class DesignName(NamedTuple):
    name: str
    use: str


DESIGNS = {
    "boin": DesignName("BOIN", "Finds the MTD from a simple table. The usual choice."),
    "3+3": DesignName("3+3", "The traditional rule, with no target of its own."),
    "boin-et": DesignName("BOIN-ET", "Uses responses as well as DLTs, to find the best dose."),
    "boin12": DesignName("BOIN12", "Finds the best dose by scoring benefit against harm."),
    "keyboard": DesignName("Keyboard", "Close to BOIN; use it to state a target interval."),
    "mtpi-2": DesignName("mTPI-2", "Keyboard’s rule, where a sponsor knows it by this name."),
    "mtpi": DesignName("mTPI", "To match an older protocol; slow to de-escalate."),
    "i3+3": DesignName("i3+3", "A rule like 3+3’s, for any target and cohort size."),
    "crm": DesignName("CRM", "A one-parameter model, so that all doses share data."),
    "blrm": DesignName("BLRM", "A logistic model that limits the chance of an overdose."),
}

LABELS = {
    "spec_version": "Version of the format",
    "study.id": "Study number",
    "study.title": "Title",
    "study.drug": "Study drug",
    "study.version": "Document version",
    "study.date": "Date of this version",
    "study.dlt_window_days": "DLT window (days)",
    "study.response_window_days": "Response window (days)",
    "study.dlt_definition": "What counts as a DLT",
    "study.response_definition": "What counts as a response",
    "study.evaluability": "Who is evaluable",
    "study.phase2_dose": "Choice of the phase II dose",
    "study.history": "Version history",
    "doses.levels": "Planned doses",
    "doses.start": "Starting dose",
    "doses.added": "Further doses added during the trial",
    "design.type": "Design",
    "design.target_toxicity": "Target DLT rate",
    "design.target_efficacy": "Target response rate",
    "design.max_patients": "Sample size",
    "design.max_per_dose": "Most at one dose",
    "design.stop_at": "Stop when staying at",
    "design.low_toxicity": "DLT rate that is too low",
    "design.high_toxicity": "DLT rate that is too high",
    "design.low_efficacy": "Response rate that is too low",
    "design.elimination_cutoff": "Elimination cut-off",
    "design.futility_cutoff": "Futility cut-off",
    "design.extra_safe_offset": "Stricter cut-off at the lowest dose",
    "design.bound_mtd": "Keep the MTD below the de-escalation boundary",
    "design.isotonic": "Isotonic estimator",
    "design.titration": "Accelerated titration",
    "design.titration.cap": "Highest dose for a single participant",
    "design.titration.grade2_events": "Grade 2 events that end it",
    "design.cutoffs": "Your own cut-offs",
    "design.interval": "Target interval",
    "design.pending": "Decide while outcomes are pending",
    "design.pending.min_complete": "Share that must have finished",
    "design.pending.min_follow_up": "Follow-up needed to escalate",
    "design.pending.time_prior": "Timing of DLTs in the window",
    "design.prior": "Prior information at the planned doses",
    "design.prior.toxicity": "Prior DLT rates",
    "design.prior.efficacy": "Prior response rates",
    "design.prior.ess": "Effective sample size",
    "design.prior.efficacy_ess": "Effective sample size for responses",
    "design.select_untried": "Allow an untried dose as the MTD",
    "design.boundaries": "Your own boundaries",
    "design.obd_method": "How the OBD is chosen",
    "design.obd_min_responses": "Fewest responses at the OBD",
    "design.utility.neither": "Score of no DLT and no response",
    "design.utility.both": "Score of a DLT and a response",
    "design.safeguards.min_to_escalate": "Fewest to escalate",
    "design.safeguards.min_at_selection": "Fewest at the selected dose",
    "design.safeguards.count_every_dlt": "A participant with a DLT is always evaluable",
    "design.safeguards.close_if_blocked": "Close a dose that has no lower dose to fall back on",
    "design.safeguards.compare_safely": "Do not return to a dose that calls for de-escalation",
    "design.crm.skeleton": "Skeleton",
    "design.crm.half_width": "Half-width",
    "design.crm.prior_mtd": "Expected MTD",
    "design.crm.stop_cutoff": "Cut-off to stop for toxicity",
    "design.blrm.max_step": "Largest step, as a ratio",
    "design.blrm.declare": "Declare the MTD early",
    "design.blrm.declare.at_dose": "Participants at the dose, to declare it the MTD",
    "design.blrm.declare.on_target": "Chance of being on target, to declare the MTD",
    "design.blrm.declare.total": "Participants in the trial, to declare the MTD",
    "insertion": "Dose insertion",
    "insertion.candidates": "Doses that may be inserted",
    "insertion.max_patients": "Sample size with insertion",
    "insertion.max_skeleton": "Highest predicted DLT rate to insert",
    "insertion.blrm": "Model that predicts the new dose’s DLT rate",
    "backfill.max_per_dose": "Most at a backfilled dose",
    "backfill.max_patients": "Most backfill in all",
    "backfill.needs_response": "Only from a dose that has shown a response",
    "backfill.never_bolder": "Pooled counts never make the decision less cautious",
    "timing": "Duration",
    "timing.accrual_per_month": "Accrual per month",
    "timing.when_paused": "Arrivals with no place",
    "timing.late_share": "Share of late events",
    "comparison": "Randomised comparison of two doses",
    "comparison.design": "Design of the comparison",
    "comparison.toxicity.acceptable": "Acceptable DLT rate",
    "comparison.toxicity.unacceptable": "Unacceptable DLT rate",
    "comparison.response.acceptable": "Promising response rate",
    "comparison.response.unacceptable": "Response rate of no interest",
    "comparison.alpha": "Type I error",
    "comparison.margin": "Gain in response that matters",
    "comparison.correct_low": "Chance of rightly taking the lower",
    "comparison.correct_high": "Chance of rightly taking the higher",
    "expansion": "Expansion cohort",
    "expansion.response.acceptable": "Promising response rate",
    "expansion.response.unacceptable": "Response rate of no interest",
    "expansion.alpha": "Type I error",
    "expansion.response": "Response rates",
    "comparison.response": "Response rates",
    "comparison.toxicity": "DLT rates",
    "expansion.design": "Design of the cohort",
    "expansion.patients": "Participants",
    "expansion.monitoring": "Stop the cohort for too many DLTs",
    "expansion.monitoring.acceptable": "Acceptable DLT rate",
    "expansion.monitoring.alpha": "Chance of stopping at that rate",
    "scenarios": "Scenario",
    "scenarios.toxicity": "DLT rates",
    "scenarios.efficacy": "Response rates",
    "compare": "Comparator",
    "calibrate": "Search",
    "calibrate.vary": "Settings to try",
    "calibrate.require": "Requirement",
    "calibrate.require.over": "Where",
    "characteristics": "Computation",
    "characteristics.trials": "Simulated trials a scenario",
    "data": "How data files are read",
    "data.values": "Meanings of values",
    "data.where": "Keep only these rows",
    "data.ignore": "Ignored columns",
    "data.ignore_sheets": "Ignored sheets",
    "data.blank_is_no": "Columns where a blank means no",
    "data.late_dlts": "DLTs after the window",
    "data.doses_are": "Numbers in the dose column",
    "data.marked_rows": "Hidden and struck-through rows",
    "documents": "Form of the documents",
    "meetings": "Meeting",
}

CHOICES = {
    **{kind: design.name for kind, design in DESIGNS.items()},
    "none": "No borrowing",
    "fixed": "Fixed",
    "mixture-best": "Best part of a mixture",
    "simon": "Simon’s two-stage design",
    "bop2": "BOP2",
    "merit": "MERIT: tests toxicity and response",
    "rose": "ROSE: selects by response",
    "empiric": "Power (empiric)",
    "auto": "Exact where possible",
    "a4": "A4",
    "dmy": "Day first",
    "mdy": "Month first",
}

ROLES = {
    "patient": "Participant",
    "cohort": "Cohort",
    "dose": "Dose",
    "dlt": "DLT",
    "response": "Response",
    "evaluable": "Evaluable",
    "not_evaluable": "Not evaluable",
    "start_date": "Date of first dose",
    "dlt_date": "Date of DLT",
    "response_date": "Date of response",
    "end_date": "Date of withdrawal or death",
    "last_seen": "Last day covered by the data",
    "dlt_term": "Description of the DLT",
    "site": "Site",
    "study": "Study",
    "level": "Dose level",
    "unit": "Dose unit",
    "schedule": "Schedule",
    "grade2": "Grade 2 event",
    "backfill": "Backfill",
    "stage": "Stage of the trial",
    "patients": "Cohort: number of participants",
    "evaluated": "Cohort: number evaluable",
    "uncounted_dlts": "Cohort: DLTs of those not evaluable",
    "uncounted_responses": "Cohort: responses of those not evaluable",
}

CAUTIONS = {
    "toxic_next_dose": "The next dose’s own counts call for de-escalation",
    "no_dlt_deescalation": "The rules de-escalate without a DLT",
    "borrowing_changed_move": "Borrowing changes the decision",
    "high_skeleton": "The inserted dose is predicted to be too toxic",
    "skipped_dose": "A dose is skipped",
    "toxic_lower_dose": "A lower dose’s counts call for de-escalation",
    "pooling_bolder": "Pooled counts give a less cautious decision",
    "near_the_limit": "A chance near the overdose limit settles the dose",
    "thin_selection": "The selected dose rests on few data",
    "toxic_selection": "The selected dose’s counts call for de-escalation",
}

MEASURES = {
    "correct_mtd": "Chance of the correct MTD",
    "above_mtd": "Chance of an MTD that is too high",
    "no_mtd": "Chance of no MTD",
    "correct_obd": "Chance of the correct OBD",
    "no_obd": "Chance of no OBD",
    "sample_size": "Mean sample size",
    "treated_above_mtd": "Share treated above the MTD",
    "over_60_above_mtd": "Chance that over 60% are treated above the MTD",
    "over_80_above_mtd": "Chance that over 80% are treated above the MTD",
    "no_mtd_toxicity": "Chance of no MTD because of toxicity",
    "no_mtd_other": "Chance of no MTD for another reason",
    "accuracy": "Accuracy index",
    "insertion": "Chance that a dose is inserted",
    "duration_months": "Mean duration in months",
    "turned_away": "Mean number turned away",
    "comparison_correct": "Chance that the comparison ends at the right dose",
    "comparison_no_dose": "Chance that the comparison selects no dose",
    "total_sample_size": "Mean size of the whole programme",
    "benchmark_correct": "Benchmark’s chance of the correct MTD",
    "benchmark_accuracy": "Benchmark’s accuracy index",
    **{kind: f"Caution: {text[0].lower()}{text[1:]}" for kind, text in CAUTIONS.items()},
}

_ABBREVIATIONS = re.compile(r"\b(dlt|mtd|obd|ess|crm|blrm|sd|id)(s?)\b")


def in_words(name: str) -> str:
    words = _ABBREVIATIONS.sub(lambda m: m[1].upper() + m[2], re.sub("[_-]", " ", name))
    return words[:1].upper() + words[1:]


def label_of(path: Sequence[str]) -> str:
    """A comparator's or a search's setting has the name of the setting that it changes."""
    key = ".".join(part for part in path if not part.isdecimal())
    key = re.sub(r"^(compare|calibrate\.vary)\.(?=design|insertion|backfill|timing)", "", key)
    last = key.rpartition(".")[2]
    is_role = key.startswith("data.columns.")
    return (ROLES.get(last) if is_role else LABELS.get(key)) or in_words(last)


def choice_name(value: str) -> str:
    return CHOICES.get(value) or in_words(value)
