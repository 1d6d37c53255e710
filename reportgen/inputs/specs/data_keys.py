"""The keys of a spec's data section, which says how a site's export is read."""

from dataclasses import replace
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    TypeAdapter,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from reportgen.inputs.specs.data_section import (
    OUTCOMES,
    WITH_VALUES,
    DataSection,
    stage_key,
    value_key,
)
from reportgen.inputs.specs.section import Section, key
from reportgen.inputs.specs.values import Name, one_of, one_or_more
from reportgen.problems import quoted

_ONE_OR_MORE = BeforeValidator(one_or_more.func, json_schema_input_type=Name | list[Name])

Headers = Annotated[list[Name], _ONE_OR_MORE]
_Cell = Annotated[Name, WrapValidator(lambda value, read: "" if value == "" else read(value))]
Cells = Annotated[list[_Cell], _ONE_OR_MORE]


def _renamed(data: Any, names: dict[str, str]) -> Any:
    if not isinstance(data, dict) or any(names.get(name) in data for name in data):
        return data
    return {names.get(name, name): value for name, value in data.items()}


class Columns(Section):
    dose: Name | None = key(
        "Name the column that holds the dose assigned, as an amount or a label.", None
    )
    dlt: Headers | None = key(
        "Name the column that says whether a participant had a DLT or, if each row is a cohort, "
        "how many did. If you list several columns, a yes in any of them is a DLT.",
        None,
    )
    response: Headers | None = key(
        "Name the column that says whether a participant responded or, if each row is a cohort, "
        "how many did. If you list several columns, a yes in any of them is a response.",
        None,
    )
    evaluable: Headers | None = key(
        "Name the column in which yes means that a participant is evaluable; if each row is a "
        "cohort, it may hold a count. If you list several columns, a yes in any of them makes the "
        "participant evaluable.",
        None,
    )
    not_evaluable: Headers | None = key(
        "Name the column in which yes means that a participant is not evaluable, and so is left "
        "out of the counts. If each row is a cohort, it may hold the number who are not evaluable.",
        None,
    )
    patient: Name | None = key("Name the column that holds each participant's identifier.", None)
    site: Name | None = key(
        "Name the column that holds the site. It tells participants apart when different sites "
        "use the same identifiers.",
        None,
    )
    study: Name | None = key(
        "Name the column that holds the study's identifier. A file with more than one study in it "
        "is refused.",
        None,
    )
    patients: Name | None = key(
        "Name the column that holds the number of participants in each cohort. With this column, "
        "each row is read as a whole cohort and not as one participant.",
        None,
    )
    cohort: Name | None = key(
        "Name the column that holds the number or label of each cohort. Without one, consecutive "
        "participants at a dose are grouped by the planned cohort size.",
        None,
    )
    start_date: Headers | None = key(
        "Name the column that holds the date of the first dose, which orders the participants and "
        "starts their observation period. If you list several columns, the earliest date counts.",
        None,
    )
    dlt_date: Headers | None = key(
        "Name the column that holds the date on which a DLT occurred. If you list several "
        "columns, the earliest date counts.",
        None,
    )
    response_date: Headers | None = key(
        "Name the column that holds the date on which a response was seen. If you list several "
        "columns, the earliest date counts.",
        None,
    )
    end_date: Headers | None = key(
        "Name the column that holds the date on which a participant withdrew or died, which is "
        "not the end of treatment. Someone who leaves within the DLT observation period with no "
        "DLT is not evaluable, unless the data mark them as evaluable.",
        None,
    )
    last_seen: Headers | None = key(
        "Name the column that holds the last date that the data cover, such as the last "
        "assessment or the export's cut-off. Follow-up is counted only up to that date.",
        None,
    )
    dlt_term: Headers | None = key(
        "Name the column that says what each DLT was, such as febrile neutropenia. The listing of "
        "participants prints it.",
        None,
    )
    level: Name | None = key(
        "Name the column that holds the dose level, if the file has one as well as the dose. The "
        "two are checked against each other.",
        None,
    )
    unit: Name | None = key(
        "Name the column that holds the unit of the dose. It is checked against the unit of the "
        "planned doses, and is never converted.",
        None,
    )
    schedule: Name | None = key(
        "Name the column that holds the dosing schedule, such as BID. It is checked so that two "
        "schedules are never pooled.",
        None,
    )
    grade2: Headers | None = key(
        "Name the column that says whether a participant had a grade 2 adverse event or, if each "
        "row is a cohort, how many did. It is needed only if such events end titration.",
        None,
    )
    backfill: Headers | None = key(
        "Name the column in which yes marks a participant, or a whole cohort, as backfill.", None
    )
    stage: Name | None = key(
        "Name the column that says which stage of the trial each row belongs to: `escalation`, "
        "`comparison`, or the name of an expansion cohort.",
        None,
    )
    evaluated: Name | None = key(
        "If each row is a cohort, name the column that holds how many of its participants are "
        "evaluable.",
        None,
    )
    uncounted_dlts: Name | None = key(
        "If each row is a cohort, name the column that holds the number of DLTs among its "
        "participants who are not evaluable. These DLTs draw a caution, and are counted only "
        "under the safeguard `count_every_dlt`.",
        None,
    )
    uncounted_responses: Name | None = key(
        "If each row is a cohort, name the column that holds the number of responses among "
        "participants who had a DLT but are not evaluable. These responses are counted only under "
        "the safeguard `count_every_dlt`.",
        None,
    )

    @model_validator(mode="before")
    @classmethod
    def _from_plurals(cls, data: Any) -> Any:
        return _renamed(data, {"dlts": "dlt", "responses": "response", "participant": "patient"})


class Meanings(Section):
    yes: Cells = key(
        "List the values in this column that mean yes, such as `[CR, PR]` for a response. Write a "
        'blank cell as `""`.',
        [],
        shown="none",
    )
    no: Cells = key(
        "List the values in this column that mean no, such as `[SD, PD]` for a response. Write a "
        'blank cell as `""`.',
        [],
        shown="none",
    )
    pending: Cells = key(
        "List the values in this column that mean that the answer is not yet known.",
        [],
        shown="none",
    )
    not_evaluable: Cells = key(
        "For a DLT or response column, list the values that mean not evaluable, such as `[NE]`. "
        "In a DLT column they leave the participant out of the counts, and in a response column "
        "they count as no response.",
        [],
        shown="none",
    )

    @model_validator(mode="before")
    @classmethod
    def _from_flags(cls, data: Any) -> Any:
        return _renamed(data, {"true": "yes", "false": "no"})  # as an older YAML program saves them


_STAGE_VALUES = TypeAdapter(dict[Name, Cells], config=ConfigDict(defer_build=True))


def _with_stages(given: Any, read: ValidatorFunctionWrapHandler) -> dict[str, Any]:
    """The meanings of `stage` are the spec's own stages, and not yes and no."""
    if not isinstance(given, dict) or "stage" not in given:
        return dict(read(given))
    try:
        stages = _STAGE_VALUES.validate_python(given["stage"])
    except ValidationError:
        example = "{escalation: [Part 1], Lung: [Part 2]}"
        raise ValueError(f"stage must list each stage's values, as in {example}") from None
    return {**read({role: x for role, x in given.items() if role != "stage"}), "stage": stages}


def _one_meaning_each(values: dict[str, Any]) -> dict[str, Any]:
    for role, given in values.items():
        seen, meanings = dict[object, str](), dict(given)
        key_of = stage_key if role == "stage" else value_key
        for meaning, text in ((m, text) for m, texts in meanings.items() for text in texts or ()):
            if (other := seen.setdefault(key_of(text), meaning)) != meaning:
                raise ValueError(f"{role} has {quoted(text)} under {other} and {meaning}; keep one")
        if not seen:
            raise ValueError(f"{role} lists no value; give those that have each meaning")
        if meanings.get("not_evaluable") and role not in OUTCOMES:
            raise ValueError(f"{role} takes only yes, no and pending; move not_evaluable's values")
    return values


Role = Annotated[str, one_of(*WITH_VALUES, "stage")]


class Data(Section):
    confirmed_by: Name | None = key(
        "This names the person who has checked and confirmed how the data file is read, and the "
        "command `reportgen map` writes it on confirmation. From then on no column's meaning is "
        "guessed, and a file with a column or sheet that this section does not name is refused.",
        None,
    )
    columns: Columns = key(
        "This section says which column of the data file holds each kind of information, by the "
        "column's header. Until the reading is confirmed, a column that you do not name here is "
        "guessed from its header.",
        Columns.model_construct(),
    )
    values: Annotated[
        dict[Role, Meanings], WrapValidator(_with_stages), AfterValidator(_one_meaning_each)
    ] = key(
        "This section says what the values in a column mean, when the file does not use the usual "
        "words for yes and no. Give the meanings under `dlt`, `response`, `evaluable`, `backfill` "
        "or `grade2`, as in `{response: {yes: [CR, PR], no: [SD, PD]}}`; any other value is then "
        "refused. Under `stage`, give the file's names for each stage, as in "
        "`{stage: {escalation: [Part 1], Lung: [Part 2]}}`.",
        {},
    )
    where: dict[Name, Cells] = key(
        "Only the rows that have the given values in the given columns are read. For example, "
        "`{PART: A}` keeps the rows whose column PART holds A.",
        {},
        shown="every row is read",
    )
    ignore: Headers = key(
        "List the headers of columns that you have checked and that have no bearing on dosing, "
        "such as age or sex. They may then be in the file without being used.",
        [],
        shown="none",
    )
    still_empty: Headers = key(
        "These columns had no role and no value when the reading was confirmed. The first file in "
        "which one has a value is rejected, so that you can decide how to read it.",
        [],
        shown="none",
    )
    ignore_sheets: Headers = key(
        "List the names of a workbook's sheets that are not to be read, such as a copy or a "
        "summary of the data.",
        [],
        shown="none",
    )
    blank_is_no: Headers = key(
        "List the headers of columns in which a blank cell means no, such as a DLT flag that is "
        "either Y or blank. In any other column, a blank is never read as no DLT.",
        [],
        shown="none",
    )
    late_dlts: Annotated[str, one_of("count", "leave")] | None = key(
        "Choose what happens to a DLT dated after the observation period: `count` counts it like "
        "any other, and `leave` leaves it out of the counts with a caution. The protocol states "
        "your choice.",
        None,
        shown="a file with such a DLT is refused",
    )
    date_order: Annotated[str, one_of("dmy", "mdy")] | None = key(
        "Choose how to read a date such as 03/04/2026: `dmy` puts the day first (3 April), and "
        "`mdy` puts the month first (4 March).",
        None,
        shown="worked out from the file's other dates",
    )
    doses_are: Annotated[str, one_of("levels", "amounts")] | None = key(
        "Choose what plain numbers in the dose column mean: `levels` reads 2 as dose level 2, and "
        "`amounts` reads it as an amount, such as 2 mg.",
        None,
        shown="amounts, but a doubtful file is refused",
    )
    marked_rows: Annotated[str, one_of("keep", "drop")] | None = key(
        "Choose what happens to a workbook's hidden or struck-through rows: `keep` reads them "
        "like any other, and `drop` leaves them out.",
        None,
        shown="a file with such rows is refused",
    )


def section_of_keys(data: Data) -> DataSection:
    """The checked keys as plain values. Pydantic's own dump would take longer than reading a file."""
    columns = {
        role: [headers] if isinstance(headers, str) else list(dict.fromkeys(headers))
        for role, headers in data.columns
        if headers
    }
    values = {
        role: {meaning: texts for meaning, texts in dict(meanings).items() if texts}
        for role, meanings in data.values.items()
    }
    return replace(DataSection(**dict(data)), columns=columns, values=values)
