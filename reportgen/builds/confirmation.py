"""Show how a data file is read and, on a person's word, write that reading into the spec."""

from dataclasses import replace
from pathlib import Path

from reportgen import limits
from reportgen.builds.spec_file import as_saved, replace_spec
from reportgen.inputs.files import Source, as_utf8
from reportgen.inputs.specs.editing import with_section
from reportgen.inputs.specs.spec import Spec, parse_spec
from reportgen.inputs.trial_data.data import day_of_decision, read_or_refuse, sheets_in
from reportgen.inputs.trial_data.proposing.confirming import confirmed, reopened
from reportgen.problems import InputError, Problem
from reportgen.results.file_map import FileMap, map_of


def map_file(spec: Spec, data: Source, as_of: str | None, name: str | None) -> FileMap:
    """With a name, a refusal is raised and nothing is written; without one, it is only listed."""
    expected = spec.expected_data
    if as_of is not None:
        expected = replace(expected, as_of=day_of_decision(expected, as_of, True))
    sheets = sheets_in(data, expected.section)
    if name is None:
        return map_of(*read_or_refuse(expected, data.name, sheets))
    name = " ".join(name.split())
    if not name or not name.isprintable() or len(name) > limits.NAME_CHARACTERS:
        raise InputError(
            Problem("--confirm", "needs the name or role of whoever has checked the reading")
        )
    proposed = replace(expected, section=reopened(expected.section, sheets))
    reading, problems = read_or_refuse(proposed, data.name, sheets)
    if problems:
        raise InputError([*problems, _not_confirmed(spec)])
    path = Path(spec.source.name)
    keys = confirmed(reading, name).as_written()
    content = as_saved(spec.source, with_section(as_utf8(spec.source).decode(), "data", keys))
    # What is written is read back first, as the next meeting will read it.
    section = parse_spec(Source(str(path), content), path.parent, spec.style).expected_data.section
    again, problems = read_or_refuse(
        replace(expected, section=section), data.name, sheets_in(data, section)
    )
    for found in (each for each in again.advice if each.of_a_dlt and each not in reading.advice):
        message = "seems to hold a DLT that is not counted; name it under data.columns.dlt, or data.ignore"
        problems.append(
            again.table.at(found.row, again.table.places_of([found.column])[0], message)
        )
    if problems or again.cohorts != reading.cohorts:
        raise InputError([*problems, _not_confirmed(spec)])
    replace_spec(spec.source, content)
    return replace(map_of(again, []), written=str(path))


def _not_confirmed(spec: Spec) -> Problem:
    return Problem(
        spec.source.name, "is unchanged, since a reading with a refusal cannot be confirmed"
    )
