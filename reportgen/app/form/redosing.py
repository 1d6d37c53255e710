"""What becomes of values that are given for each dose, when the planned doses change."""

from collections.abc import Iterator

from reportgen.app.form.names import label_of
from reportgen.app.form.scenarios import Grid
from reportgen.app.form.values import (
    Changes,
    Path,
    Values,
    entries,
    leaves,
    shown,
    typed,
    value_at,
)
from reportgen.numbers import listing

_ENDPOINTS = ("toxicity", "efficacy")
BY_LEVEL = (
    ("doses", "labels"),
    ("design", "crm", "skeleton"),
    *(("design", "prior", name) for name in (*_ENDPOINTS, "ess", "efficacy_ess")),
)


def rates_tied_to_doses(values: Values) -> Changes:
    """A bare list of rates would pass to whichever doses come to stand in those places."""
    changes = Changes()
    for path, grid, row in _rows(values):
        held = value_at(values, path)
        if isinstance(held, list) and len(held) == len(grid.levels):
            changes[path] = typed(row)
    return changes


def by_level(values: Values) -> list[str]:
    """The labels of the lists that describe the first, second and later doses, whatever those are."""
    lists = [path for path, held in leaves(values) if isinstance(held, list)]
    return [f"“{label_of(end)}”" for end in BY_LEVEL if any(p[-len(end) :] == end for p in lists)]


def what_to_check(values: Values) -> str:
    """For the user who has changed the doses."""
    said = ["Each scenario’s rates stay at the doses that you gave them for."] * any(_rows(values))
    if names := by_level(values):
        said.append(f"Check {listing(names)}, where the values go to the new doses in order.")
    return " ".join(said)


def rates_moved_in_order(values: Values) -> Changes:
    """Each row's rates at the present doses. Empty unless every row has just enough for that."""
    changes, moves = Changes(), set[tuple[str, str]]()
    for path, grid, row in _rows(values):
        given = [column.key for column in grid.columns if row.get(column.key)]
        planned = [column.key for column in grid.doses if column.role == "planned"]
        doses = planned if len(given) == len(planned) else [column.key for column in grid.doses]
        if len(given) != len(doses):
            return {}
        moved = dict(zip(given, doses, strict=True))
        moves |= moved.items()
        changes[path] = typed({moved[key]: row[key] for key in given})
        for name in ("true_mtd", "true_obd"):
            if dose := moved.get(grid.key_of(shown(value_at(values, (*path[:2], name))))):
                changes[*path[:2], name] = typed(dose)
    is_one_move = len(dict(moves)) == len(moves) == len({new for _, new in moves})
    return changes if is_one_move and any(old != new for old, new in moves) else {}


def spare_rates_cleared(values: Values) -> Changes:
    """Without the rates at doses that the trial cannot give."""
    return {
        path: grid.with_cells(int(path[1]), spare)
        for path, grid, row in _rows(values)
        if (spare := {c.key: "" for c in grid.columns if c.role == "surplus" and c.key in row})
    }


def _rows(values: Values) -> Iterator[tuple[Path, Grid, dict[str, str]]]:
    """Those that hold any rate."""
    for grid, endpoint in ((Grid(values, name), name) for name in _ENDPOINTS):
        for index in range(len(entries(values, "scenarios"))):
            if any(grid.rows[index].values()):
                yield ("scenarios", str(index), endpoint), grid, grid.rows[index]
