"""Prove that a locked build is untouched, and that it still reproduces."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from reportgen.builds import file_text, records
from reportgen.builds.compose import Composed, compose
from reportgen.builds.lock import lock_digest, read_lock
from reportgen.builds.number_changes import TOLERANCE, csv_changes, json_changes
from reportgen.builds.text_changes import TextChange, text_changes
from reportgen.inputs.data import load_data, parse_outcomes
from reportgen.inputs.house_style import stored_style
from reportgen.inputs.spec import load_spec
from reportgen.inputs.trial import open_trial
from reportgen.problems import ReportgenError
from reportgen.render.formats import render_all
from reportgen.results import software
from reportgen.results.workers import Workers

_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")


@dataclass(frozen=True)
class Difference:
    """`kind` is one of:

    - edited, missing, added: a file is not as it was locked;
    - result: a number or a decision comes out differently now;
    - wording: the results are the same, but this release words them differently;
    - rebuild: the stored inputs no longer build.
    """

    kind: str
    file: str
    place: str | None = None
    locked: Any = None
    found: Any = None


@dataclass(frozen=True)
class Verification:
    folder: Path
    files: int
    digest: str
    tolerance: float
    differences: list[Difference]
    versions: dict[str, list[str]]  # the software that has changed: locked, and now

    @property
    def ok(self) -> bool:
        return not self.differences

    def to_dict(self) -> dict[str, Any]:
        return {"ok": self.ok} | asdict(self) | {"folder": str(self.folder)}


def rebuild(folder: Path, options: dict[str, Any], workers: Workers) -> Composed:
    spec, data = load_spec(folder / records.SPEC, stored_style(folder / "inputs")), None
    stored = options.get("data") or options.get("outcomes")
    if stored and not (
        isinstance(stored, str) and records.is_inside(stored) and (folder / stored).is_file()
    ):
        raise ReportgenError("the stored data are missing")
    if options.get("data"):
        data = load_data(spec, folder / options["data"])
    elif stored:
        data = parse_outcomes(spec, (folder / stored).read_text(encoding="utf-8", errors="replace"))
    trial = (
        open_trial(spec, data, options.get("insert"), bool(options.get("no_insert")))
        if data
        else None
    )
    return compose(spec, trial, bool(options.get("mcmc")), workers)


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

    composed = None
    try:
        composed = rebuild(folder, lock["options"], workers)
    except ReportgenError as error:
        differences.append(Difference("rebuild", records.SPEC, found=str(error)))
    if composed:
        numbers = list(_number_differences(folder, composed, lock["files"], changed))
        results_differ = any(difference.kind == "result" for difference in numbers)
        differences += _edits_within(folder, composed, changed)
        differences += _text_differences(folder, composed, changed, results_differ)
        differences += numbers
    now = software.versions()
    versions = {
        name: [was, now[name]]
        for name, was in lock["versions"].items()
        if now.get(name, was) != was
    }
    verification = Verification(
        folder, len(lock["files"]), digest, TOLERANCE, differences, versions
    )
    return verification, composed


def _number_differences(
    folder: Path, composed: Composed, locked: dict[str, str], changed: dict[str, str]
) -> Iterator[Difference]:
    for name in (
        records.RESULTS,
        *(name for name in locked if re.fullmatch(r"tables/[a-z-]+\.csv", name)),
    ):
        if changed.get(name) == "missing":
            continue
        content = (folder / name).read_bytes()
        try:
            if name == records.RESULTS:
                changes = list(
                    json_changes(json.loads(content), json.loads(json.dumps(composed.results)))
                )
            else:
                changes = list(csv_changes(content, composed.tables.get(name, b"")))
        except Exception:
            if name not in changed:  # an edited file may be anything, and is already reported
                raise
            continue
        for place, stored, found in changes:
            if name in changed:
                yield Difference("edited", name, place, found, stored)
            else:
                yield Difference("result", name, place, stored, found)


def _text_differences(
    folder: Path, composed: Composed, changed: dict[str, str], results_differ: bool
) -> Iterator[Difference]:
    stored = records.read_json(folder / records.TEXT_RECORD)
    if records.TEXT_RECORD in changed or not stored:
        return
    inputs_edited = any(name.startswith("inputs/") for name in changed)
    otherwise = "edited" if inputs_edited else "wording"
    rebuilt = composed.text["documents"]
    for document, entries in stored["documents"].items():
        if document not in rebuilt:
            yield Difference("result", document, "the whole document", "written", "not written")
            continue
        for change in text_changes(document, entries, rebuilt[document]):
            kind = "result" if _is_result(change, results_differ) else otherwise
            yield Difference(kind, document, change.place, change.before, change.after)


def _is_result(change: TextChange, results_differ: bool) -> bool:
    before, after = change.before or "", change.after or ""
    if _NUMBER.sub("", before) == _NUMBER.sub("", after):
        return True  # the same words around other numbers
    is_cell = bool(change.row and change.column)
    numbers_differ = sorted(_NUMBER.findall(before)) != sorted(_NUMBER.findall(after))
    return results_differ and (is_cell or numbers_differ)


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
            changes = []
            with suppress(Exception):  # an edited file may be anything, and is already reported
                changes = text_changes(name, read(fresh), read((folder / name).read_bytes()))
            yield from (Difference("edited", name, c.place, c.before, c.after) for c in changes)
