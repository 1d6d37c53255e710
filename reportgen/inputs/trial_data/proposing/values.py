"""Propose what a flag's values mean, where they are not the usual words."""

import re
from collections.abc import Iterable

from reportgen.inputs.specs.data_section import WITH_VALUES, Settings
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.cells import Answer
from reportgen.inputs.trial_data.table import Table

_WORDS = {
    "dlt": {"dlt": Answer.YES, "no dlt": Answer.NO, "none": Answer.NO},
    "response": cells.RECIST | {"responder": Answer.YES, "non-responder": Answer.NO},
}
_RECIST_CODES = ("CR", "PR", "SD", "PD", "NE")
SAYS_BACKFILL = re.compile(r"back[- ]?fill(ed| cohort)? ?\d*", re.IGNORECASE)


def values_of(role: str, meanings: Iterable[tuple[str, Answer]]) -> Settings:
    """The setting that gives each text its meaning."""
    values: dict[str, list[str]] = {answer.value: [] for answer in (Answer.YES, Answer.NO)}
    for text, answer in {text.casefold(): (text, answer) for text, answer in meanings}.values():
        values.setdefault(answer.value, []).append(text)
    return {"values": {role: {meaning: texts for meaning, texts in values.items() if texts}}}


def for_unknown_values(table: Table, index: int) -> list[Settings]:
    """For a flag's column in which some cell was refused. Empty unless every value has a meaning."""
    [role] = [role for role, places in table.columns.items() if index in places]
    places, own = table.columns[role], {table.cell(row, index) for row in table.sheet.rows}
    # Where no cell says no, the blanks may. Beside a no, a blank is more likely still to be filled.
    if all(cells.is_blank(text) or table.answer(text, role, index) is Answer.YES for text in own):
        return [{"blank_is_no": [table.spec_name(index)]}]
    texts = list(dict.fromkeys(table.cell(row, i) for i in places for row in table.sheet.rows))
    answers = {text: table.answer(text, role, index) for text in texts}
    if Answer.NO not in answers.values() and None not in answers.values():
        if all(cells.is_blank(text) for text in texts if cells.is_empty(text)):
            return [{"blank_is_no": list(map(table.spec_name, places))}]
        answers |= {text: Answer.NO for text in texts if cells.is_empty(text)}
    elif None not in answers.values():
        return []
    if role not in WITH_VALUES or role in table.section.values or table.by_cohort:
        return []
    words = _WORDS.get(role, {})
    found = {text: answer or words.get(text.lower()) for text, answer in answers.items()}
    if role == "response" and any(text.lower() in cells.RECIST for text in texts):
        found = {
            code: words.get(code.lower(), Answer.NOT_EVALUABLE) for code in _RECIST_CODES
        } | found
    if role == "backfill" and any(map(SAYS_BACKFILL.fullmatch, texts)):
        found = {t: Answer.YES if SAYS_BACKFILL.fullmatch(t) else Answer.NO for t in texts}
    meanings = [(text, answer) for text, answer in found.items() if answer and text]
    return [values_of(role, meanings)] if None not in found.values() else []
