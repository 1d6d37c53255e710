"""Whether the bare numbers in a dose column are amounts, or may be the numbers of dose levels."""

from collections.abc import Sequence
from itertools import groupby

from reportgen.inputs import amounts
from reportgen.inputs.specs.expected_data import ExpectedData


def level_number(text: str) -> int | None:
    """The cell as a whole number, if it is one."""
    found = amounts.readings(text)
    return int(found[0]) if found and found[0].is_integer() else None


def are_all_labels(texts: Sequence[str], expected: ExpectedData) -> bool:
    """Whether every cell is one of the spec's labels, and none is an amount that it plans."""
    distinct = set(filter(None, texts))
    return bool(distinct) and all(
        expected.names.labelled(text) and not set(amounts.readings(text)) & set(expected.doses)
        for text in distinct
    )


def may_be_levels(texts: Sequence[str], expected: ExpectedData, named_level: bool) -> bool:
    """`texts` are in the order treated; `named_level` says that the header calls them levels."""
    numbers = [level_number(text) for text, _ in groupby(filter(None, texts))]
    by_number, levels = expected.names.by_number, expected.names.levels
    small = [n for n in numbers if n is not None and (n in by_number or -2 <= n <= len(levels) + 1)]
    if not small or len(small) < len(numbers):
        return False
    if not set(small) <= set(by_number):
        return named_level or not set(small) & set(levels)
    as_levels = [by_number[number] for number in small]
    if as_levels == small:
        return False
    return named_level or oddities(as_levels, expected) < oddities(small, expected)


def oddities(doses: Sequence[float], expected: ExpectedData) -> int:
    """How often a trial that gave these doses did what no design would."""
    levels = expected.names.levels
    count, tried = int(doses[0] != expected.start), {doses[0]}
    count += doses[0] not in levels
    for dose in doses[1:]:
        if dose in levels:
            count += any(max(tried) < level < dose for level in levels)
        elif dose not in tried and dose not in expected.added:
            count += (
                1 + (not expected.may_insert) - (dose in expected.candidates and dose < max(tried))
            )
        tried.add(dose)
    return count
