"""Read a spec into the designs and scenarios that it describes."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from designs.characteristics.evaluate import Method
from designs.characteristics.random_scenarios import Generator
from designs.characteristics.scenarios import USUAL_RESPONSE_RATE, Scenario, standard_scenarios
from designs.design import Design
from designs.next_stage.programme import Programme
from designs.rules import RULES
from reportgen import limits
from reportgen.inputs.dose_names import DoseNames
from reportgen.inputs.files import FilePath, Source, decode, read_file
from reportgen.inputs.specs import schema
from reportgen.inputs.specs.compare import PRIMARY, compared_designs
from reportgen.inputs.specs.data_keys import section_of_keys
from reportgen.inputs.specs.designs import build_design, planned_levels
from reportgen.inputs.specs.expected_data import ExpectedData, SpecError
from reportgen.inputs.specs.house_style import HouseStyle, read_house_style
from reportgen.inputs.specs.models import check_further_doses
from reportgen.inputs.specs.record import Record, read_record
from reportgen.inputs.specs.report import Report
from reportgen.inputs.specs.scenarios import build_generators, build_scenarios
from reportgen.inputs.specs.search import Search, read_search
from reportgen.inputs.specs.stage_entries import check_stages_remain
from reportgen.inputs.specs.stages import (
    is_merit,
    read_programme,
    usual_response_rate,
    without_scores,
)
from reportgen.inputs.specs.timing import TimeKeys, windows_of
from reportgen.inputs.specs.yaml_tree import KeyPath, Node, parse_yaml
from reportgen.problems import InputError, Problem, quoted

# Runs of high bytes, as Cyrillic or Chinese give, or UTF-8 that a stray byte has spoilt.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0“”‘’–—]{4}|[ÃÂÎ][\x80-\xbf]|â€|â‰|[\x80-\x9f]")
_RESERVED_NAMES = {
    "con",
    "prn",
    "aux",
    "nul",
    *(f"{p}{n}" for p in ("com", "lpt") for n in range(10)),
}


@dataclass(frozen=True)
class Spec:
    source: Source
    report: Report
    study: schema.Study
    names: DoseNames
    expected_data: ExpectedData
    designs: dict[str, Design]  # the primary first; all over the same doses
    scenarios: list[Scenario]
    has_standard_scenarios: bool
    generators: list[Generator]
    method: Method
    documents: schema.Documents
    style: HouseStyle
    record: Record
    search: Search | None = None
    programme: Programme = field(default_factory=Programme)  # what follows escalation

    @property
    def design(self) -> Design:
        return self.designs[PRIMARY]

    @property
    def unit(self) -> str:
        return self.names.unit

    @property
    def warnings(self) -> list[Problem]:
        return list(dict.fromkeys(self.report.warnings))

    @property
    def folder_name(self) -> str:
        """The study's id, as one folder name that every system accepts."""
        name = "".join(c if c.isalnum() or c in "-_. " else "-" for c in self.study.id)[:80]
        name = name.strip(". ") or "study"
        return f"study-{name}" if name.split(".")[0].lower() in _RESERVED_NAMES else name

    def fail(self, path: KeyPath, message: str) -> InputError:
        return InputError(self.report.at(path, message))


def load_spec(path: FilePath, style: HouseStyle | None = None) -> Spec:
    """`style` stands in for the files that the spec points to, when a build has stored them."""
    return parse_spec(read_file(path, limits.SPEC_BYTES), Path(path).parent, style)


def parse_spec(source: Source, folder: Path, style: HouseStyle | None = None) -> Spec:
    report, raw = _open(source)
    spec = report.read(schema.SpecFile, raw, ())
    if (spec.spec_version or 0) > schema.SPEC_VERSION:
        message = f"is {spec.spec_version}, and this release reads version {schema.SPEC_VERSION}"
        raise InputError(report.at(("spec_version",), f"{message}; upgrade reportgen"))

    levels = planned_levels(report, spec.doses)
    time = TimeKeys(windows_of(spec.study), spec.backfill, spec.timing)
    keys = without_scores(spec.design) if is_merit(spec) and spec.design else spec.design
    built = {PRIMARY: build_design(report, keys, spec.insertion, levels, spec.doses, time)}
    built |= compared_designs(report, spec, raw, levels, built[PRIMARY])
    designs = {name: design for name, design in built.items() if design}
    doses = sorted({dose for design in designs.values() for dose in design.doses})
    if len(doses) > limits.ALL_DOSES:
        report.error(
            ("compare",), f"brings the doses past the limit of {limits.ALL_DOSES}; list fewer"
        )

    targets = [d.settings.target_efficacy for d in designs.values() if d.rule.uses_efficacy]
    targets += [USUAL_RESPONSE_RATE for design in designs.values() if design.uses_responses]
    primary_rule = RULES.get(spec.design.type) if spec.design else None
    needs_efficacy = bool(targets) or bool(primary_rule and primary_rule.uses_efficacy)
    known_doses = doses if len(designs) == len(built) else None
    programme, scenarios = read_programme(report, spec, built[PRIMARY]), []
    if spec.scenarios and levels:
        user = "the stage after escalation" if programme.tests_response else None
        user = "a design that uses responses" if needs_efficacy else user
        if needs_efficacy and not any(design.rule.uses_efficacy for design in designs.values()):
            user = "backfill that waits for a response" if targets else user
        scenarios = build_scenarios(report, spec.scenarios, levels, known_doses, user)
    if spec.documents:
        style = style or read_house_style(report, spec.documents, folder)
        if spec.documents.formats == []:
            report.error(("documents", "formats"), "is empty; list at least one of docx, pdf, md")
    expected = _expected_data(report, spec, levels, designs.get(PRIMARY), needs_efficacy)
    is_staged = not any(key[:1] in (("comparison",), ("expansion",)) for key in report.wrong)
    expected = replace(expected, programme=programme) if expected and is_staged else None
    _raise_problems(report, expected)
    assert expected is not None
    record = read_record(report, spec, designs[PRIMARY])
    check_stages_remain(report, record.meetings, programme)
    is_older = bool(style and style.wording.edition <= 2)
    untold = "cannot be told in the older wording that --style gives; remove wording.json there"
    if is_older and record.meetings:
        report.error(("meetings",), untold)
    if is_older and any(design.model for design in designs.values()):
        report.error(("design", "type") if designs[PRIMARY].model else ("compare",), untold)
    if is_older and programme:
        report.error(("comparison",) if programme.comparison else ("expansion",), untold)
    _raise_problems(report, expected)
    expected = replace(expected.with_record(record), told_as_in_1_1=is_older)

    designs = {name: design.with_doses(doses) for name, design in designs.items()}
    primary, target_efficacy = designs[PRIMARY], targets[0] if targets else None
    generators = []
    if spec.random_scenarios:
        generators = build_generators(report, spec.random_scenarios, primary, target_efficacy)
        check_further_doses(report, designs.values())
        _raise_problems(report, expected)
    standard = not scenarios
    scenarios = scenarios or standard_scenarios(
        primary, target_efficacy or usual_response_rate(programme)
    )
    search = read_search(report, spec, raw, scenarios)
    _raise_problems(report, expected)
    how = spec.characteristics
    if how.method == "exact" and any(design.overlaps for design in designs.values()):
        message = "cannot be exact for pending outcomes or backfill, which are simulated"
        report.warn(("characteristics", "method"), message)
    return Spec(
        source,
        report,
        spec.study,
        report.names,
        expected,
        designs,
        scenarios,
        standard,
        generators,
        Method(how.method, how.trials, how.seed),
        spec.documents,
        style or HouseStyle(),
        record,
        search,
        programme,
    )


def _open(source: Source) -> tuple[Report, dict[str, Any]]:
    text, assumed = decode(source)
    code_page_warnings = _check_code_page(source, text) if assumed else []
    tree, problems = parse_yaml(text, source.name)
    raw = tree.plain()
    if not isinstance(raw, dict):
        raise source.fail(
            "is not a spec, which has the sections study, doses and design; "
            "`reportgen init` writes one to start from",
            tree.line,
        )
    report = Report(source.name, tree, _dose_names(source, tree, raw.get("doses")), problems)
    report.warnings.extend(code_page_warnings)
    for path, node in tree.scalars():
        if node.cut:
            message = (
                f"ends at {quoted(node.value)}, since YAML takes {quoted(node.cut)} for a comment"
            )
            report.warn(
                path, f"{message}; if that is part of the text, put quotes around the whole"
            )
    return report, raw


def _dose_names(source: Source, tree: Node, given: Any) -> DoseNames:
    """Read ahead of the rest, which may use them. Their problems are reported with the rest."""
    if not isinstance(given, dict):
        return DoseNames()
    unit = given["unit"].strip() if isinstance(given.get("unit"), str) else ""
    doses = Report(source.name, tree, DoseNames(unit)).read(schema.Doses, given, ())
    levels = tuple(doses.levels or ())
    labels = dict(zip(levels, doses.labels or (), strict=False))
    labels |= {added.dose: added.label for added in doses.added or () if added.label}
    return DoseNames(doses.unit or unit, levels, labels, doses.schedule)


def _expected_data(
    report: Report,
    spec: schema.SpecFile,
    levels: tuple[float, ...] | None,
    design: Design | None,
    takes_responses: bool,
) -> ExpectedData | None:
    """None if the doses or the data section are themselves wrong."""
    if not levels or any(key[:1] in (("doses",), ("data",)) for key in report.wrong):
        return None
    given = spec.design
    rule = RULES.get(given.type) if given else None
    listed = spec.insertion.candidates if spec.insertion else None
    further = (given and given.blrm and given.blrm.further_doses) or ()
    return ExpectedData(
        report.names,
        section_of_keys(spec.data),
        (spec.study and spec.study.id) or "",
        (spec.study and spec.study.drug) or "",
        spec.doses.start or levels[0],
        design.candidates if design else tuple(listed or ()),
        "insertion" in spec.model_fields_set
        and (spec.insertion is not None or report.has_error(("insertion",))),
        (given and given.cohort_size) or 3,
        bool(given and given.titration),
        bool((rule and rule.uses_efficacy) or (spec.backfill and spec.backfill.needs_response)),
        takes_responses,
        dict.fromkeys(further, 0) | {added.dose: added.after_cohort for added in spec.doses.added},
        bool(given and given.safeguards and given.safeguards.count_every_dlt),
        bool(given and given.titration and given.titration.grade2_events),
        windows_of(spec.study),
        bool(given and given.pending),
        bool(spec.backfill),
        (given and given.type) or "",
    )


def _check_code_page(source: Source, text: str) -> list[Problem]:
    """For text that was not UTF-8. A few accents read well as Windows-1252; other scripts do not."""
    lines = [
        (number, line.strip())
        for number, line in enumerate(text.split("\n"), 1)
        if not line.isascii() and not line.lstrip().startswith("#")
    ]
    mend = (
        'save the file as UTF-8, or name its code page in a first line such as "# encoding: cp1251"'
    )
    for number, line in lines:
        if _NOT_WESTERN.search(line):
            raise source.fail(f"is neither UTF-8 throughout nor Western European; {mend}", number)
    return [
        Problem(
            source.name,
            f"is not UTF-8, and reads as {quoted(line)}; if that is wrong, {mend}",
            number,
        )
        for number, line in lines[:1]
    ]


def _raise_problems(report: Report, expected: ExpectedData | None) -> None:
    if report.problems:
        error = SpecError(sorted(report.problems, key=lambda problem: problem.line or 0))
        error.expected_data = expected
        raise error
