"""Put the rows of a data file in the order treated, and group them into cohorts."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby, pairwise

from designs.trial.cohort import Cohort
from reportgen.inputs.specs.expected_data import ExpectedData
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.record import Group, Record
from reportgen.inputs.trial_data.table import Table
from reportgen.inputs.trial_data.unlabelled import inferred_cohorts
from reportgen.numbers import plain
from reportgen.problems import quoted

_SORT = "sort the rows in the order treated, or add a start_date column"


@dataclass(frozen=True)
class Grouped:
    """A file's rows by cohort, in the order treated."""

    groups: list[Group]
    backfill: list[list[Group]]  # for each cohort, the groups that began before the next one did
    replacements: list[int]  # the rows that joined an earlier cohort

    def numbered(self) -> list[tuple[int, Record, bool]]:
        """Each row with its cohort's number, and whether it is backfill."""
        return [
            (number, record, part is not group)
            for number, (group, parts) in enumerate(zip(self.groups, self.backfill, strict=True), 1)
            for part in (group, *parts)
            for record in part
        ]

    def cohorts(self, table: Table) -> tuple[Cohort, ...]:
        """As the engine takes them."""
        as_of = table.expected.as_of
        days = [group[0].start for group in self.groups[1:]] + [as_of] * bool(self.groups)
        return tuple(
            replace(
                _cohort(table, group),
                backfill=tuple(_cohort(table, part) for part in parts),
                decided_on=day.toordinal() if day and as_of else None,
                began_on=group[0].start.toordinal() if group[0].start else None,
            )
            for group, parts, day in zip(self.groups, self.backfill, days, strict=True)
        )


def _cohort(table: Table, group: Group) -> Cohort:
    def total(name: str) -> int:
        return sum(getattr(record.outcomes, name) or 0 for record in group)

    has_responses = "response" in table.columns and table.expected.takes_responses
    return Cohort(
        group[0].dose,
        total("patients"),
        total("dlts"),
        total("responses") if has_responses else None,
        total("not_evaluable"),
        total("uncounted_dlts"),
        total("uncounted_responses") * has_responses,
        total("grade2") * table.expected.needs_grade2,
        people=tuple(
            replace(r.outcomes.person, name=r.patient) for r in group if r.outcomes.person
        ),
    )


def grouped(table: Table, records: Sequence[Record]) -> Grouped:
    """`records` are in the order of the file."""
    backfill = [record for record in records if record.backfill and table.expected.takes_backfill]
    ordered = _in_order(table, [r for r in records if not (backfill and r.backfill)])
    replacements: list[int] = []
    if any(record.cohort for record in ordered):
        groups = _by_label(table, ordered, replacements)
    elif table.by_cohort:
        groups = [[record] for record in ordered]
    else:
        groups = inferred_cohorts(table.expected, ordered, backfill)
    return Grouped(groups, _backfill_after(table, groups, backfill), sorted(replacements))


def _in_order(table: Table, records: Sequence[Record]) -> list[Record]:
    """By the date of the first dose, if there is one; the order of the rows then plays no part."""
    if "start_date" not in table.columns:
        return list(records)
    by_date = sorted(records, key=lambda record: str(record.start))
    days = [list(same) for _, same in groupby(by_date, lambda record: record.start)]
    ordered: list[Record] = []
    for today, tomorrow in pairwise([*days, []]):
        going_on, coming = {_group(r) for r in ordered[-1:]}, {_group(r) for r in tomorrow}
        today.sort(
            key=lambda r: (
                _group(r) not in going_on,
                _group(r) in coming,
                _group(r),
                -r.dlts,
                r.treated,
                r.patients,
                r.outcomes.responses,
            )
        )
        new = [record for record in today if _group(record) not in going_on]
        labels = {_number(record.cohort) for record in new}
        if not tomorrow and len(labels) < len({record.dose for record in new}):
            message = "two doses begin on the last date, so the current dose is not known"
            table.refuse(new[-1].line, "start_date", f"{message}; number the cohorts in a column")
        ordered += today
    return ordered


def _group(record: Record) -> tuple[int, str, float]:
    return _number(record.cohort), _label(record), record.dose


def _label(record: Record) -> str:
    return _label_key(record.cohort)


@lru_cache(maxsize=4096)
def _label_key(label: str) -> str:
    return cells.name_key(re.sub(r"(?i)^cohort ?(?=\d)", "", label))


@lru_cache(maxsize=4096)
def _number(label: str) -> int:
    digits = re.search(r"\d{1,9}", label)
    return int(digits[0]) if digits else 0


def _by_label(table: Table, records: Sequence[Record], replacements: list[int]) -> list[Group]:
    for record in (record for record in records if not record.cohort):
        table.refuse(record.line, "cohort", "has no label; give one on every row")
    runs: list[Group] = []
    for record in (record for record in records if record.cohort):
        first = runs[-1][0] if runs and not table.by_cohort else None
        if first and _label(record) == _label(first) and record.dose != first.dose:
            message = f"is {plain(record.dose)}, but row {first.line} of the same cohort has"
            table.refuse(
                record.line, "dose", f"{message} {plain(first.dose)}; a cohort has one dose"
            )
        if first and _group(record) == _group(first):
            runs[-1].append(record)
        else:
            runs.append([record])
    # Sites often name a cohort after its dose level, so a label may return, or be a lower one.
    by_level = len({_group(run[0]) for run in runs}) == len({run[0].dose for run in runs})
    cohorts: list[Group] = []
    for run, following in pairwise([*runs, []]):
        own = next((c for c in reversed(cohorts) if _group(c[0]) == _group(run[0])), None)
        if own is None or table.by_cohort:
            cohorts.append(run)
        elif own is cohorts[-1]:
            own += run
        elif _are_replacements(
            table, run, own, cohorts, by_level and not _resumes(cohorts, following, table)
        ):
            own += run
            replacements += [record.line for record in run]
        else:
            cohorts.append(run)
    if not table.is_ours:
        _check_labels_fit_the_order(table, cohorts, by_level)
    return cohorts


def _resumes(cohorts: Sequence[Group], following: Group, table: Table) -> bool:
    """Whether the next rows go on filling the latest cohort."""
    is_short = len(cohorts[-1]) < min(table.expected.cohort_sizes_after(len(cohorts) - 1))
    return is_short and bool(following) and _group(following[0]) == _group(cohorts[-1][0])


def _are_replacements(
    table: Table, run: Group, own: Group, cohorts: Sequence[Group], may_be_new: bool
) -> bool:
    """Whether rows with the label of the earlier cohort `own` join it, or begin a new one."""
    expected = table.expected
    if table.is_ours:
        return True
    size = min(expected.cohort_sizes_after(cohorts.index(own)))
    is_dated, is_short = bool(run[0].start), sum(r.patients for r in own) + len(run) <= size
    is_whole = len(run) >= min(expected.cohort_sizes_after(len(cohorts)))
    if is_whole or not (is_dated or len(own) + len(run) > size):
        return False  # a whole cohort; or rows that may only be out of order
    is_expanding = expected.titration and len(own) < size
    if not may_be_new or (is_short and not is_expanding):
        return True
    if not _could_follow(expected, run[0], cohorts):
        return True
    message = (
        f"{quoted(run[0].cohort)} is also an earlier cohort's label, and is read here as a new"
    )
    mend = "if this is a replacement, mark the participant who was replaced as not evaluable"
    table.warnings.append(
        table.at(run[0].line, "cohort", f"{message} cohort at that level; {mend}")
    )
    return False


def _could_follow(expected: ExpectedData, record: Record, cohorts: Sequence[Group]) -> bool:
    """Whether a decision after the latest cohort could have led to this participant's dose."""
    latest, day = cohorts[-1], record.start or datetime.date.max

    def has_dlt(other: Record) -> bool:
        return bool(other.outcomes.had_dlt) and (other.outcomes.dlt_date or day) <= day

    def is_finished(other: Record) -> bool:
        days = (day - other.start).days if other.start else None
        return has_dlt(other) or not other.patients or days is None or days >= expected.windows[0]

    if expected.windows and not expected.takes_pending and not all(map(is_finished, latest)):
        return False
    there = [other for cohort in cohorts for other in cohort if other.dose == latest[0].dose]
    return record.dose >= latest[0].dose or expected.needs_responses or any(map(has_dlt, there))


def _check_labels_fit_the_order(table: Table, cohorts: Sequence[Group], by_level: bool) -> None:
    expected, is_dated = table.expected, "start_date" in table.columns
    seen: dict[str, Group] = {}
    for before, cohort in pairwise([[], *cohorts]):
        first, earlier = cohort[0], seen.get(_label(cohort[0]))
        seen[_label(first)] = cohort
        if earlier and not is_dated:
            message = f"cohort {quoted(first.cohort)} already stands on row {earlier[0].line}"
            size = sum(record.treated for record in (*earlier, *cohort))
            if earlier is before and earlier[0].row[1] == first.row[1]:
                mend = "delete the copy or, if it is a new cohort, give it its own label"
                table.refuse(first.line, "cohort", f"{message}; {mend}")
            elif not by_level or (size <= expected.cohort_size and not expected.titration):
                table.refuse(first.line, "cohort", f"{message}; {_SORT}")
        elif not earlier and before and _comes_before(_label(first), _label(before[0])):
            # A level with a lower number comes later if the trial goes below its start, or inserts.
            is_off_the_way_up = (
                first.dose < expected.start or first.dose not in expected.names.levels
            )
            went_down = cohorts[0][0].dose == expected.start and first.dose < before[0].dose
            follows_new_dose = before[0].dose not in expected.names.levels
            if not (
                by_level
                and ((went_down and (is_off_the_way_up or not is_dated)) or follows_new_dose)
            ):
                message = f"cohort {quoted(first.cohort)} follows {quoted(before[0].cohort)}"
                by_dates = (
                    f" by the dates: it began on {first.start}, and row {before[0].line} on "
                    f"{before[0].start}; correct the dates or the labels. If the labels are dose levels, "
                    "list the column under data.ignore"
                )
                table.refuse(
                    first.line, "cohort", message + (by_dates if is_dated else f"; {_SORT}")
                )


def _comes_before(label: str, other: str) -> bool:
    first, second = (re.fullmatch(r"(\D*)(\d{1,9})", text) for text in (label, other))
    return bool(first and second and first[1] == second[1] and int(first[2]) < int(second[2]))


def _backfill_after(table: Table, cohorts: Sequence[Group], backfill: Group) -> list[list[Group]]:
    found: list[list[Group]] = [[] for _ in cohorts]
    for record in sorted(backfill, key=lambda r: (r.position, r.dose, -r.dlts)):
        before = [cohort for cohort in cohorts if cohort[0].position <= record.position]
        known = {*table.expected.names.levels, *(cohort[0].dose for cohort in before)}
        if not before:
            table.refuse(record.line, "backfill", f"is backfill before any cohort; {_SORT}")
        elif record.dose not in (*known, *table.expected.added):
            message = (
                f"{plain(record.dose)} is not yet a dose of the trial, so it cannot be backfill"
            )
            table.refuse(record.line, "dose", f"{message}; correct it")
        else:
            groups = found[len(before) - 1]
            if record.outcomes.person or not groups or groups[-1][0].dose != record.dose:
                groups.append([])
            groups[-1].append(record)
    return found
