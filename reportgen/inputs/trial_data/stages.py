"""The rows of the stages after escalation: whose they are, and what they must have in common."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from designs.next_stage.expansion import Expansion
from designs.next_stage.outcomes import Entrant
from designs.next_stage.programme import COMPARISON, ESCALATION, Programme
from designs.next_stage.standing import Escalation, standing_of
from designs.trial.cohort import Cohort
from designs.trial.states import EFFICACY, TOXICITY
from reportgen.inputs.specs.data_section import OUTCOMES, stage_key
from reportgen.inputs.specs.expected_data import ExpectedData
from reportgen.inputs.specs.over_doses import listed
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.record import Record
from reportgen.inputs.trial_data.sheet import Row
from reportgen.inputs.trial_data.table import Table
from reportgen.numbers import counted, listing, plain
from reportgen.problems import quoted

Entrants = dict[str, tuple[Entrant, ...]]  # by stage, in the order of enrolment
_NAMES_A_STAGE = re.compile(r"escalation|expansion|comparison", re.IGNORECASE)


def stage_named(expected: ExpectedData, text: str) -> str | None:
    """By the spec's `values`, or else by the stage's own name. None if it is neither."""
    stated = expected.section.values.get("stage", {})
    known = {stage_key(name): name for name in (ESCALATION, *expected.programme.stages)}
    meant = [name for name, texts in stated.items() if stage_key(text) in map(stage_key, texts)]
    return ({stage_key("dose escalation"): ESCALATION} | known).get(stage_key([*meant, text][0]))


def stage_of(table: Table, row: Row) -> str | None:
    """Without a column for it, every row is escalation's."""
    has_stages = "stage" in table.columns
    return stage_named(table.expected, table.cell(row, "stage")) if has_stages else ESCALATION


def holds_stages(table: Table, index: int) -> bool:
    """Whether a column that nobody has named gives the trial's stages, and not a disease's."""
    expected, is_called_so = table.expected, stage_key(table.names[index]) == "stage"
    texts = set(filter(None, (table.cell(row, index) for row in table.sheet.rows)))
    if expected.programme:
        named = any(_NAMES_A_STAGE.search(text) or stage_named(expected, text) for text in texts)
        return is_called_so or named
    is_free = not expected.told_as_in_1_1 and index not in table.places_of(table.section.where)
    return is_called_so and is_free and any(map(_NAMES_A_STAGE.search, texts))


def refuse_stage(table: Table, row: Row) -> None:
    """For a row whose stage is none of the spec's."""
    text, stages = table.cell(row, "stage"), [ESCALATION, *table.expected.programme.stages]
    if cells.is_empty(text):
        table.refuse(row[0], "stage", f"is blank; write {listing(map(quoted, stages), 'or')}")
        return
    lines = [line for line, texts in table.sheet.rows if table.cell((line, texts), "stage") == text]
    also = f", here and in {counted(len(lines) - 1, 'other row')}," * bool(lines[1:])
    message = f"{quoted(text)}{also} is not a stage of the spec, which has "
    message += listing(map(quoted, stages))
    mend = (
        "correct it, list it under its stage in data.values.stage, or add the stage to the spec "
        "under `expansion` or `comparison`. If the column means something else, such as the "
        "stage of the disease, list it under data.ignore"
    )
    table.refuse(row[0], "stage", f"{message}; {mend}")


def table_for(table: Table, stage: str) -> Table:
    """The same table, as a stage's rows are read: they may be pending, with or without dates."""
    if stage == ESCALATION:
        return table
    expected = replace(table.expected, takes_responses=True, awaits_outcomes=True)
    return replace(table, expected=expected)


def in_order(records: Iterable[Record], programme: Programme) -> dict[str, list[Record]]:
    """By the date of the first dose, and then by row."""
    ordered = sorted(records, key=lambda record: (record.position, record.line))
    found = {name: [r for r in ordered if r.stage == name] for name in programme.stages}
    return {name: rows for name, rows in found.items() if rows}


def check_stages(
    table: Table, staged: Mapping[str, Sequence[Record]], cohorts: Sequence[Cohort]
) -> None:
    """Each stage is at the trial's doses, at no more of them than it has arms."""
    expected = table.expected
    doses = sorted({*expected.names.levels, *expected.added, *(c.dose for c in cohorts)})
    for name, records in staged.items():
        plan, firsts = expected.programme.stages[name], dict[float, Record]()
        is_cohort = isinstance(plan, Expansion)
        if "response" not in table.columns and (not isinstance(plan, Expansion) or plan.response):
            message = f'has no "response" column, which the stage {quoted(name)} needs'
            table.refuse_header(
                f"{message}; add it, or give its header under data.columns.response"
            )
        for record in records:
            if record.dose not in doses:
                message = f"{plain(record.dose)} is not a dose that the trial has had"
                table.refuse(record.line, "dose", f"{message} ({listed(doses)}); correct it")
            elif record.dose not in firsts and len(firsts) == (1 if is_cohort else 2):
                given = listing(f"{plain(dose)} (row {r.line})" for dose, r in firsts.items())
                whose = f"the cohort {quoted(name)}" if is_cohort else f"the {COMPARISON}"
                mend = "Give the dose that was assigned; another dose needs a cohort of its own"
                message = f"is {plain(record.dose)}, but {whose} is at {given}. {mend}"
                table.refuse(record.line, "dose", f"{message} under `expansion`")
            else:
                firsts.setdefault(record.dose, record)
        if table.by_cohort and (unclear := order_matters(table, name, records)):
            message = "gives several participants together, and their order decides a look"
            mend = "give a row for each participant, or end a row at each look"
            table.refuse(unclear.line, "patients", f"{message} of {quoted(name)}; {mend}")


def order_matters(table: Table, name: str, records: Sequence[Record]) -> Record | None:
    """The first of those who were given together, if another order of them changes the action."""
    plan = table.expected.programme.stages[name]
    if not isinstance(plan, Expansion) or len({record.dose for record in records}) > 1:
        return None
    together = (lambda r: r.line) if table.by_cohort else (lambda r: r.position)
    groups = [list(group) for _, group in groupby(records, together)]
    given = [list(entrants_of(table, group)) for group in groups]

    def action(orders: Iterable[Sequence[Entrant]]) -> str:
        entrants = [each for group in orders for each in group]
        return standing_of(plan, Escalation(False, None, (), {}), entrants).action

    as_given = action(given)
    for last, group in enumerate(groups, 1):
        if given[last - 1][1:]:
            others = (map(order, given[:last]) for order in _EXTREME_ORDERS)
            if any(action([*first, *given[last:]]) != as_given for first in others):
                return group[0]
    return None


_EXTREME_ORDERS = (
    lambda group: sorted(group, key=lambda each: not each.dlt),
    lambda group: sorted(group, key=lambda each: bool(each.dlt)),
    lambda group: sorted(group, key=lambda each: not each.response),
    lambda group: sorted(group, key=lambda each: bool(each.response)),
)


def entrants_of(table: Table, records: Sequence[Record]) -> tuple[Entrant, ...]:
    """In a cohort's row, DLTs come last and responses first, so that no look stops without cause."""
    found = []
    for record in records:
        counts, counts_every_dlt = record.outcomes, table.expected.counts_every_dlt
        dlt_due, response_due = (_is_pending(table, record, e) for e in (TOXICITY, EFFICACY))
        for place in range(counts.patients):
            dlt = None if dlt_due else place >= counts.patients - counts.dlts
            response = None if response_due else place < counts.responses
            found.append(Entrant(record.dose, dlt, response, True, counts.person))
        for place in range(counts.not_evaluable):
            dlt = place < counts.uncounted_dlts
            is_evaluable = dlt and counts_every_dlt
            response = None if response_due and is_evaluable else place < counts.uncounted_responses
            found.append(Entrant(record.dose, dlt, response, is_evaluable, counts.person))
    return tuple(found)


def _is_pending(table: Table, record: Record, endpoint: int) -> bool:
    counts, expected, role = record.outcomes, table.expected, OUTCOMES[endpoint]
    if role not in table.columns:
        return False
    if table.by_cohort:
        text, [index] = table.cell(record.row, role), table.columns[role]
        return cells.is_pending(text) and table.answer(text, role, index) is not cells.Answer.NO
    if f"{role}_not_evaluable" in counts.notes and not counts.person:
        return False
    if counts.person and expected.as_of:
        day = expected.as_of.toordinal()
        return counts.person.is_pending(endpoint, expected.windows[endpoint], day)
    return (counts.had_dlt, counts.had_response)[endpoint] is None
