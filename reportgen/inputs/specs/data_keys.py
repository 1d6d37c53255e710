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
    dose: Name | None = key("The dose assigned: an amount or a label.", None)
    dlt: Headers | None = key(
        "Yes or no; in a row a cohort, the count. Of several columns, any yes is yes.", None
    )
    response: Headers | None = key("Likewise.", None)
    evaluable: Headers | None = key("Likewise.", None)
    not_evaluable: Headers | None = key("Its opposite.", None)
    patient: Name | None = key("The participant's identifier.", None)
    site: Name | None = key("The site, where identifiers repeat from site to site.", None)
    study: Name | None = key("The study's identifier. A file may hold only one study.", None)
    patients: Name | None = key("The cohort's size, where a row is a cohort.", None)
    cohort: Name | None = key("The cohort's label.", None)
    start_date: Headers | None = key(
        "The date of the first dose. Of several date columns, the earliest counts.", None
    )
    dlt_date: Headers | None = key("The date of the DLT.", None)
    response_date: Headers | None = key("The date of the response.", None)
    end_date: Headers | None = key("The day on which a participant withdrew or died.", None)
    last_seen: Headers | None = key(
        "The last day that the data cover: a last assessment, or the export's cut-off.", None
    )
    dlt_term: Headers | None = key("What the DLT was. The listing prints it.", None)
    level: Name | None = key("The dose's level, which is checked against the dose.", None)
    unit: Name | None = key("The dose's unit.", None)
    schedule: Name | None = key("The dose's schedule.", None)
    grade2: Headers | None = key("Yes for a grade 2 event, for `titration.grade2_events`.", None)
    backfill: Headers | None = key("Yes for a backfill participant or cohort.", None)
    stage: Name | None = key("`escalation`, `comparison`, or an expansion cohort's name.", None)
    evaluated: Name | None = key("In a cohort's row, how many of its size are evaluable.", None)
    uncounted_dlts: Name | None = key("In a cohort's row, the DLTs of those who are not.", None)
    uncounted_responses: Name | None = key("The responses of those with such a DLT.", None)

    @model_validator(mode="before")
    @classmethod
    def _from_plurals(cls, data: Any) -> Any:
        return _renamed(data, {"dlts": "dlt", "responses": "response", "participant": "patient"})


class Meanings(Section):
    yes: Cells = key('The cell values that mean yes. Write a blank as `""`.', [], shown="none")
    no: Cells = key("Those that mean no.", [], shown="none")
    pending: Cells = key("Those that mean that the answer is not yet known.", [], shown="none")
    not_evaluable: Cells = key("For `dlt` and `response`: not evaluable.", [], shown="none")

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
        "Who has confirmed this section, with `reportgen map --confirm`. From then on no role is "
        "guessed, and a column or sheet that the section does not name is refused.",
        None,
    )
    columns: Columns = key(
        "The header of each role's column. It wins over any guess.", Columns.model_construct()
    )
    values: Annotated[
        dict[Role, Meanings], WrapValidator(_with_stages), AfterValidator(_one_meaning_each)
    ] = key(
        "What the cells of `dlt`, `response`, `evaluable`, `backfill` or `grade2` mean, in place "
        "of the usual words: `{response: {yes: [CR, PR], no: [SD, PD]}}`. Under `stage`, the cells of "
        "each stage: `{stage: {escalation: [Part 1], Lung: [Part 2]}}`.",
        {},
    )
    where: dict[Name, Cells] = key("Keep only the rows with these values: `{PART: A}`.", {})
    ignore: Headers = key("Columns that are known not to matter.", [], shown="none")
    ignore_sheets: Headers = key("Sheets that are known not to matter.", [], shown="none")
    blank_is_no: Headers = key("Columns in which a blank means no.", [], shown="none")
    late_dlts: Annotated[str, one_of("count", "leave")] | None = key(
        "Whether a DLT that is dated after the window counts.", None, shown="refuse it"
    )
    date_order: Annotated[str, one_of("dmy", "mdy")] | None = key(
        "How to read `03/04/2026`.", None, shown="as the other dates show"
    )
    doses_are: Annotated[str, one_of("levels", "amounts")] | None = key(
        "What bare numbers in the dose column are.", None, shown="amounts, unless in doubt"
    )
    marked_rows: Annotated[str, one_of("keep", "drop")] | None = key(
        "What to do with a workbook's hidden and struck-through rows.", None, shown="refuse them"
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
