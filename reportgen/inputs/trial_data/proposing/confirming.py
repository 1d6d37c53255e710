"""Turn a proposed reading into a data section that names everything, under a person's name."""

from collections.abc import Sequence
from dataclasses import replace

from reportgen.inputs.specs.data_section import DataSection, is_listed
from reportgen.inputs.trial_data.reading import Reading
from reportgen.inputs.trial_data.sheet import Sheet


def reopened(section: DataSection, sheets: Sequence[Sheet]) -> DataSection:
    """The section without its confirmation, or any ignored sheet that the file no longer has."""
    present = [name for name in section.ignore_sheets if is_listed(name, (s.name for s in sheets))]
    return replace(section, confirmed_by=None, ignore_sheets=present)


def confirmed(reading: Reading, name: str) -> DataSection:
    """For a reading with no refusal: its roles, with every other column and sheet ignored."""
    table, section = reading.table, reading.table.section
    assert reading.reader is not None
    ignore = [header for header in section.ignore if table.places_of([header])]
    for index in table.unnamed():
        header = table.names[index]
        is_shared = set(table.places_of([header])) <= set(table.unnamed())
        ignore.append(
            header
            if is_shared and header.isprintable() and len(header) < 200
            else table.spec_name(index)
        )
    return replace(
        section.with_settings(reading.reader.settled()),
        confirmed_by=name,
        ignore=list(dict.fromkeys(ignore)),
        ignore_sheets=[sheet.name for sheet in reading.other_sheets],
    )
