"""A build's documents as Word files, whichever formats it was built in."""

from collections.abc import Sequence
from pathlib import Path

from reportgen import limits
from reportgen.builds import records
from reportgen.inputs.files import Source, read_file
from reportgen.problems import InputError, Problem, ReportgenError
from reportgen.render.editing.reviser import Author

RESTORE = "restore it, or build again"


def word_documents(folder: Path, names: Sequence[str]) -> dict[str, Source]:
    """Refused if they have been edited, since they would no longer be what the spec gives."""
    hashes = records.read_build_record(folder)["files"]
    files = {name: f"{name}.docx" for name in names}
    if not all(file in hashes for file in files.values()):
        return _written_again(folder, names)
    records.require_unchanged(folder, {file: hashes[file] for file in files.values()}, RESTORE)
    return {name: read_file(folder / file, limits.UNZIPPED_BYTES) for name, file in files.items()}


def _written_again(folder: Path, names: Sequence[str]) -> dict[str, Source]:
    """From the stored inputs and wording, provided that they still give the stored text."""
    from reportgen.builds.text_changes import text_changes
    from reportgen.builds.verify import rebuild
    from reportgen.render.formats import render_all
    from reportgen.results.workers import Workers

    record = records.read_build_record(folder)
    needed = {n: h for n, h in record["files"].items() if n.startswith(("inputs/", "record/"))}
    records.require_unchanged(folder, needed, RESTORE)
    message = (
        "has no Word files, and its stored inputs no longer give the same text; add docx to "
        f"documents.formats, and build it again with release {record['versions'].get('reportgen')}"
    )
    refusal = InputError(Problem(str(folder), message))
    try:
        composed = rebuild(folder, record, Workers(None, None))
    except ReportgenError:
        raise refusal from None
    stored = records.read_json(folder / records.TEXT_RECORD)["documents"]
    rebuilt, spec = composed.text["documents"], composed.study.spec
    if any(text_changes(name, stored[name], rebuilt[name]) for name in names):
        raise refusal
    written = [item for item in composed.written if item.document.name in names]
    files = render_all(written, ["docx"], spec.style, spec.documents.page_size)[0]
    return {name: Source(str(folder / f"{name}.docx"), files[f"{name}.docx"]) for name in names}


def author_of(folder: Path) -> Author:
    """Who a build's tracked changes are shown as coming from, and when."""
    hashes = records.read_build_record(folder)["files"]
    records.require_unchanged(folder, {records.RESULTS: hashes.get(records.RESULTS, "")}, RESTORE)
    study = records.read_json(folder / records.RESULTS)["settings"]["study"]
    return Author(study.get("sponsor") or study["id"], study["date"])
