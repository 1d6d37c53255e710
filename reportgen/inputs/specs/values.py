"""The kinds of value in a spec, each read from text with an error that says how to mend it."""

import datetime
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainValidator, ValidationInfo, WithJsonSchema

from reportgen import limits
from reportgen.inputs import amounts
from reportgen.numbers import plain
from reportgen.problems import nearest, quoted

_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_DATE_FORMS = ("%Y-%m-%d", "%Y/%m/%d", "%d %B %Y", "%d %b %Y", "%B %d, %Y", "%d-%b-%Y", "%d%b%Y")


def _scalar(value: Any, wanted: str) -> str:
    if value is None or (isinstance(value, str) and not value.strip()):
        raise ValueError(f"has no value; give {wanted}")
    if not isinstance(value, str):
        raise ValueError(
            f"must be {wanted}, not a {'list' if isinstance(value, list) else 'mapping'}"
        )
    return value.strip()


def _number(value: Any, wanted: str = "a number") -> float:
    text = amounts.tidy(_scalar(value, wanted))
    found = amounts.readings(text.removesuffix("%").strip())
    if not found:
        raise ValueError(f"{quoted(value)} is not a number; give {wanted}")
    if len(found) > 1 and "," in text:  # in YAML a point is always a decimal point
        either, other = map(plain, found)
        raise ValueError(f"{quoted(value)} could be {either} or {other}; write one of those")
    return amounts.canonical(found[0] / 100) if text.endswith("%") else found[0]


def _range(low: float, high: float, open_low: bool, open_high: bool) -> str:
    lower = f"above {plain(low)}" if open_low else f"at least {plain(low)}"
    return f"{lower} and {'below' if open_high else 'at most'} {plain(high)}"


def _bounded(low: float, high: float, open_low: bool, open_high: bool) -> Callable[[Any], float]:
    def read(value: Any) -> float:
        number = _number(value)
        if low <= number <= high and not (
            (open_low and number == low) or (open_high and number == high)
        ):
            return number
        message = (
            f"{quoted(value)} is out of range; it must be {_range(low, high, open_low, open_high)}"
        )
        if high <= 1 and 1 < number < 100:
            message += f". For {plain(number)}%, write {number / 100:.{2 + (number % 1 > 0)}f}"
        raise ValueError(message)

    return read


def between(low: float, high: float, *, open_low: bool = False, open_high: bool = False) -> Any:
    schema = {
        "type": ["number", "string"],
        "exclusiveMinimum" if open_low else "minimum": low,
        "exclusiveMaximum" if open_high else "maximum": high,
    }
    return PlainValidator(
        _bounded(low, high, open_low, open_high), json_schema_input_type=_typed(schema)
    )


def whole(low: int, high: int) -> Any:
    def read(value: Any) -> int:
        text = _scalar(value, "a whole number")
        found = [number for number in amounts.readings(amounts.tidy(text)) if number.is_integer()]
        # 10,000 is ten thousand, but 3.000 is three.
        number = (found[-1] if "," in text else found[0]) if found else None
        if number is None or (re.fullmatch(r"\d+\.\d+", text) and not float(text).is_integer()):
            raise ValueError(f"{quoted(value)} is not a whole number; give one")
        if not low <= number <= high:
            raise ValueError(f"{quoted(value)} is out of range; the limits are {low} and {high:,}")
        return int(number)

    schema = {"type": ["integer", "string"], "minimum": low, "maximum": high}
    return PlainValidator(read, json_schema_input_type=_typed(schema))


def one_of(*choices: str, near: bool = True) -> Any:
    """Without `near`, only swapped letters get a hint: a similar name may be another design."""

    def read(value: Any) -> str:
        listed = ", ".join(choices)
        text = _scalar(value, f"one of {listed}").lower()
        for choice in choices:
            if re.sub(r"[-_ ]", "", text) == choice.replace("-", ""):
                return choice
        swapped = (choice for choice in choices if sorted(choice) == sorted(text))
        meant = nearest(text, choices) if near else next(swapped, None)
        hint = f'did you mean "{meant}"? ' if meant else ""
        raise ValueError(f"{quoted(value)} is not known; {hint}use one of {listed}")

    return PlainValidator(read, json_schema_input_type=_typed({"enum": list(choices)}))


def _typed(schema: dict[str, Any]) -> Any:
    return Annotated[Any, WithJsonSchema(schema)]


def _text(most: int) -> Any:
    def read(value: Any) -> str:
        if isinstance(value, dict | list):
            raise ValueError('must be text; put quotes around text that holds ": " or brackets')
        text = unicodedata.normalize("NFC", _scalar(value, "some text"))
        if len(text) > most:
            raise ValueError(f"is longer than the limit of {most:,} characters; shorten it")
        for char in text:
            unprintable = unicodedata.category(char) in ("Cc", "Cs") or char in "\ufffe\uffff"
            if unprintable and char not in "\n\t":
                raise ValueError(f"has the control character U+{ord(char):04X}; delete it")
        return text if most > limits.NAME_CHARACTERS else re.sub(r"\s*\n\s*", " ", text)

    schema = {"type": ["string", "number"], "maxLength": most}
    return PlainValidator(read, json_schema_input_type=_typed(schema))


def _flag(value: Any) -> bool:
    text = _scalar(value, "true or false").lower()
    if text not in _FLAGS:
        raise ValueError(f"{quoted(value)} is neither true nor false; write one of those")
    return _FLAGS[text]


def _date(value: Any) -> datetime.date:
    text = _scalar(value, "a date, such as 2026-12-20")
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):  # trying every form is slow, and a record has many
        with suppress(ValueError):
            return datetime.date.fromisoformat(text)
    found = set()
    for form in (*_DATE_FORMS, "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"):
        with suppress(ValueError):
            found.add(datetime.datetime.strptime(text, form).date())
    if len(found) == 1:  # 01/02/2027 has two readings
        return found.pop()
    raise ValueError(f"{quoted(value)} is not a clear date; write year-month-day, as in 2026-12-20")


def _dose(value: Any, info: ValidationInfo) -> float:
    """An amount, or a label that stands for one."""
    text, names = amounts.tidy(_scalar(value, "a dose")), (info.context or {}).get("names")
    if names is None or (dose := names.labelled(text)) is None:
        if names and names.labels and text[0].isalpha():
            labels = ", ".join(names.labels.values())
            raise ValueError(f"{quoted(value)} is not a label; give an amount, or one of {labels}")
        return _amount(value, info)
    as_amount = amounts.readings(text)[:1]
    if as_amount and as_amount != [dose] and names.levels[0] <= as_amount[0] <= names.levels[-1]:
        either = f'"{text} {names.unit}" or "DL{text}"'
        raise ValueError(f"{quoted(value)} could be an amount or a label; write {either}")
    return float(dose)


def _amount(value: Any, info: ValidationInfo) -> float:
    number, unit = amounts.split_unit(amounts.tidy(_scalar(value, "a dose")))
    names = (info.context or {}).get("names")
    if unit and names and names.unit and not amounts.same_unit(unit, names.unit):
        raise ValueError(f"{quoted(value)} is not in {names.unit}; give a number in that unit")
    dose = amounts.canonical(_number(number, "a dose"))
    if not amounts.is_dose(dose):
        raise ValueError(f"{quoted(value)} is out of range; give a dose above 0 (1e-12 to 1e15)")
    return dose


def _rates(value: Any, info: ValidationInfo) -> list[float] | dict[float, float]:
    read = _bounded(0, 1, False, False)
    if isinstance(value, list):
        return [read(item) for item in value]
    if not isinstance(value, dict):
        raise ValueError("must be a list over the planned doses, or a map from dose to rate")
    rates = {_dose(dose, info): read(item) for dose, item in value.items()}
    if len(rates) < len(value):
        raise ValueError("gives the same dose twice; keep one")
    return rates


_NUMERIC = {"type": ["number", "string"]}
_RATES = {"type": ["array", "object"], "items": _NUMERIC, "additionalProperties": _NUMERIC}

Name = Annotated[str, _text(limits.NAME_CHARACTERS)]
Text = Annotated[str, _text(limits.TEXT_CHARACTERS)]
Flag = Annotated[bool, PlainValidator(_flag, json_schema_input_type=bool)]
Date = Annotated[datetime.date, PlainValidator(_date, json_schema_input_type=str)]
Dose = Annotated[float, PlainValidator(_dose, json_schema_input_type=_typed(_NUMERIC))]
Amount = Annotated[float, PlainValidator(_amount, json_schema_input_type=_typed(_NUMERIC))]
Rates = Annotated[
    list[float] | dict[float, float], PlainValidator(_rates, json_schema_input_type=_typed(_RATES))
]
Probability = Annotated[float, between(0, 1, open_low=True, open_high=True)]
Share = Annotated[float, between(0, 1)]
Participants = Annotated[int, whole(1, limits.PARTICIPANTS)]

one_or_more = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
or_none = BeforeValidator(lambda value: None if str(value)[:5].lower() == "none" else value)
on_or_off = BeforeValidator(
    lambda value: ({} if _flag(value) else None) if isinstance(value, str) else value
)
