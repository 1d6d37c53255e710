"""Check the stages that follow escalation, and find the design that each asks for."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, pairwise

from designs.design import Design
from designs.next_stage import bop2, merit, monitoring, rose, simon
from designs.next_stage.comparison import Comparison
from designs.next_stage.expansion import Expansion
from designs.next_stage.outcomes import MOST_PARTICIPANTS, Limits, NoDesignError
from designs.next_stage.programme import COMPARISON, ESCALATION, Programme
from designs.trial.settings import Utility
from reportgen import limits
from reportgen.inputs.specs import design_keys, schema, stage_keys
from reportgen.inputs.specs.data_section import stage_key
from reportgen.inputs.specs.over_doses import listed
from reportgen.inputs.specs.report import Report
from reportgen.inputs.specs.yaml_tree import KeyPath
from reportgen.numbers import listing, plain
from reportgen.problems import quoted

_Keys = stage_keys.Expansion | stage_keys.RandomisedComparison
# The keys that each design needs, and the further ones that it takes.
_KEYS = {
    "simon": (("response", "alpha", "power"), ("criterion",)),
    "bop2": (("response", "alpha", "looks"), ()),
    "fixed": (("patients",), ()),
    "merit": (("toxicity", "response", "alpha", "power"), ("power_kind", "pooling", "correlation")),
    "rose": (("response", "margin", "correct_low", "correct_high"), ()),
}
_OF_ANY_DESIGN = ("name", "dose", "design", "monitoring")
_TOO_LARGE = f"no design of up to {MOST_PARTICIPANTS} participants meets this"


def unusable_stage_keys(design: str) -> set[tuple[str, ...]]:
    """The keys that only other designs of a stage take, by their paths within the stage."""
    if design not in _KEYS:
        return set()
    taken = {kind: {*needed, *further} for kind, (needed, further) in _KEYS.items()}
    others = {(name,) for names in taken.values() for name in names - taken[design]}
    return {*others, *[("response", "unacceptable")] * (design == "rose")}


def read_programme(report: Report, spec: schema.SpecFile, design: Design | None) -> Programme:
    """The stages that are sound; the report has the problems of the others."""
    given = spec.expansion or []
    if len(given) > limits.EXPANSION_COHORTS:
        message = f"has more than the limit of {limits.EXPANSION_COHORTS} cohorts; list fewer"
        report.error(("expansion",), message)
        return Programme()
    _check_names(report, given)
    cohorts = [_cohort(report, ("expansion", i), each, design) for i, each in enumerate(given)]
    scores = spec.design and spec.design.utility
    utility = Utility(**dict(scores)) if scores else Utility()
    comparison = _comparison(report, spec.comparison, utility) if spec.comparison else None
    if comparison and design and len(design.doses) < 2:
        report.error(("comparison",), "needs at least two planned doses; add one, or remove this")
    programme = Programme(tuple(filter(None, cohorts)), comparison)
    _check_other_sections(report, spec, programme)
    return programme


def _check_other_sections(report: Report, spec: schema.SpecFile, programme: Programme) -> None:
    cohorts = [cohort.name for cohort in spec.expansion or () if cohort.name]
    names = [ESCALATION, *[COMPARISON] * bool(spec.comparison), *cohorts]
    for name in dict(((spec.data and spec.data.values) or {}).get("stage", {})):
        if stage_key(name) not in map(stage_key, names):
            message = f"is not a stage of this spec; use {listing(map(quoted, names), 'or')}"
            report.error(("data", "values", "stage", name), message)
    days = spec.study and not spec.study.response_window_days and spec.study.dlt_window_days
    if programme.tests_response and days:
        message = f"is not given, so only a response within {days} days counts"
        report.warn(("study", "response_window_days"), f"{message}; add it if that is too short")


def is_merit(spec: schema.SpecFile) -> bool:
    """Whether the comparison chooses by the scores under `design.utility`."""
    return bool(spec.comparison and spec.comparison.design == "merit")


def without_scores(keys: design_keys.Design) -> design_keys.Design:
    """Without `utility` if escalation has no use for it, since it is then the comparison's alone."""
    is_used = keys.type == "boin12" or keys.obd_method in ("weighted", "scored")
    return keys if is_used else keys.model_copy(update={"utility": None})


def usual_response_rate(programme: Programme) -> float | None:
    """The first acceptable rate that a stage names, for the standard scenarios."""
    rates = (getattr(stage, "response", None) for stage in programme.stages.values())
    return next((r.acceptable if isinstance(r, Limits) else r for r in rates if r), None)


def _check_names(report: Report, given: Sequence[stage_keys.Expansion]) -> None:
    taken = [stage_key(ESCALATION), stage_key(COMPARISON)]
    for index, cohort in enumerate(given):
        if cohort.name and stage_key(cohort.name) in taken:
            message = f"{quoted(cohort.name)} names another stage; choose another name"
            report.error(("expansion", index, "name"), message)
        taken += [stage_key(cohort.name)] if cohort.name else []


def _is_sound(report: Report, path: KeyPath, given: _Keys) -> bool:
    """Checks the keys against the design and each other."""
    if given.design:
        needed, further = _KEYS[given.design]
        for name in needed:
            if getattr(given, name) is None and not _has_fault(report, (*path, name)):
                report.error((*path, name), f"is missing, and {given.design} needs it; add it")
        for name in sorted(given.model_fields_set - {*needed, *further, *_OF_ANY_DESIGN}):
            report.error((*path, name), f"is not used by the design {given.design}; remove it")
    if (rates := given.response) and given.design not in (None, "fixed"):
        place = (*path, "response", "unacceptable")
        if given.design == "rose" and rates.unacceptable:
            report.error(place, "is not used by the design rose, which has `margin`; remove it")
        elif given.design != "rose" and not (rates.unacceptable or report.has_error(place)):
            report.error(place, "is missing; add it")
        else:
            _check_rising(report, (*path, "response"), rates, "unacceptable", "acceptable")
    if given.alpha and given.power and given.power <= given.alpha:
        message = f"is {plain(given.power)}, which is not above alpha; give a power such as 0.8"
        report.error((*path, "power"), message)
    return not _has_fault(report, path)


def _has_fault(report: Report, path: KeyPath) -> bool:
    return any(wrong[: len(path)] == tuple(path) for wrong in report.wrong)


def _check_rising(report: Report, path: KeyPath, rates: object, lower: str, upper: str) -> None:
    low, high = getattr(rates, lower), getattr(rates, upper)
    if low and high and low >= high:
        message = f"{lower} ({plain(low)}) must be below {upper} ({plain(high)})"
        report.error(path, f"{message}; `acceptable` is always the good rate, so correct the two")


def _check_looks(report: Report, path: KeyPath, looks: Sequence[int] | None) -> None:
    if looks is not None and (not looks or any(a >= b for a, b in pairwise(looks))):
        report.error(path, "must be rising numbers of participants, such as [10, 20, 30]")


@contextmanager
def _refusing(report: Report, path: KeyPath, message: str) -> Iterator[None]:
    try:
        yield
    except NoDesignError:
        report.error(path, message)


def _cohort(
    report: Report, path: KeyPath, given: stage_keys.Expansion, design: Design | None
) -> Expansion | None:
    _check_looks(report, (*path, "looks"), given.looks)
    if given.monitoring:
        _check_looks(report, (*path, "monitoring", "looks"), given.monitoring.looks)
    if design and given.dose:
        doses = sorted({*design.doses, *(a.dose for a in design.settings.added_doses or ())})
        if given.dose not in doses:
            message = f"{plain(given.dose)} is not a dose of the trial; give one of {listed(doses)}"
            report.error((*path, "dose"), f"{message}, or write selected")
    if not _is_sound(report, path, given):
        return None
    mend = "lower the power, raise alpha, or set the two response rates further apart"
    refusal = f"{_TOO_LARGE}; {mend}"
    if given.design == "bop2":
        refusal = "no BOP2 boundary keeps to alpha at these looks; raise alpha or the last look"
    with _refusing(report, path, refusal):
        cohort = _designed(given)
        return _monitored(report, (*path, "monitoring"), cohort, given.monitoring)
    return None


def _designed(given: stage_keys.Expansion) -> Expansion:
    if not (given.response and given.alpha):
        return Expansion(given.name, given.dose, "fixed", (given.patients or 0,), (-1,))
    response = Limits(**dict(given.response))
    if given.looks:
        looks, criterion = tuple(given.looks), None
        cutoffs = bop2.search(response, given.alpha, looks)
    else:
        found = simon.search(response, given.alpha, given.power, given.criterion)
        looks, cutoffs, criterion = (found.n1, found.n), (found.r1, found.r), given.criterion
    asked = response, given.alpha, given.power, criterion
    return Expansion(given.name, given.dose, given.design, looks, cutoffs, None, *asked)


def _monitored(
    report: Report, path: KeyPath, cohort: Expansion, given: stage_keys.Monitoring | None
) -> Expansion | None:
    if given is None:
        return cohort
    looks = tuple(given.looks or range(1, cohort.size + 1))
    if looks[-1] > cohort.size:
        message = (
            f"goes beyond the cohort's {cohort.size} participants; end at that number or before"
        )
        report.error((*path, "looks"), message)
        return None
    with _refusing(report, path, "could never stop so small a cohort; raise its alpha"):
        return replace(cohort, monitoring=monitoring.search(given.acceptable, given.alpha, looks))
    return None


def _comparison(
    report: Report, given: stage_keys.RandomisedComparison, utility: Utility
) -> Comparison | None:
    path, wanted = ("comparison",), given.response and given.response.acceptable
    if given.toxicity:
        _check_rising(report, (*path, "toxicity"), given.toxicity, "acceptable", "unacceptable")
    if given.margin and wanted and given.margin >= wanted:
        message = f"must be below response.acceptable ({plain(wanted)}), the higher dose's rate"
        report.error((*path, "margin"), message)
    if not _is_sound(report, path, given):
        return None
    if given.toxicity and given.alpha and given.power:
        mend = "lower the power, raise alpha, or set each pair of rates further apart"
        asked = {name: getattr(given, name) for name in chain(*_KEYS["merit"])}
        asked |= {name: Limits(**dict(asked[name])) for name in ("toxicity", "response")}
        with _refusing(report, path, f"{_TOO_LARGE}; {mend}"):
            return merit.search(merit.Merit(0, 0, 0, **asked, utility=utility))
        return None
    with _refusing(report, path, f"{_TOO_LARGE}; widen the margin, or lower the two chances"):
        return rose.search(wanted, given.margin, given.correct_low, given.correct_high)
    return None
