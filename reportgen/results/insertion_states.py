"""For the SAP: the states in which a dose may be inserted, and a worked example of updating."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypedDict

import numpy as np

from designs.borrowing import updating
from designs.borrowing.fits import Fit, fit_at
from designs.characteristics.evaluate import Weighted
from designs.decisions.step import step, treat
from designs.decisions.tables import Cells, borrowing_tables, cohort_multiples, surprises
from designs.design import Design
from designs.numerics.arrays import Array, as_key, group
from designs.options.stopping import cohort_sizes
from designs.rules.base import Move, Prior
from designs.trial.states import TOXICITY, States
from reportgen.numbers import json_dose, plain
from reportgen.results.inserted_dose import InsertedTable, inserted_table, room_at_inserted_dose
from reportgen.results.plain_data import Rows

_SHOWN_STATES = {1: 5, 2: 3}  # by the number of endpoints
_SHOWN_COHORTS = {1: 4, 2: 2}
_LISTED_COHORTS = {1: 10, 2: 4}  # in the CSV file
_LETTERS = np.frombuffer(b"ESDCX", "S1")  # each Move, then closed; lower case if futile


@dataclass(frozen=True)
class LikelyState:
    """One of the likeliest states in which a dose is inserted, and that dose's table."""

    label: str  # for older templates, which name the states by letter
    number: int
    dose: float
    chance: float  # among trials that insert a dose
    counts: list[list[int]]  # for each planned dose: participants, DLTs and responses
    fits: list[Fit]  # for each endpoint
    table: InsertedTable


class WorkedBlend(TypedDict):
    """The skeletons that one endpoint weighs, and what they give."""

    parts: list[float]
    weights: list[float]
    skeleton: float
    ess: int


@dataclass(frozen=True)
class WorkedCohort:
    """One cohort of the SAP's example of updating."""

    counts: list[int]
    blends: list[WorkedBlend]  # for each endpoint
    discarded: bool
    move: str


@dataclass(frozen=True)
class InsertionStates:
    """All such states as rows, and the likeliest in full."""

    count: int
    likeliest: list[LikelyState]
    likeliest_chance: float
    worked_example: list[WorkedCohort]
    rows: Rows
    # By kind, the share of insertions whose table for the first cohort would surprise a clinician.
    surprising: dict[str, float]


def by_counts(found: Weighted) -> Weighted:
    """One state for each set of counts and inserted dose, likeliest first.

    Simulated trials on a calendar stay apart even where their counts are the same.
    """
    states, chances = found
    if not len(states):
        return found
    members, groups = group([*states.counts, states.inserted], len(states))
    totals = np.bincount(groups, chances, len(members))
    order = np.lexsort((members, -np.log(totals).round(8)))
    return states.take(members[order]), totals[order]


def insertion_states(design: Design, found: Weighted) -> InsertionStates | None:
    """The states in which this design inserts a dose; None if it never does."""
    states, chances = found
    if not len(states):
        return None
    chances = chances / chances.sum()
    fits = [
        fit_at(design, endpoint, states.counts, states.inserted)
        for endpoint in range(design.endpoints if design.borrows else 0)
    ]
    likeliest = []
    for row in range(min(len(states), _SHOWN_STATES[design.endpoints])):
        state = states.take(np.array([row]))
        sizes = cohort_multiples(design, room_at_inserted_dose(design, state))
        likeliest.append(
            LikelyState(
                "ABCDE"[row],
                row + 1,
                design.doses[state.inserted.item()],
                float(chances[row]),
                state.counts[:, design.planned, 0].T.tolist(),
                [Fit(*(part[row].item() for part in fit)) for fit in fits],
                inserted_table(design, state, sizes[: _SHOWN_COHORTS[design.endpoints]]),
            )
        )
    example = (
        _worked_example(design, states.take(np.array([0]))) if updating.updates(design) else []
    )
    tables = _tables(design, fits) if fits and not updating.updates(design) else None
    return InsertionStates(
        len(states),
        likeliest,
        float(chances[: len(likeliest)].sum()),
        example,
        _rows(design, states, chances, fits, tables),
        _surprising(design, tables, chances) if tables else {},
    )


class _Tables(NamedTuple):
    """States that borrow the same have the same table."""

    by_size: dict[int, list[Cells]]
    groups: Array  # [state]: its place in each list


def _tables(design: Design, fits: list[Fit]) -> _Tables:
    keys = [key for fit in fits for key in (as_key(fit.skeleton), fit.ess)]
    members, groups = group(keys, len(fits[TOXICITY].ess))
    priors = [Prior(fit.skeleton[members], fit.ess[members]) for fit in fits]
    sizes = cohort_multiples(design, design.most_at_a_dose)[: _LISTED_COHORTS[design.endpoints]]
    return _Tables(
        {size: [cells for [cells] in borrowing_tables(design, [size], priors)] for size in sizes},
        groups,
    )


def _surprising(design: Design, tables: _Tables, chances: Array) -> dict[str, float]:
    shares: dict[str, float] = {}
    kinds: dict[bytes, list[str]] = {}
    first = next(iter(tables.by_size.values()))
    for cells, chance in zip(first, np.bincount(tables.groups, chances), strict=True):
        if (key := cells.move.tobytes()) not in kinds:
            kinds[key] = list(surprises(design, [cells]))
        for kind in kinds[key]:
            shares[kind] = shares.get(kind, 0) + float(chance)
    return dict(sorted(shares.items()))


def _rows(
    design: Design, states: States, chances: Array, fits: list[Fit], tables: _Tables | None
) -> Rows:
    columns: dict[str, list[Any]] = {
        "state": list(range(1, len(states) + 1)),
        "chance": chances.tolist(),
        "inserted_dose": [json_dose(design.doses[index]) for index in states.inserted],
    }
    for dose in design.levels:
        outcomes = states.counts[:, design.index(dose)].tolist()
        for name, values in zip(("patients", "dlts", "responses"), outcomes, strict=False):
            columns[f"{name}_at_{plain(dose)}"] = values
    for name, fit in zip(("toxicity", "efficacy"), fits, strict=False):
        columns |= {f"{name}_{part}": values.tolist() for part, values in fit._asdict().items()}
    if tables:
        for size, each in tables.by_size.items():
            letters = [_letters(cells) for cells in each]
            columns[f"table_n{size}"] = [letters[member] for member in tables.groups]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _letters(cells: Cells) -> str:
    """A letter for each DLT count; with efficacy, a word for each, with a letter a response count."""
    codes = np.where(cells.toxic, 4, cells.move)
    letters = _LETTERS[codes].view(np.uint8) + 32 * (cells.futile & ~cells.toxic).astype(np.uint8)
    words = [row.tobytes().decode() for row in letters]
    return ("/" if len(words[0]) > 1 else "").join(words)


def _worked_example(design: Design, state: States) -> list[WorkedCohort]:
    """Two cohorts at the inserted dose: one near the targets, then one that does better."""
    settings, dose, cohorts = design.settings, state.inserted.item(), []
    for better in (0, 1):
        state = state.at_dose(dose)
        size = cohort_sizes(design, state).item()
        if size < 1 or dose >= state.ceiling:
            break
        dlts = max(round(size * settings.target_toxicity) - better, 0)
        responses = min(int(size * settings.target_efficacy) + better, size)
        counts = [size, dlts, responses][: 1 + design.endpoints]
        decided = step(design, treat(design, state, list(np.array(counts, np.int16)[:, None])))
        state = decided.states
        blends = [updating.blend(design, state, endpoint) for endpoint in range(design.endpoints)]
        discarded = updating.discards(
            design, state.counts_at(state.inserted), blends[TOXICITY].prior
        )
        described = [
            WorkedBlend(
                parts=b.parts.ravel().tolist(),
                weights=b.weights.ravel().tolist(),
                skeleton=b.prior.skeleton.item(),
                ess=b.ess.item(),
            )
            for b in blends
        ]
        move = Move(decided.move.item()).name.lower()
        cohorts.append(WorkedCohort(counts, described, discarded.item(), move))
    return cohorts
