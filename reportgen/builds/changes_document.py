"""Write the summary of changes in the later build's house style, and the tracked copies."""

from dataclasses import replace
from pathlib import Path

from reportgen.builds import records
from reportgen.builds.diff import Changes
from reportgen.builds.folder import refuse_if_locked, write_files
from reportgen.builds.word_documents import author_of, word_documents
from reportgen.inputs.specs.spec import load_spec
from reportgen.problems import InputError
from reportgen.render.editing.tracked_copy import tracked_copy
from reportgen.render.formats import render_all
from reportgen.writing.context import design_writer

_TRACKED = {"protocol": "protocol-tracked.docx", "sap": "sap-tracked.docx"}


def write_changes(changes: Changes, earlier_build: Path, later_build: Path, out: Path) -> Changes:
    refuse_if_locked(out)
    spec = load_spec(later_build / records.SPEC)
    written = design_writer(spec, [], changes=changes).write("changes")
    files = render_all([written], spec.documents.formats, spec.style, spec.documents.page_size)[0]
    warnings = []
    try:
        files |= _tracked_copies(earlier_build, later_build)
    except InputError as error:
        warnings = [f"No tracked copies were written. {problem}." for problem in error.problems]
    # Copies from an earlier comparison must not be taken for this one's.
    write_files(out, files, obsolete=_TRACKED.values())
    return replace(changes, files=sorted(files), warnings=tuple(warnings))


def _tracked_copies(earlier_build: Path, later_build: Path) -> dict[str, bytes]:
    before, after = (word_documents(each, list(_TRACKED)) for each in (earlier_build, later_build))
    author = author_of(later_build)
    return {file: tracked_copy(before[n], after[n], author) for n, file in _TRACKED.items()}
