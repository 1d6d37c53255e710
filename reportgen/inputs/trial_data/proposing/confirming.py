"""Turn a proposed reading into a data section that names everything, under a person's name."""

import re
from collections.abc import Sequence
from dataclasses import replace

from reportgen.inputs.specs.data_section import DataSection, is_listed
from reportgen.inputs.trial_data.cells import Answer
from reportgen.inputs.trial_data.columns import (
    column_role,
    is_box_for_none,
    letters_of,
    question_of,
)
from reportgen.inputs.trial_data.reading import Reading
from reportgen.inputs.trial_data.sheet import Row, Sheet

# Another assessor's flag, or one for a kind of DLT. Not a query, a history or a later cycle.
_KIND = (
    r"\d|adj\w*|final|confirmed|src|inv\w*|(non)?ha?em\w*|other|liver|hep\w*|skin|gi|renal|neuro\w*"
)
_ANOTHER_FLAG = re.compile(rf"(dlt({_KIND})|({_KIND})dlt)(fl|flag|yn)?")


def reopened(section: DataSection, sheets: Sequence[Sheet]) -> DataSection:
    """The section without its confirmation, or any ignored sheet that the file no longer has."""
    present = [name for name in section.ignore_sheets if is_listed(name, (s.name for s in sheets))]
    return replace(section, confirmed_by=None, ignore_sheets=present)


def further_dlt_flags(reading: Reading) -> list[int]:
    """Flags and boxes that add no DLT today. They are confirmed too, so that a later yes counts."""
    table = reading.table
    if reading.reader is None or table.by_cohort:
        return []
    ours, question = table.columns["dlt"][0], question_of(table.header("dlt"))

    def adds_nothing(index: int, row: Row) -> bool:
        own, other = (table.answer(table.cell(row, i), "dlt", i) for i in (ours, index))
        return other is Answer.NO or (other is own and table.has_content(index))

    def is_a_flag(name: str) -> bool:
        is_plain = (
            column_role(name) == "dlt" and "dlt" in name.lower() and "cycle" not in name.lower()
        )
        is_named_so = is_plain or _ANOTHER_FLAG.fullmatch(letters_of(name))
        is_box = bool(question) and question_of(name) == question
        return (is_named_so or is_box) and not is_box_for_none(name)

    rows, flags = reading.reader.rows, [i for i in table.unnamed() if is_a_flag(table.names[i])]
    return [index for index in flags if all(adds_nothing(index, row) for row in rows)]


def confirmed(reading: Reading, name: str) -> DataSection:
    """For a reading with no refusal: its roles, with every other column and sheet ignored."""
    table, section, flags = reading.table, reading.table.section, further_dlt_flags(reading)
    assert reading.reader is not None
    ignore = [header for header in section.ignore if table.places_of([header])]
    # Nobody can yet tell whether an empty column matters, so it is asked about once it has a value.
    others = [i for i in table.unnamed() if i not in flags and table.has_content(i)]
    for index in others:
        header = table.names[index]
        # One name can stand for all the columns that have it.
        is_shared = table.places_of([header])[1:] and set(table.places_of([header])) <= set(others)
        ignore.append(header if is_shared and len(header) < 100 else table.spec_name(index))
    dlt = {"dlt": [*section.columns["dlt"], *map(table.spec_name, flags)]}
    return replace(
        section.with_settings({"columns": dlt, **reading.reader.settled()}),
        confirmed_by=name,
        ignore=list(dict.fromkeys(ignore)),
        still_empty=[table.spec_name(i) for i in table.unnamed() if i not in (*flags, *others)],
        ignore_sheets=[sheet.name for sheet in reading.other_sheets],
    )
