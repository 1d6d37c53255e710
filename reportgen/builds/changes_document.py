"""Write the summary of changes as a document, in the later build's house style."""

from pathlib import Path

from reportgen.builds import records
from reportgen.builds.build import refuse_if_locked
from reportgen.builds.diff import Changes
from reportgen.builds.folder import write_files
from reportgen.inputs.specs.spec import load_spec
from reportgen.render.formats import render_all
from reportgen.writing.context import design_writer


def write_changes(changes: Changes, later_build: Path, out: Path) -> None:
    refuse_if_locked(out)
    spec = load_spec(later_build / records.SPEC)
    written = design_writer(spec, [], changes=changes).write("changes")
    write_files(
        out, render_all([written], spec.documents.formats, spec.style, spec.documents.page_size)[0]
    )
