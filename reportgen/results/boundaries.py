"""The decision table of the planned doses."""

from dataclasses import dataclass, field, replace

from designs.decisions.pathways import Route
from designs.decisions.tables import Cells, Rank, ordinary_table, rank_table, surprises
from designs.design import Design
from reportgen.inputs.dose_names import DoseNames
from reportgen.numbers import json_dose
from reportgen.results.model_fit import plan_of, route_rows
from reportgen.results.pending_table import PendingLine, pending_lines, pending_rows
from reportgen.results.plain_data import Frame, Json, Rows, frame


@dataclass(frozen=True)
class DoseTable:
    """The table of one dose or, where `dose` is None, of every planned dose."""

    dose: float | None
    cells: list[Cells]
    at_lowest: list[Cells] | None  # where the lowest dose closes sooner than the others
    surprises: dict[str, list[int]]


def planned_tables(design: Design) -> list[DoseTable]:
    """One table for all planned doses or, with `design.prior`, one for each. A model has none."""
    if design.model:
        return []
    pooled = design.largest_sample_size + design.most_backfill if design.most_backfill else 0
    sizes = range(1, max(design.most_at_a_dose, pooled) + 1)
    if design.settings.prior:
        tables = {dose: ordinary_table(design, sizes, dose) for dose in design.levels}
        return [DoseTable(dose, t, None, surprises(design, t)) for dose, t in tables.items()]
    table, at_lowest = ordinary_table(design, sizes), None
    if design.settings.extra_safe_offset:
        at_lowest = ordinary_table(design, sizes, design.levels[0])
    return [DoseTable(None, table, at_lowest, surprises(design, table))]


def _rows(design: Design, table: DoseTable) -> list[dict[str, int | None]]:
    rows = []
    for index, cells in enumerate(table.cells):
        row = {
            "n": cells.patients,
            "escalate": cells.escalate,
            "deescalate": cells.deescalate,
            "eliminate": cells.eliminate,
        }
        if table.at_lowest:
            row["eliminate_lowest"] = table.at_lowest[index].eliminate
        if design.table.boundaries.efficacy is not None:
            row["effective"] = cells.effective
        if design.rule.uses_efficacy:
            row["futility"] = cells.futility
        rows.append(row)
    return rows


@dataclass(frozen=True)
class Boundaries:
    """The non-informative boundaries (None for a rule that has none), and the decision table."""

    escalation: float | None
    deescalation: float | None
    efficacy: float | None
    warnings: tuple[str, ...]
    _tables: dict[float | None, list[dict[str, int | None]]] = field(repr=False)
    _start: float = field(repr=False)
    _names: DoseNames = field(default_factory=DoseNames, repr=False)
    pending: Rows = field(default_factory=list)  # the table for pending outcomes
    ranks: list[Rank] = field(default_factory=list)  # BOIN12's
    _lines: dict[int, list[PendingLine]] = field(default_factory=dict, repr=False)
    # What a CRM or a BLRM has in place of a table.
    prior: Rows = field(default_factory=list)
    pathways: Rows = field(default_factory=list)
    _routes: list[Route] = field(default_factory=list, repr=False)
    # The stages after escalation.
    expansion: list[Json] = field(default_factory=list)
    comparison: Json | None = None

    @property
    def table(self) -> Frame:
        """A row for every n; with `design.prior`, for every dose and n. For a model, its `prior`."""
        return frame(self.prior or table_rows(self))

    def to_dict(self) -> Json:
        result: Json = {
            "escalation": self.escalation,
            "deescalation": self.deescalation,
            "efficacy": self.efficacy,
            "table": self._tables.get(None) or self._tables.get(self._start, []),
        }
        if self._tables and None not in self._tables:
            result["by_dose"] = [
                {"dose": json_dose(dose), "table": rows} for dose, rows in self._tables.items()
            ]
        further = ("pending", "ranks", "prior", "pathways")
        result |= {name: rows for name in further if (rows := getattr(self, name))}
        if self.expansion or self.comparison:
            result |= {"expansion": self.expansion, "comparison": self.comparison}
        return result | {"warnings": list(self.warnings)}


def boundaries_of(design: Design, tables: list[DoseTable], warnings: list[str]) -> Boundaries:
    """Those tables as rows of cut-offs; for a model, its prior and its first cohorts."""
    if plan := plan_of(design):
        found = Boundaries(None, None, None, tuple(warnings), {}, design.start)
        return replace(
            found, prior=plan.prior, pathways=route_rows(plan.routes), _routes=plan.routes
        )
    rows = {table.dose: _rows(design, table) for table in tables}
    return Boundaries(*design.table.boundaries, tuple(warnings), rows, design.start)


def with_further_tables(found: Boundaries, design: Design) -> Boundaries:
    """The same, with any table for pending outcomes and any ranks."""
    has_lines = design.settings.pending and not design.rule.uses_efficacy
    lines = pending_lines(design) if has_lines else {}
    return replace(found, pending=pending_rows(design), ranks=rank_table(design), _lines=lines)


def table_rows(boundaries: Boundaries) -> Rows:
    """A row for each number of participants, and for each dose that has its own table."""
    return [
        ({} if dose is None else {"dose": json_dose(dose)}) | row
        for dose, rows in boundaries._tables.items()
        for row in rows
    ]
