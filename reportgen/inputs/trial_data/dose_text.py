"""A dose as typed in a data file or on the command line, read against the spec's doses."""

from designs.design import Design
from reportgen.inputs import amounts
from reportgen.numbers import plain
from reportgen.problems import quoted


def read_dose(text: str, design: Design, unit: str) -> float:
    """Raises ValueError, with a message for the user."""
    number, given_unit = amounts.split_unit(amounts.tidy(text))
    found = [amounts.canonical(value) for value in amounts.readings(number)]
    if not found or not amounts.is_dose(found[0]):
        shown = quoted(text) if text else "a blank"
        raise ValueError(f"{shown} is not a dose; give an amount above 0, in {unit}")
    if given_unit:
        check_unit(given_unit, unit)
    if len(found) == 1:
        return found[0]
    listed = [dose for dose in found if dose in (*design.levels, *design.candidates)]
    within = [dose for dose in found if design.levels[0] <= dose <= design.levels[-1]]
    if len(listed or within) == 1:
        return (listed or within)[0]
    either, other = map(plain, found)
    # "1.125" itself is ambiguous, so the spelling offered has a fourth decimal.
    decimal = f"{either}0" if len(either.partition(".")[2]) == 3 else either
    raise ValueError(
        f"{quoted(text)} is ambiguous: its separator may mark decimals or thousands, and the "
        f"spec's doses do not settle it; write {decimal} or {other}"
    )


def check_unit(given: str, expected: str) -> None:
    if not amounts.same_unit(given, expected):
        raise ValueError(
            f"the unit is {quoted(given)}, but the spec's is {quoted(expected)}; "
            f"give the dose in {expected}, since units are never converted"
        )
