"""What differs between two records of a document's text: paragraph by paragraph, cell by cell."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

Entry = dict[str, Any]
Cells = dict[str, dict[str, str]]

_ALIKE = 0.5


@dataclass(frozen=True)
class TextChange:
    """`before` is None for what was added, and `after` for what was removed."""

    document: str
    section: str
    table: str | None
    row: str | None
    column: str | None
    before: str | None
    after: str | None

    @property
    def place(self) -> str:
        parts = [self.table or self.section]
        parts += [
            f'{name} "{label}"'
            for name, label in (("row", self.row), ("column", self.column))
            if label
        ]
        return ", ".join(parts)


def text_changes(
    document: str, before: Sequence[Entry], after: Sequence[Entry]
) -> list[TextChange]:
    old, new = ([entry for entry in entries if "text" in entry] for entries in (before, after))
    changes = [
        TextChange(document, (b or a or {})["section"], None, None, None, _words(a), _words(b))
        for a, b in _changed_pairs(old, new)
    ]
    old_tables, new_tables = _tables(before), _tables(after)
    for key in old_tables | new_tables:
        table = new_tables.get(key) or old_tables[key]
        where = (document, table["section"], table["name"])
        if key in old_tables and key in new_tables:
            cells = _changed_cells(old_tables[key]["cells"], new_tables[key]["cells"])
            changes += [TextChange(*where, *cell) for cell in cells]
        else:
            present = [
                "the table" if key in tables else None for tables in (old_tables, new_tables)
            ]
            changes.append(TextChange(*where, None, None, *present))
    return changes


def _words(entry: Entry | None) -> str | None:
    return entry["text"] if entry else None


def _tables(entries: Sequence[Entry]) -> dict[str, Entry]:
    """By name; those that the template did not name, by their order."""
    tables = [entry for entry in entries if "table" in entry]
    unnamed = [table for table in tables if table["table"].startswith("block-")]
    return {f"#{unnamed.index(t)}" if t in unnamed else t["table"]: t for t in tables}


def _changed_pairs(
    old: Sequence[Entry], new: Sequence[Entry]
) -> Iterator[tuple[Entry | None, Entry | None]]:
    matcher = SequenceMatcher(
        None, [e["text"] for e in old], [e["text"] for e in new], autojunk=False
    )
    for tag, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        if tag == "equal":
            continue
        removed, added = list(old[old_start:old_end]), list(new[new_start:new_end])
        if len(removed) == len(added):
            yield from zip(removed, added, strict=True)
            continue
        for entry in removed:
            words = entry["text"].split()
            likeness = [
                SequenceMatcher(None, words, other["text"].split()).ratio() for other in added
            ]
            alike = max(likeness, default=0) >= _ALIKE
            yield entry, added.pop(likeness.index(max(likeness))) if alike else None
        yield from ((None, entry) for entry in added)


def _paired(old: Sequence[str], new: Sequence[str]) -> list[tuple[str | None, str | None]]:
    """Labels pair with themselves; if as many went as came, those were renamed."""
    gone, come = (
        [label for label in old if label not in new],
        [label for label in new if label not in old],
    )
    kept: list[tuple[str | None, str | None]] = [(label, label) for label in old if label in new]
    if len(gone) == len(come):
        return [*kept, *zip(gone, come, strict=True)]
    return [*kept, *((label, None) for label in gone), *((None, label) for label in come)]


def _changed_cells(
    old: Cells, new: Cells
) -> Iterator[tuple[str | None, str | None, str | None, str | None]]:
    renamed_columns = {}
    for old_row, new_row in _paired(list(old), list(new)):
        if old_row and new_row and old_row != new_row:
            yield new_row, None, old_row, new_row
        before, after = (
            cells[row] if row is not None else {} for cells, row in ((old, old_row), (new, new_row))
        )
        for old_column, new_column in _paired(list(before), list(after)):
            if old_column and new_column and old_column != new_column:
                renamed_columns[old_column] = new_column
            a = before[old_column] if old_column is not None else None
            b = after[new_column] if new_column is not None else None
            if a != b:
                yield new_row or old_row, new_column or old_column, a, b
    yield from (
        (None, new_label, old_label, new_label) for old_label, new_label in renamed_columns.items()
    )
