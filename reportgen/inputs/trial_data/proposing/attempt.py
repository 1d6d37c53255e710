"""Read a file by a data section. Until that is confirmed, a proposal fills in what it leaves open."""

from collections.abc import Sequence
from dataclasses import replace

from reportgen.inputs.specs.expected_data import ExpectedData
from reportgen.inputs.trial_data.declared import check_all_is_named, table_of
from reportgen.inputs.trial_data.proposing.doubts import raise_doubts
from reportgen.inputs.trial_data.proposing.roles import proposed_section, role_finder
from reportgen.inputs.trial_data.proposing.sheets import check_other_sheets, data_sheet
from reportgen.inputs.trial_data.reading import Reading, read_rows
from reportgen.inputs.trial_data.sheet import Sheet
from reportgen.inputs.trial_data.table import Table


def attempt(file: str, sheets: Sequence[Sheet], expected: ExpectedData) -> Reading:
    """All that can be read, with every refusal. Its table's section is the one that was followed."""
    stated, role_of = expected.section, role_finder(expected.section)
    sheet = data_sheet(sheets, stated.ignore_sheets, role_of)
    others = [other for other in sheets if other is not sheet]
    unplaced = Table(file, sheet, expected)
    section = stated if stated.confirmed_by else proposed_section(unplaced)
    table = table_of(file, sheet, replace(expected, section=section), others)
    table.guessed = section.columns.keys() - stated.columns.keys()
    table.refusals += unplaced.refusals
    reading = Reading(table) if table.refusals else read_rows(table)
    if stated.confirmed_by:
        check_all_is_named(table, others)
    else:
        check_other_sheets(table, others, role_of)
    return replace(reading, other_sheets=others, advice=raise_doubts(reading))
