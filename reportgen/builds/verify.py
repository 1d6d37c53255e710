"""Prove that a locked build is untouched, and that it still reproduces."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reportgen.builds import file_text, records
from reportgen.builds.compose import Composed, compose
from reportgen.builds.corrections import corrections_since
from reportgen.builds.lock import lock_digest, read_lock
from reportgen.builds.number_changes import TOLERANCE, csv_changes, json_changes
from reportgen.builds.text_changes import text_changes
from reportgen.inputs.specs.house_style import stored_style
from reportgen.inputs.specs.spec import load_spec
from reportgen.inputs.specs.wording import first_wording, read_wording
from reportgen.inputs.trial_data.data import load_data, parse_outcomes
from reportgen.inputs.trial_data.ruling import Asked
from reportgen.inputs.trial_data.trial import open_trial
from reportgen.problems import ReportgenError
from reportgen.render.formats import render_all
from reportgen.results import software
from reportgen.results.plain_data import Result
from reportgen.results.workers import Workers

_FILE_KINDS = ("edited", "missing", "added")


@dataclass(frozen=True)
class Difference:
    """`kind` is one of:

    - edited, missing, added: a file is not as it was locked;
    - result: the locked inputs and wording now give another number, decision or text;
    - rebuild: the stored inputs no longer build.
    """

    kind: str
    file: str
    place: str | None = None
    locked: Any = None
    found: Any = None


@dataclass(frozen=True)
class Verification(Result):
    folder: Path
    files: int
    digest: str
    tolerance: float
    differences: list[Difference]
    versions: dict[str, list[str]]  # the software that has changed: locked, and now
    written_by: str  # the release that wrote the build, and so reproduces it
    corrections: list[dict[str, str]]  # those of later releases that touch this build

    @property
    def intact(self) -> bool:
        return not any(difference.kind in _FILE_KINDS for difference in self.differences)

    @property
    def ok(self) -> bool:
        return not self.differences


def rebuild(folder: Path, lock: dict[str, Any], workers: Workers) -> Composed:
    wording = first_wording() if lock["format"] == 1 else read_wording(folder / records.WORDING)
    style = replace(stored_style(folder / "inputs"), wording=wording)
    spec, data, options = load_spec(folder / records.SPEC, style), None, lock["options"]
    stored = options.get("data") or options.get("outcomes")
    if stored and not (
        isinstance(stored, str) and records.is_inside(stored) and (folder / stored).is_file()
    ):
        raise ReportgenError("the stored data are missing")
    if options.get("data"):
        data = load_data(spec, folder / options["data"], options.get("as_of"))
    elif stored:
        data = parse_outcomes(spec, (folder / stored).read_text(encoding="utf-8", errors="replace"))
    asked = Asked(options.get("insert"), bool(options.get("no_insert")))
    trial = open_trial(spec, data, asked) if data else None
    return compose(spec, trial, bool(options.get("mcmc")), workers, remember=False)


def verify_folder(folder: Path, workers: Workers) -> tuple[Verification, Composed | None]:
    lock = read_lock(folder)
    digest = lock_digest(lock)
    changed = records.changed_files(folder, lock["files"])
    if lock.get("digest") != digest:
        changed[records.LOCK] = "edited"
    present = records.files_present(folder)
    changed |= {
        name: "added" for name in present if name not in lock["files"] and name != records.LOCK
    }
    differences = [Difference(kind, name) for name, kind in changed.items()]

    rebuilt: Composed | ReportgenError
    try:
        rebuilt = rebuild(folder, lock, workers)
    except ReportgenError as error:
        rebuilt = error
        differences.append(Difference("rebuild", records.SPEC, found=str(error)))
    else:
        differences += _edits_within(folder, rebuilt, changed)
        differences += _text_differences(folder, rebuilt, changed)
        differences += _number_differences(folder, rebuilt, lock["files"], changed)
    now = software.versions()
    versions = {
        name: [was, now[name]]
        for name, was in lock["versions"].items()
        if now.get(name, was) != was
    }
    release = str(lock["versions"].get("reportgen"))
    corrections = corrections_since(release, folder, rebuilt) if differences and not changed else []
    verification = Verification(
        folder, len(lock["files"]), digest, TOLERANCE, differences, versions, release, corrections
    )
    return verification, rebuilt if isinstance(rebuilt, Composed) else None


def _number_differences(
    folder: Path, composed: Composed, locked: dict[str, str], changed: dict[str, str]
) -> Iterator[Difference]:
    tables = [name for name in locked if re.fullmatch(r"tables/[a-z-]+\.csv", name)]
    for name in (records.RESULTS, *tables):
        if changed.get(name) == "missing":
            continue
        if name != records.RESULTS:
            changes = csv_changes((folder / name).read_bytes(), composed.tables.get(name, b""))
        elif (results := records.read_json(folder / name)) is not None:
            changes = json_changes(results, json.loads(json.dumps(composed.results)))
        else:
            continue  # ruined, and already reported as edited
        for place, stored, found in changes:
            if name in changed:
                yield Difference("edited", name, place, found, stored)
            else:
                yield Difference("result", name, place, stored, found)


def _text_differences(
    folder: Path, composed: Composed, changed: dict[str, str]
) -> Iterator[Difference]:
    """The wording is the lock's own, so any difference is a result's, unless it was edited."""
    stored = records.read_json(folder / records.TEXT_RECORD)
    if records.TEXT_RECORD in changed or not stored:
        return
    reworded = any(name.startswith((records.WORDING, "inputs/templates/")) for name in changed)
    kind, rebuilt = "edited" if reworded else "result", composed.text["documents"]
    for document in stored["documents"] | rebuilt:
        before, after = stored["documents"].get(document), rebuilt.get(document)
        if before is None or after is None:
            states = (
                "not written" if entries is None else "written" for entries in (before, after)
            )
            yield Difference(kind, document, "the whole document", *states)
        elif changes := text_changes(document, before, after):
            yield from (Difference(kind, document, c.place, c.before, c.after) for c in changes)
        elif json.dumps(before) != json.dumps(after):
            yield Difference(
                kind, document, "the order or numbers of its parts", "as locked", "changed"
            )


def _edits_within(
    folder: Path, composed: Composed, changed: dict[str, str]
) -> Iterator[Difference]:
    """Where an edited document differs from a freshly written one."""
    spec = composed.study.spec
    for item in composed.written:
        for suffix, read in (("docx", file_text.docx_entries), ("md", file_text.markdown_entries)):
            name = f"{item.document.name}.{suffix}"
            if changed.get(name) != "edited":
                continue
            fresh = render_all([item], [suffix], spec.style, spec.documents.page_size)[0][name]
            if edited := read((folder / name).read_bytes()):
                changes = text_changes(name, read(fresh), edited)
                yield from (Difference("edited", name, c.place, c.before, c.after) for c in changes)
