"""Every command, as a call. Imports wait until a call needs them, so that each starts quickly."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reportgen import limits, resources
from reportgen.problems import InputError, Problem, disk_errors, nearest, quoted
from reportgen.results.plain_data import Result

if TYPE_CHECKING:
    from reportgen.builds.build import Build
    from reportgen.builds.diff import Changes
    from reportgen.builds.lock import Lock
    from reportgen.builds.placement import Placement
    from reportgen.builds.recording import Recorded
    from reportgen.builds.verify import Verification
    from reportgen.inputs.specs.spec import Spec
    from reportgen.inputs.trial_data.telling import Participant
    from reportgen.inputs.trial_data.trial import Trial
    from reportgen.qualification.report import Qualification
    from reportgen.results.boundaries import Boundaries
    from reportgen.results.calibration import Calibration
    from reportgen.results.characteristics import OperatingCharacteristics
    from reportgen.results.decision import Decision
    from reportgen.results.file_map import FileMap
    from reportgen.results.workers import Workers
    from reportgen.submission.package import Package

FilePath = str | PathLike[str]
Day = datetime.date | str
Progress = Callable[[str], None]


@dataclass(frozen=True)
class CheckResult(Result):
    problems: tuple[Problem, ...]
    warnings: tuple[str, ...]
    columns: dict[str, Any] | None = None  # `used` and `ignored`, where a data file was read
    rows_left_out: list[dict[str, Any]] = field(default_factory=list)
    response_not_evaluable: list[int] = field(default_factory=list)
    summary: tuple[str, ...] = ()  # the same, in sentences
    later_events: list[int] = field(default_factory=list)
    reading: dict[str, Any] | None = None  # `confirmed` and `unread`
    participants: Sequence[Participant] = ()

    @property
    def ok(self) -> bool:
        return not self.problems


def _load(
    path: FilePath,
    data: FilePath | None = None,
    outcomes: str | None = None,
    as_of: Day | None = None,
    insert: float | str | None = None,
    no_insert: bool = False,
    style: FilePath | None = None,
) -> tuple[Spec, Trial | None]:
    from reportgen.inputs.specs.house_style import style_in
    from reportgen.inputs.specs.spec import load_spec
    from reportgen.inputs.trial_data.data import read_given
    from reportgen.inputs.trial_data.ruling import Asked
    from reportgen.inputs.trial_data.trial import open_trial

    spec = load_spec(path, None if style is None else style_in(Path(style)))
    if found := read_given(spec.expected_data, data, outcomes, as_of):
        return spec, open_trial(spec, found, Asked(insert, no_insert))
    if insert is not None or no_insert:
        flag = "--no-insert" if no_insert else "--insert"
        raise InputError(Problem(flag, "needs the trial so far; give --data or --outcomes too"))
    return spec, None


def _workers(count: int | None, progress: Progress | None) -> Workers:
    from reportgen.results.workers import Workers

    if count is not None and not 1 <= count <= 64:
        raise InputError(Problem("--workers", f"is {count}; give a number from 1 to 64"))
    return Workers(count, progress)


def init(file: FilePath = "trial.yaml") -> Path:
    """Write a commented starter spec that builds as it is."""
    from reportgen.builds.folder import write_files

    path = Path(file)
    if path.exists():
        raise InputError(Problem(str(path), "already exists; give another name"))
    write_files(path.parent, {path.name: (resources.SPECS / "starter.yaml").read_bytes()})
    return path


@disk_errors()
def check(
    spec: FilePath,
    data: FilePath | None = None,
    *,
    outcomes: str | None = None,
    as_of: Day | None = None,
) -> CheckResult:
    """Every problem in the spec, its templates and the data. Bad input is returned, not raised."""
    from reportgen.results.boundaries import planned_tables
    from reportgen.writing.context import design_writer
    from reportgen.writing.notices import input_warnings, missing_facts

    try:
        loaded, trial = _load(spec, data, outcomes, as_of)
        writer = design_writer(loaded, planned_tables(loaded.design))
        writer.check_syntax()
        warnings = (
            *_try_word_template(loaded),
            *input_warnings(loaded, trial),
            *missing_facts(loaded),
            *writer.sentences("surprises"),
            *_try_search(loaded),
            *_try_own_templates(loaded, trial),
        )
    except InputError as error:
        return CheckResult((*error.problems, *_data_problems(error, data, outcomes, as_of)), ())
    if not (trial and trial.data.account):
        return CheckResult((), warnings)
    writer = design_writer(loaded, [], account=trial.data.account, most_named=limits.DATA_COLUMNS)
    summary = (*writer.sentences("reading"), *writer.sentences("notices"))
    found = CheckResult((), warnings, summary=summary, participants=trial.data.participants)
    return replace(found, **trial.data.account.fields())


def _data_problems(
    error: InputError, data: FilePath | None, outcomes: str | None, as_of: Day | None
) -> tuple[Problem, ...]:
    """Where the spec is wrong, but says enough to read the data by."""
    from reportgen.inputs.specs.expected_data import SpecError
    from reportgen.inputs.trial_data.data import read_given

    try:
        if isinstance(error, SpecError) and error.expected_data:
            read_given(error.expected_data, data, outcomes, as_of)
    except InputError as more:
        return more.problems
    return ()


def _try_search(spec: Spec) -> list[str]:
    skipped = [point for point in spec.search.points() if point.problems] if spec.search else []
    return [
        f"calibrate will skip {len(skipped)} designs, such as: {p.problems[0]}" for p in skipped[:1]
    ]


def _try_word_template(spec: Spec) -> list[str]:
    if not spec.style.word_template:
        return []
    from reportgen.render.word.docx_file import check_word_template

    return check_word_template(spec.style.word_template, spec.documents.page_size, spec.study.id)


def _try_own_templates(spec: Spec, trial: Trial | None) -> list[str]:
    """Some faults of a template show only when it is run on the results."""
    if not spec.style.templates:
        return []
    from reportgen.builds.compose import compose
    from reportgen.writing.completeness import require_every_rule

    return require_every_rule(compose(spec, trial, False, _workers(None, None)).study)


def boundaries(spec: FilePath) -> Boundaries:
    """The decision table of the planned doses, and the rules of any stage after escalation."""
    from reportgen.results.boundaries import boundaries_of, planned_tables, with_further_tables
    from reportgen.results.stage_plans import plans_of
    from reportgen.writing.context import design_writer
    from reportgen.writing.notices import input_warnings

    loaded, _ = _load(spec)
    tables = planned_tables(loaded.design)
    warnings = [*input_warnings(loaded), *design_writer(loaded, tables).sentences("surprises")]
    found = replace(boundaries_of(loaded.design, tables, warnings), _names=loaded.names)
    return replace(with_further_tables(found, loaded.design), **plans_of(loaded.programme))


@disk_errors()
def oc(
    spec: FilePath,
    data: FilePath | None = None,
    *,
    outcomes: str | None = None,
    as_of: Day | None = None,
    insert: float | str | None = None,
    no_insert: bool = False,
    random_only: bool = False,
    workers: int | None = None,
    progress: Progress | None = None,
) -> OperatingCharacteristics:
    """Operating characteristics: from the start, or onward from the data."""
    from reportgen.results import evaluation
    from reportgen.results.characteristics import OperatingCharacteristics
    from reportgen.writing.notices import input_warnings

    loaded, trial = _load(spec, data, outcomes, as_of, insert, no_insert)
    pool, warnings = _workers(workers, progress), tuple(input_warnings(loaded, trial))
    if random_only and (trial or not loaded.generators):
        message = "needs a random_scenarios section in the spec, and no trial data"
        raise InputError(Problem("--random-only", message))
    if trial:
        onward = evaluation.onward(trial, pool)
        return OperatingCharacteristics(onward, [], warnings, _names=loaded.names)
    found = evaluation.Evaluated([])
    if not random_only:
        found = evaluation.from_the_start(loaded, pool, with_stress=True)
    random = evaluation.under_random_scenarios(loaded, pool)
    return OperatingCharacteristics(found.results, random, warnings, found.stress, loaded.names)


@disk_errors()
def calibrate(
    spec: FilePath,
    *,
    write: FilePath | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Calibration:
    """Search the spec's grid of designs. `write` saves the spec with the best settings."""
    from reportgen.builds.folder import write_files
    from reportgen.inputs.files import as_utf8
    from reportgen.inputs.specs.editing import with_values
    from reportgen.results.calibration import calibration_of
    from reportgen.writing.context import design_writer
    from reportgen.writing.notices import input_warnings

    loaded, _ = _load(spec)
    found, warnings = calibration_of(loaded, _workers(workers, progress)), input_warnings(loaded)
    if write is not None and found.best:
        values = {tuple(key.split(".")): value for key, value in found.best.settings.items()}
        text = with_values(as_utf8(loaded.source).decode(), values)
        write_files(Path(write).parent, {Path(write).name: text.encode()})
    elif write is not None:
        warnings.append(f"{write} was not written, since no design meets the requirements.")
    summary = design_writer(loaded, [], calibration=found).sentences("calibration")
    return replace(found, summary=tuple(summary), warnings=tuple(warnings))


@disk_errors()
def map_data(
    spec: FilePath, data: FilePath, *, as_of: Day | None = None, confirm: str | None = None
) -> FileMap:
    """A data file as it is read, with any refusals. `confirm` writes that reading into the spec."""
    from reportgen.builds.confirmation import map_file
    from reportgen.inputs.files import read_file

    source = read_file(data, limits.DATA_BYTES)
    return map_file(_load(spec)[0], source, None if as_of is None else str(as_of), confirm)


def decide(
    spec: FilePath,
    data: FilePath | None = None,
    *,
    outcomes: str | None = None,
    as_of: Day | None = None,
    insert: float | str | None = None,
    no_insert: bool = False,
) -> Decision:
    """The next dose and why. `insert` adds a dose by committee decision; `no_insert` declines one."""
    from reportgen.writing.decision_text import decision_in_words

    return decision_in_words(_needed(_load(spec, data, outcomes, as_of, insert, no_insert)[1]))


def _needed(trial: Trial | None) -> Trial:
    if trial is None:
        raise InputError(
            Problem("--data", "is missing; give the trial so far as --data FILE or --outcomes TEXT")
        )
    return trial


@disk_errors()
def record(
    spec: FilePath,
    data: FilePath | None = None,
    *,
    outcomes: str | None = None,
    as_of: Day | None = None,
    date: Day | None = None,
    give: float | str | None = None,
    close: float | str | None = None,
    reopen: float | str | None = None,
    stop: bool = False,
    insert: float | str | None = None,
    no_insert: bool = False,
    reason: str | None = None,
    stage: str | None = None,
) -> Recorded:
    """Write a meeting into the spec. With no choice given, the committee followed the rules."""
    from reportgen.builds.recording import record_meeting
    from reportgen.inputs.trial_data.ruling import Asked

    trial = _needed(_load(spec, data, outcomes, as_of)[1])
    asked = Asked(insert, no_insert, give, close, reopen, stop, stage)
    return record_meeting(trial, asked, date, reason)


@disk_errors()
def build(
    spec: FilePath,
    data: FilePath | None = None,
    *,
    outcomes: str | None = None,
    as_of: Day | None = None,
    insert: float | str | None = None,
    no_insert: bool = False,
    out: FilePath | None = None,
    mcmc: bool = True,
    style: FilePath | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Build:
    """Write the documents, results and tables. `out` defaults to output/<study id>.

    `style` is a folder of house-style files, which stand in for those that the spec names.
    """
    loaded, trial = _load(spec, data, outcomes, as_of, insert, no_insert, style)
    warnings = _try_word_template(loaded)  # before the long work
    from reportgen.builds.build import build_into

    folder = Path("output", loaded.folder_name) if out is None else Path(out)
    built = build_into(folder, loaded, trial, mcmc, _workers(workers, progress))
    return replace(built, warnings=(*warnings, *built.warnings))


def lock(folder: FilePath) -> Lock:
    """Freeze a build."""
    from reportgen.builds.lock import lock_folder

    return lock_folder(Path(folder))


@disk_errors()
def verify(
    folder: FilePath, *, workers: int | None = None, progress: Progress | None = None
) -> Verification:
    """Check a locked build's hashes, then rebuild it and compare."""
    from reportgen.builds.verify import verify_folder

    return verify_folder(Path(folder), _workers(workers, progress))[0]


@disk_errors()
def diff(before: FilePath, after: FilePath, *, out: FilePath | None = None) -> Changes:
    """What changed between two builds. `out` also gets a summary and tracked copies."""
    from reportgen.builds.diff import changes_between

    changes = changes_between(Path(before), Path(after))
    if out is not None:
        from reportgen.builds.changes_document import write_changes

        return write_changes(changes, Path(before), Path(after), Path(out))
    return changes


@disk_errors()
def place(
    build: FilePath, host: FilePath, *, out: FilePath, overwrite: bool = False, track: bool = False
) -> Placement:
    """Write a copy of the sponsor's protocol, `host`, with a build's sections at its markers."""
    from reportgen.builds.placement import place_build

    return place_build(Path(build), Path(host), Path(out), overwrite, track)


@disk_errors()
def qualify(
    out: FilePath = "output/qualification", *, mcmc: bool = True, progress: Progress | None = None
) -> Qualification:
    """Run the reference checks on this installation, and write the report."""
    from reportgen.builds.folder import refuse_if_locked, write_files
    from reportgen.qualification.report import report_files, run_checks

    refuse_if_locked(Path(out))
    qualification = run_checks(mcmc, _workers(1, progress).report)
    write_files(Path(out), report_files(qualification))
    return qualification


@disk_errors()
def package(
    folder: FilePath,
    *,
    out: FilePath | None = None,
    section: str = "5.3.3.2",
    indication: str | None = None,
    progress: Progress | None = None,
) -> Package:
    """Write the files for a submission from a locked build. `out` defaults to <folder>-package."""
    from reportgen.submission.package import package_folder

    target = None if out is None else Path(out)
    return package_folder(Path(folder), target, section, indication, _workers(None, progress))


def copy_templates(folder: FilePath, names: Sequence[str] = ()) -> list[Path]:
    """Copy the bundled text templates, or the named ones, to start a house style from."""
    from reportgen.builds.folder import write_files

    bundled = resources.bundled_templates()
    wanted = [name if name in bundled else f"{name}.md.j2" for name in names] or list(bundled)
    meant = {name: nearest(name, bundled) for name in wanted if name not in bundled}
    problems = [
        Problem(quoted(name), f"is not a template; did you mean {near or 'protocol.md.j2'}?")
        for name, near in meant.items()
    ]
    problems += [
        Problem(str(Path(folder, name)), "already exists; move it away, or name only the others")
        for name in wanted
        if Path(folder, name).exists()
    ]
    if problems:
        raise InputError(problems)
    write_files(Path(folder), {name: bundled[name].read_bytes() for name in wanted})
    return [Path(folder, name) for name in wanted]


def schema() -> dict[str, Any]:
    """The JSON Schema of a spec, for editors."""
    from reportgen.inputs.specs.reference import json_schema

    return json_schema()
