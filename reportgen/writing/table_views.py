"""Decision tables and pathways in the shapes that the templates print."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from designs.decisions.offers import doses_given
from designs.decisions.pathways import Pathway
from designs.decisions.tables import Cells
from designs.rules.base import Move

if TYPE_CHECKING:
    from reportgen.results.decision import DoseSummary
    from reportgen.results.sensitivity import ChangedCell

Value = TypeVar("Value")

DECISIONS = ("up", "stay", "down", "close")


class Entry(NamedTuple):
    """One cell of a printed table."""

    decision: str  # up, stay, down, compare or close
    futile: bool


@dataclass(frozen=True)
class CountRow:
    """For each decision, the DLT counts that lead to it with and without borrowing."""

    patients: int
    counts: dict[str, list[int]]
    ordinary: dict[str, list[int]]


@dataclass(frozen=True)
class ResponseGrid:
    """DLT counts by response counts, with counts that lead to the same decisions joined."""

    patients: int
    responses: list[list[int]]
    rows: list[tuple[list[int], list[tuple[Entry, Entry]]]]  # each entry beside the ordinary one


def _entry(cells: Cells, dlts: int, responses: int) -> Entry:
    cell = (dlts - cells.first_dlts, responses - cells.first_responses)
    if cells.toxic[cell]:
        return Entry("close", False)
    return Entry(Move(cells.move[cell]).name.lower(), bool(cells.futile[cell]))


def _ranges(cells: Cells) -> tuple[range, range]:
    rows, columns = np.shape(cells.move)
    return (
        range(cells.first_dlts, cells.first_dlts + rows),
        range(cells.first_responses, cells.first_responses + columns),
    )


def _joined(pairs: Iterable[tuple[int, Value]]) -> list[tuple[list[int], Value]]:
    return [([count for count, _ in run], value) for value, run in groupby(pairs, lambda p: p[1])]


def count_row(cells: Cells, ordinary: Cells | None = None) -> CountRow:
    """One sample size of a table without efficacy, beside the ordinary table."""

    def counts(table: Cells) -> dict[str, list[int]]:
        decided = [(dlts, _entry(table, dlts, 0).decision) for dlts in _ranges(cells)[0]]
        return {name: [dlts for dlts, made in decided if made == name] for name in DECISIONS}

    return CountRow(cells.patients, counts(cells), counts(ordinary or cells))


def response_grid(cells: Cells, ordinary: Cells | None = None) -> ResponseGrid:
    """One sample size of a table with efficacy, beside the ordinary table."""
    dlts, responses = _ranges(cells)
    columns = _joined(
        (u, [(_entry(cells, t, u), _entry(ordinary or cells, t, u)) for t in dlts])
        for u in responses
    )
    rows = _joined((t, [column[index] for _, column in columns]) for index, t in enumerate(dlts))
    return ResponseGrid(cells.patients, [counts for counts, _ in columns], rows)


class Sequel(NamedTuple):
    """What one outcome of a cohort leads to."""

    doses: tuple[float, ...]
    may_stop: bool
    inserting: bool
    mtd: float | None  # what a model selects, if the trial ends


@dataclass(frozen=True)
class PathwayRow:
    """Outcomes of the next cohort that lead to the same doses."""

    dlts: list[int]
    responses: list[int] | None  # None where they make no difference
    outcome: Sequel
    dose: float | None  # the one of the outcome's doses that `onward` follows
    size: int
    # For each DLT count of the following cohort: response counts (or None), and their outcome.
    onward: list[list[tuple[list[int] | None, Sequel]]]

    @property
    def by_responses(self) -> list[tuple[list[int] | None, list[Sequel]]]:
        """`onward` turned round: response counts (or None for any), and an outcome by DLTs."""

        def outcomes(responses: int) -> list[Sequel]:
            return [
                next(found for counts, found in column if counts is None or responses in counts)
                for column in self.onward
            ]

        joined = _joined((responses, outcomes(responses)) for responses in range(self.size + 1))
        return [(counts if len(joined) > 1 else None, found) for counts, found in joined]


def _outcome(path: Pathway) -> Sequel:
    doses = tuple(doses_given(path.options))
    return Sequel(doses, len(doses) < len(path.options), path.inserting, path.mtd)


def _by_dlts(
    paths: Sequence[Pathway], values: Sequence[Value]
) -> list[list[tuple[list[int] | None, Value]]]:
    found: list[list[tuple[list[int] | None, Value]]] = []
    for _, group in groupby(zip(paths, values, strict=True), lambda pair: pair[0].dlts):
        joined = _joined((path.responses or 0, value) for path, value in group)
        found.append([(counts if len(joined) > 1 else None, value) for counts, value in joined])
    return found


def pathway_rows(paths: Sequence[Pathway], most_lines: int | None = None) -> list[PathwayRow]:
    """The second cohort is left out if it would take more lines than the memo has room for."""

    def future(
        path: Pathway,
    ) -> tuple[Sequel, list[tuple[float, int, list[list[tuple[list[int] | None, Sequel]]]]]]:
        sizes = {option.dose: option.size for option in path.options}
        return _outcome(path), [
            (dose, sizes[dose], _by_dlts(later, [_outcome(step) for step in later]))
            for dose, later in path.onward.items()
        ]

    rows = []
    for dlts, groups in _joined(enumerate(_by_dlts(paths, [future(path) for path in paths]))):
        for responses, (outcome, branches) in groups:
            rows += [PathwayRow(dlts, responses, outcome, *branch) for branch in branches] or [
                PathwayRow(dlts, responses, outcome, None, 0, [])
            ]
    if most_lines is not None and sum(len(row.by_responses) for row in rows) > most_lines:
        return pathway_rows([replace(path, onward={}) for path in paths])
    return rows


class ChangeOfMove(NamedTuple):
    """The cells in which one move would become another."""

    planned: str
    other: str
    cells: list[str]  # such as "1/3"
    responses: dict[
        str, list[int]
    ]  # in each cell, those at which it changes; none without efficacy


def changes_of_move(cells: Sequence["ChangedCell"]) -> list[ChangeOfMove]:
    """These cells, grouped by the change."""
    found: dict[tuple[str, str], dict[str, list[int]]] = {}
    for cell in cells:
        names = found.setdefault((cell.planned, cell.other), {})
        responses = names.setdefault(f"{cell.dlts}/{cell.patients}", [])
        responses += [] if cell.responses is None else [cell.responses]
    return [ChangeOfMove(*moves, list(names), names) for moves, names in found.items()]


def pooled_doses(doses: Sequence["DoseSummary"]) -> list[list[float]]:
    """The runs of doses whose different observed DLT rates the regression has pooled."""
    fitted = [
        dose for dose in doses if dose.toxicity_estimate is not None and dose.assessed_for_dlt
    ]
    runs = (list(run) for _, run in groupby(fitted, lambda d: round(d.toxicity_estimate or 0, 9)))
    return [
        [dose.dose for dose in run]
        for run in runs
        if len({dose.dlts / dose.assessed_for_dlt for dose in run}) > 1
    ]
