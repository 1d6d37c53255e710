"""Write a build to its folder, with copies of everything that it was made from."""

from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from reportgen.builds import records
from reportgen.builds.compose import compose
from reportgen.builds.folder import holding, refuse_if_locked, write_files
from reportgen.inputs.specs.house_style import stored_files
from reportgen.inputs.specs.spec import Spec
from reportgen.inputs.trial_data.data import TrialData
from reportgen.inputs.trial_data.trial import Trial
from reportgen.problems import InputError, Problem
from reportgen.render.formats import render_all
from reportgen.results import software
from reportgen.results.plain_data import Result
from reportgen.results.workers import Workers
from reportgen.writing.completeness import require_every_rule

_DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xpt", ".sas7bdat", ".json", ".ndjson")


@dataclass(frozen=True)
class Build(Result):
    folder: Path
    files: list[str]  # relative to the folder
    documents: list[str]
    draft: bool
    warnings: tuple[str, ...]
    results: dict[str, Any] = field(repr=False)  # what results.json holds


def build_into(
    folder: Path, spec: Spec, trial: Trial | None, mcmc: bool, workers: Workers
) -> Build:
    refuse_if_locked(folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(Problem(str(folder), "is a file; give a folder with --out"))
    composed = compose(spec, trial, mcmc, workers)
    unsure = require_every_rule(composed.study)
    documents = spec.documents
    files, font_warnings = render_all(
        composed.written, documents.formats, spec.style, documents.page_size, workers.report
    )
    files |= composed.tables
    files[records.RESULTS] = records.json_bytes(composed.results)
    files[records.TEXT_RECORD] = records.json_bytes(composed.text)
    files[records.WORDING] = spec.style.wording.stored()
    files[records.SPEC] = spec.source.content
    files |= {f"inputs/{name}": content for name, content in stored_files(spec.style).items()}
    options: dict[str, Any] = {
        "data": None,
        "outcomes": None,
        "insert": None,
        "no_insert": False,
        "mcmc": mcmc,
    }
    if trial:
        name = _stored_name(trial.data)
        files[name] = trial.data.source.content
        options["outcomes" if trial.data.typed else "data"] = name
        options |= {"insert": trial.ruling.insert, "no_insert": trial.ruling.no_insert}
        options |= {"as_of": trial.data.as_of.isoformat()} if trial.data.as_of else {}
    record = {
        "format": records.FORMAT,
        "options": options,
        "versions": software.versions(),
        "files": records.digests(files),
    }
    files[records.BUILD_RECORD] = records.json_bytes(record)

    with holding(folder):
        refuse_if_locked(folder)
        earlier = _earlier_files(folder)
        rescued, rescue_warnings = _rescue_edits(folder, files, earlier)
        write_files(folder, files | rescued, earlier)
    return Build(
        folder,
        sorted(files),
        [item.document.name for item in composed.written],
        composed.study.is_draft,
        (*composed.warnings, *unsure, *font_warnings, *rescue_warnings),
        composed.results,
    )


def _stored_name(data: TrialData) -> str:
    if data.typed:
        return "inputs/outcomes.txt"
    suffix = Path(data.source.name).suffix.lower()
    return f"inputs/data{suffix if suffix in _DATA_SUFFIXES else '.csv'}"


def _earlier_files(folder: Path) -> dict[str, str]:
    try:
        return dict(records.read_build_record(folder)["files"])
    except InputError:
        return {}


def _rescue_edits(
    folder: Path, files: dict[str, bytes], earlier: dict[str, str]
) -> tuple[dict[str, bytes], list[str]]:
    """Copies of the files about to be replaced that hold someone's own work."""
    rescued, warnings = {}, []
    for name in sorted({*files, *earlier} - {records.BUILD_RECORD}):
        path = folder / name
        try:
            content = path.read_bytes()
        except OSError:
            continue
        if content != files.get(name) and records.digest(name, content) != earlier.get(name):
            copies = (path.with_stem(f"{path.stem}.edited-{number}") for number in count(1))
            copy = next(copy for copy in copies if not copy.exists())
            rescued[copy.relative_to(folder).as_posix()] = content
            warnings.append(
                f"{path} was not as the last build left it, so it is kept as {copy.name}."
            )
    return rescued, warnings
