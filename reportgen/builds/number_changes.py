"""What differs between stored and recomputed results, allowing for floating point and MCMC."""

import csv
import io
import math
from collections.abc import Iterator
from typing import Any

from designs.models.mcmc import MOST_STANDARD_ERRORS

TOLERANCE = 1e-8  # absolute, or relative for a number above 1
_NOT_RESULTS = ("states",)  # how much work the enumeration took
_MCMC_PARTS = ("mean", "standard_error", "quadrature")

Change = tuple[str, Any, Any]  # the place, the stored value and the recomputed one


def _same(stored: Any, found: Any) -> bool:
    if {type(stored), type(found)} in ({float}, {float, int}):
        return math.isclose(stored, found, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    return bool(stored == found)


def json_changes(stored: Any, found: Any, place: str = "") -> Iterator[Change]:
    """Fields that only the recomputed results have are a newer release's, and no difference."""
    if isinstance(stored, dict) and isinstance(found, dict):
        if place.endswith(("amendment.mcmc", "model_check.mcmc")):
            yield from _mcmc_changes(stored, found, place)
            return
        for name, value in stored.items():
            if name not in _NOT_RESULTS:
                yield from json_changes(value, found.get(name), f"{place}.{name}".lstrip("."))
    elif isinstance(stored, list) and isinstance(found, list) and len(stored) == len(found):
        for index, (item, other) in enumerate(zip(stored, found, strict=True)):
            yield from json_changes(item, other, f"{place}[{_label(item, index)}]")
    elif not _same(stored, found):
        yield place, stored, found


def _label(item: Any, index: int) -> str:
    if isinstance(item, dict) and "scenario" in item and "design" in item:
        return f"{item['design']}, {item['scenario']}"
    return f"n={item['n']}" if isinstance(item, dict) and "n" in item else str(index)


def _mcmc_changes(stored: dict[str, Any], found: dict[str, Any], place: str) -> Iterator[Change]:
    """Another PyMC draws other numbers from the same seed, so each mean may move by its error."""
    for name, new in found["summaries"].items():
        try:
            old = {part: float(stored["summaries"][name][part]) for part in _MCMC_PARTS}
        except (LookupError, TypeError, ValueError):  # someone has edited the file
            yield f"{place}.summaries.{name}", None, new
            continue
        error = math.hypot(old["standard_error"], new["standard_error"])
        if not abs(old["mean"] - new["mean"]) <= MOST_STANDARD_ERRORS * error:
            yield f"{place}.summaries.{name}.mean", old["mean"], new["mean"]
        yield from json_changes(
            old["quadrature"], new["quadrature"], f"{place}.summaries.{name}.quadrature"
        )


def _rows(content: bytes) -> list[dict[str, str]]:
    text = io.StringIO(content.decode("utf-8-sig", errors="replace"), newline=None)
    try:
        return list(csv.DictReader(text))
    except csv.Error:
        return []


def _value(text: str | None) -> Any:
    try:
        return float(text or "")
    except (TypeError, ValueError):  # a row's surplus cells come as a list
        return text


def csv_changes(stored: bytes, found: bytes) -> Iterator[Change]:
    old, new = _rows(stored), _rows(found)
    if len(old) != len(new):
        yield "number of rows", len(old), len(new)
        return
    for line, (before, after) in enumerate(zip(old, new, strict=True), 2):
        for column, text in before.items():
            other = after.get(column)
            if (
                text != other
                and column not in _NOT_RESULTS
                and not _same(_value(text), _value(other))
            ):
                yield f'row {line}, column "{column}"', text, other
