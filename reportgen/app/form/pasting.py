"""Cells copied from a spreadsheet, put into the grid of scenarios. What could go two ways is refused."""

import csv
import io
import re

from reportgen import limits
from reportgen.app.form.scenarios import Grid, unused_name
from reportgen.app.form.values import Changes, Values, entries, number_in, typed
from reportgen.numbers import counted, plain
from reportgen.problems import InputError, Problem, quoted

NAME = "name"  # the first column
Rows = list[list[str]]


def _refuse(message: str) -> InputError:
    return InputError(Problem("", f"Nothing was pasted. {message}."))


def pasted(values: Values, endpoint: str, row: int, column: str, text: str) -> tuple[Changes, str]:
    """The changes that pasting at this cell makes, and a sentence that says what they are."""
    grid = Grid(values, endpoint)
    rows = _upright(grid, _rows(text))
    _check_are_rates(rows[-1][1:])
    heading = rows.pop(0) if rows[1:] and _is_heading(grid, rows[0]) else None
    has_names = _has_names(grid, rows, column, heading)
    names = [cells.pop(0) if has_names else "" for cells in rows]
    keys = _keys(grid, column, heading and heading[has_names:], len(rows[0]))
    scenarios = entries(values, "scenarios")
    is_whole = {each.key for each in grid.doses if each.role == "planned"} <= {*keys}
    cleared = {each.key: "" for each in grid.columns if is_whole}  # the old row's other rates
    if row + len(rows) > (limits.SCENARIOS if endpoint == "toxicity" else len(scenarios)):
        raise _refuse(f"There is no room for {len(rows)} rows here; add the scenarios first")
    changes: Changes = {}
    for index, (name, cells) in enumerate(zip(names, rows, strict=True), row):
        path, is_new = ("scenarios", str(index)), index >= len(scenarios)
        rates = grid.with_cells(index, cleared | dict(zip(keys, cells, strict=True)))
        if endpoint != "toxicity" and name and name != scenarios[index].get("name"):
            message = f"The row {quoted(name)} would go to scenario {quoted(scenarios[index].get('name'))}"
            raise _refuse(f"{message}; copy the rows in the grid’s order")
        if is_new:
            changes[path] = {"name": typed(name or unused_name(values, index - len(scenarios)))}
        elif name:
            changes[*path, "name"] = typed(name)
        changes[*path, endpoint] = rates
    where = f", at the doses {', '.join(keys)}" if keys else ""
    return changes, f"Pasted {counted(len(rows), 'row')}{where}."


def _rows(text: str) -> Rows:
    if "\t" in text:
        rows = list(csv.reader(io.StringIO(text), delimiter="\t"))
    else:
        separator = ";" if ";" in text else ", " if ", " in text else None
        lines = [line.strip() for line in text.splitlines()]
        if not separator and "," in text and (" " not in text.strip() or "." in text):
            separator = ","
        rows = [_split(line, separator) for line in lines]
    rows = [[cell.strip() for cell in cells] for cells in rows if "".join(cells).strip()]
    if not rows:
        raise _refuse("The copied cells are empty")
    width = max(index for cells in rows for index, cell in enumerate(cells) if cell) + 1
    if "\t" not in text and any(len(cells) != width for cells in rows):
        raise _refuse("The rows have different lengths; copy them from a spreadsheet")
    return [[*cells, *[""] * width][:width] for cells in rows]


def _split(line: str, separator: str | None) -> list[str]:
    """Spaces separate numbers, but not the words of a name."""
    is_a_name = separator is None and any(number_in(word) is None for word in line.split())
    return [line] if is_a_name else line.split(separator)


def _upright(grid: Grid, rows: Rows) -> Rows:
    """With a row for each scenario, if the sheet has the doses down its side."""
    side, planned = [grid.key_of(cells[0]) for cells in rows], list(map(plain, grid.levels))
    is_counted = planned == [str(n) for n in range(1, len(planned) + 1)]
    has_doses_on_top = {*planned} <= {grid.key_of(cell) for cell in rows[0]}
    if not planned[1:] or not {*planned} <= {*side} or has_doses_on_top:
        return rows
    if is_counted or max(grid.levels) <= 1:
        raise _refuse("The first column could be doses; put the doses in a heading row instead")
    return [list(cells) for cells in zip(*rows, strict=True)]


def _check_are_rates(cells: list[str]) -> None:
    numbers = [number for cell in cells if (number := number_in(cell)) is not None]
    if 2 * sum(number > 1 for number in numbers) > len(numbers):
        raise _refuse("These rates are above 1; write 25 in 100 as 0.25 or as 25%")


def _counts_up(cells: list[str]) -> bool:
    return bool(cells[1:]) and cells == [str(n) for n in range(1, len(cells) + 1)]


def _is_heading(grid: Grid, cells: list[str]) -> bool:
    """Doses or words, after whatever stands in the corner. One that names a wrong dose is one too."""
    numbers = [number_in(cell) for cell in cells[1:] if cell]
    if all(number is None for number in numbers):
        return bool(numbers)
    if _counts_up(cells) or _counts_up(cells[1:]):
        return True
    named = {grid.key_of(cell) for cell in cells} & {column.key for column in grid.doses}
    # Small doses can look like rates. Only the whole list of doses is then taken for a heading.
    could_be_rates = all(number is not None and number <= 1 for number in numbers)
    return len(named) >= (len(grid.levels) if could_be_rates else (len(numbers) + 1) / 2)


def _has_names(grid: Grid, rows: Rows, column: str, heading: list[str] | None) -> bool:
    firsts = [cells[0] for cells in rows]
    if any(cell and number_in(cell) is None for cell in firsts):
        return True
    if heading and _counts_up(heading[1:]):
        return True
    if heading and grid.key_of(heading[-1]) in (each.key for each in grid.doses):
        return grid.key_of(heading[0]) not in (each.key for each in grid.doses)
    is_count = all(cell.isdecimal() and int(cell) for cell in firsts)
    is_one_too_long = len(rows[0]) == len(grid.levels) + 1
    if is_count and is_one_too_long and column != NAME:
        raise _refuse("The first column could be a name or a rate; paste at the scenario’s name")
    return column == NAME and is_count


def _keys(grid: Grid, column: str, heading: list[str] | None, width: int) -> list[str]:
    """The grid's column for each pasted column of rates."""
    every = [each.key for each in grid.doses]
    planned = [each.key for each in grid.doses if each.role == "planned"]
    named = [grid.key_of(cell) for cell in heading or ()]
    if heading and _counts_up(heading) and not {*named} <= {*every}:
        if any(key in every for key in named) and width != len(planned):
            raise _refuse(f"The heading row must name each dose once, from {', '.join(every)}")
        named, heading = [], None  # the numbers of the levels
    levels = [int(n) for cell in heading or () for n in re.findall(r"(?<![\d.])-?\d+$", cell)]
    if not any(key in every for key in named) and levels != sorted(levels):
        raise _refuse("The heading row is not in rising order; give the doses’ amounts in it")
    if named and any(key in every for key in named):
        if not {*named} <= {*every} or len({*named}) < len(named):
            raise _refuse(f"The heading row must name each dose once, from {', '.join(every)}")
        return named
    start = every.index(column) if column in every else 0
    if start == 0 and width in (len(planned), len(every)):
        return planned if width == len(planned) else every
    block = every[start : start + width]
    is_clear = len(block) == width and (width == 1 or {*block} <= {*planned})
    if is_clear and (column in every or not width):
        return block
    both = f", or {len(every)} with those that may be inserted" * (every != planned)
    message = (
        f"Each row has {counted(width, 'rate')}, and there are {len(planned)} planned doses{both}"
    )
    raise _refuse(
        f"{message}. Paste whole rows at the first dose, or include a heading row of doses"
    )
