"""What each value of a yes-or-no column means, for an export that has words of its own."""

from collections.abc import Iterable

from reportgen.app.form.values import Values, value_at
from reportgen.inputs.specs.data_section import value_key
from reportgen.inputs.trial_data.cells import usual_answer
from reportgen.problems import Problem, quoted

_ANSWERS = {"yes": "Yes", "no": "No", "pending": "Not yet known"}
_OF_OUTCOMES = _ANSWERS | {"not_evaluable": "Not evaluable"}
_AS_FLAGS = {"true": "yes", "false": "no"}  # as an older YAML program saves them
CHOICES = {
    **dict.fromkeys(("dlt", "response"), _OF_OUTCOMES),
    **dict.fromkeys(("evaluable", "backfill", "grade2"), _ANSWERS),
}


def stated_for(values: Values, role: str) -> dict[str, str]:
    """Each value that the spec names, and its meaning."""
    stated = value_at(values, ("data", "values", role))
    return {
        text: _AS_FLAGS.get(meaning.lower()) or meaning
        for meaning, texts in (stated.items() if isinstance(stated, dict) else ())
        for text in ([texts] if isinstance(texts, str) else texts or ())
    }


def to_ask(
    header: str, role: str, seen: Iterable[str], values: Values, problems: Iterable[Problem]
) -> dict[str, str]:
    """Each value and its present meaning, which may be blank. Empty where the usual words serve."""
    stated = {value_key(text): meaning for text, meaning in stated_for(values, role).items()}
    is_unclear = any(
        f"column {quoted(header)}" in (each.place or "") and "data.values" in each.message
        for each in problems
    )
    if role not in CHOICES or not (stated or is_unclear):
        return {}
    if any(header in (each.place or "") and "the other way" in each.message for each in problems):
        return dict.fromkeys(seen, "")
    return (
        {text: stated.get(value_key(text), "") for text in seen} if stated else _usual(seen, role)
    )


def with_meaning(
    values: Values, role: str, text: str, meaning: str, shown: dict[str, str]
) -> Values:
    """The role's meanings. Once one value is named all must be, so those `shown` are written too."""
    known = stated_for(values, role) or shown
    known = {each: said for each, said in known.items() if value_key(each) != value_key(text)}
    meanings: dict[str, list[str]] = {}
    for each, said in (known | {text: meaning}).items():
        if said:
            meanings.setdefault(said, []).append(each)
    return meanings


def _usual(seen: Iterable[str], role: str) -> dict[str, str]:
    """Blank where there is none. Beside other numbers, 0 and 1 may mean anything."""
    answers = {text: usual_answer(text, role) for text in seen}
    has_codes = any(text.isdigit() and not answer for text, answer in answers.items())
    return {
        text: answer.value if answer and not (has_codes and text.isdigit()) else ""
        for text, answer in answers.items()
    }
