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
    return {
        text: stated.get(value_key(text), "") if stated else _usual(text, role) for text in seen
    }


def with_meaning(values: Values, role: str, text: str, meaning: str, seen: list[str]) -> Values:
    """The role's meanings. Once one value is named all must be, so the usual ones are written too."""
    known = stated_for(values, role) or {each: _usual(each, role) for each in seen}
    known = {each: said for each, said in known.items() if value_key(each) != value_key(text)}
    meanings: dict[str, list[str]] = {}
    for each, said in (known | {text: meaning}).items():
        if said:
            meanings.setdefault(said, []).append(each)
    return meanings


def _usual(text: str, role: str) -> str:
    answer = usual_answer(text, role)
    return answer.value if answer else ""
