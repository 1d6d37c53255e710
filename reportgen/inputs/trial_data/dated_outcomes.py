"""One participant's outcomes, checked against each other and as they stood on the day of decision."""

import datetime
from dataclasses import dataclass, field
from typing import NamedTuple

from designs.trial.cohort import Person
from reportgen.inputs.specs.data_section import OUTCOMES
from reportgen.inputs.trial_data import cells
from reportgen.inputs.trial_data.cells import Answer
from reportgen.inputs.trial_data.cohort_counts import unanswered
from reportgen.inputs.trial_data.record import Outcomes
from reportgen.inputs.trial_data.row_cells import Dated, RowCells, Said
from reportgen.problems import quoted

_NAMES = {"dlt": "DLT", "response": "response"}


class _Event(NamedTuple):
    """What a row says of one outcome."""

    said: Said | None
    date: datetime.date | None
    counts: bool  # it had occurred by the day of decision, and within its window

    def says(self, answer: Answer) -> bool:
        return self.said is not None and self.said.answer is answer

    @property
    def had(self) -> bool | None:
        return self.says(Answer.YES) if self.says(Answer.YES) or self.says(Answer.NO) else None


@dataclass
class ParticipantReader:
    """Reads one row. Where a cell is refused, the result is not to be used."""

    row: RowCells
    start: datetime.date | None
    notes: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.expected, self.as_of = self.row.table.expected, self.row.table.expected.as_of
        self.end, self.last_seen = self._limit("end_date"), self._limit("last_seen")

    def window_end(self, role: str) -> datetime.date | None:
        """None without a first dose or a window."""
        if not (self.start and self.expected.windows):
            return None
        return self.start + datetime.timedelta(self.expected.windows[OUTCOMES.index(role)])

    def outcomes(self) -> Outcomes:
        """What the row adds to the trial."""
        dlt, response = self._event("dlt"), self._event("response")
        term, is_evaluable = self._term(dlt), self._is_evaluable(dlt)
        is_counted = is_evaluable or (dlt.counts and self.expected.counts_every_dlt)
        if is_evaluable:
            self._require_answer("dlt", dlt)
        if is_counted and self.expected.takes_responses:
            self._require_answer("response", response)
            if response.says(Answer.NOT_EVALUABLE):
                self.notes.add("response_not_evaluable")
        if dlt.counts and not (is_counted or self.as_of):
            message = "this DLT is not counted, because the participant is not evaluable"
            self._warn("dlt", f"{message}; check that this is meant")
        grade2 = self.row.said("grade2")
        is_graded = grade2 and grade2.answer is not Answer.PENDING
        return Outcomes(
            patients=int(is_evaluable),
            not_evaluable=int(not is_evaluable),
            dlts=int(is_evaluable and dlt.counts),
            responses=int(is_evaluable and response.counts),
            uncounted_dlts=int(not is_evaluable and dlt.counts),
            uncounted_responses=int(not is_evaluable and dlt.counts and response.counts),
            grade2=int(grade2.answer is Answer.YES) if grade2 and is_graded else None,
            person=self._person(dlt, response, is_evaluable),
            had_dlt=dlt.had,
            had_response=response.had,
            dlt_date=dlt.date,
            response_date=response.date,
            dlt_term=term,
            end_date=self.end,
            last_seen=self.last_seen,
            notes=frozenset(self.notes),
        )

    def _warn(self, role: str | None, message: str) -> None:
        table = self.row.table
        table.warnings.append(table.at(self.row.row[0], role, message))

    def _date(self, role: str, partial_from: datetime.date | None) -> Dated | None:
        found = self.row.date(role, partial_from)
        if found and self.start and found.day < self.start:
            message = (
                f"{found.day} is before the first dose, on {self.start}; correct one of the two"
            )
            self.row.refuse(found.column, message)
            return None
        return found

    def _limit(self, role: str) -> datetime.date | None:
        ends = [end for outcome in OUTCOMES if (end := self.window_end(outcome))]
        found = self._date(role, max(ends, default=None))
        return found.day if found else None

    def _event(self, role: str) -> _Event:
        said = self.row.said(role)
        had = said is not None and said.answer is Answer.YES
        # Without a day of decision, the month of an event is as good as its day.
        is_rough = had and not self.as_of
        found = self._date(f"{role}_date", datetime.date(1950, 1, 1) if is_rough else None)
        if found is None or said is None:
            return _Event(said, None, had)
        day, end, name = found.day, self.window_end(role), _NAMES[role]
        is_late = had and end is not None and day > end
        if not had:
            message = f"dates a {name}, but the row does not say that there was one; correct one"
            self.row.refuse(found.column, message)
        elif self.end and day > self.end:
            message = f"{day} is after the participant left, on {self.end}; correct one of the two"
            self.row.refuse(found.column, message)
        elif is_late:
            self._check_late(role, found)
        if self.as_of and day > self.as_of:
            self.notes.add(f"later_{role}")
            return _Event(said, day, False)
        if is_late and role == "dlt":
            self.notes.add("late_dlt")
        return _Event(said, day, had and not (is_late and self._leaves(role)))

    def _leaves(self, role: str) -> bool:
        return role == "dlt" and self.expected.section.late_dlts == "leave"

    def _check_late(self, role: str, found: Dated) -> None:
        message = f"{found.day} is after the window, which ended on {self.window_end(role)}"
        # Without a day of decision, a spec need not have given responses a window of their own.
        has_window = self.as_of or len(set(self.expected.windows)) > 1
        if role == "dlt" and not self.expected.section.late_dlts:
            mend = "correct the date or, if it is right, say as data.late_dlts whether it counts"
            choices = ({"late_dlts": choice} for choice in ("count", "leave"))
            self.row.refuse(found.column, f"{message}; {mend}", *choices)
        elif role == "response" and self.expected.takes_responses and has_window:
            mend = "correct the date or, if it is right, enter no response here"
            self.row.refuse(found.column, f"{message}; {mend}, since only one within it counts")

    def _term(self, dlt: _Event) -> str:
        table, row = self.row.table, self.row.row
        texts = {index: table.cell(row, index) for index in table.columns.get("dlt_term", ())}
        terms = {index: text for index, text in texts.items() if cells.names_an_event(text)}
        if terms and dlt.said and not dlt.says(Answer.YES):
            index, text = next(iter(terms.items()))
            message = "describes a DLT, but the row does not say that there was one"
            self.row.refuse(index, f"{quoted(text)} {message}; correct one of the two")
        return "; ".join(dict.fromkeys(terms.values()))

    def _ends_within(self, role: str, day: datetime.date | None) -> bool:
        end = self.window_end(role)
        return bool(day and end and day < end)

    @property
    def _left_on(self) -> datetime.date | None:
        return self.end if self.end and self.end <= (self.as_of or self.end) else None

    @property
    def _seen_until(self) -> datetime.date | None:
        return min(filter(None, (self.as_of, self.last_seen, self._left_on)), default=None)

    def _is_evaluable(self, dlt: _Event) -> bool:
        flag, opposite = self.row.said("evaluable"), self.row.said("not_evaluable")
        is_in_window = bool(self.as_of) and self._ends_within("dlt", self._seen_until)
        if flag and is_in_window and self._is_unfilled(flag):
            flag = flag._replace(answer=Answer.PENDING)  # whatever a blank will mean by the end
        is_affirmed = flag is not None and flag.answer is Answer.YES
        if dlt.said and dlt.says(Answer.NOT_EVALUABLE) and is_affirmed:
            message = "says not evaluable, but the evaluable flag says yes; correct one of the two"
            self.row.refuse(dlt.said.column, message)
        left_early = self._ends_within("dlt", self._left_on) and not dlt.says(Answer.YES)
        if left_early:
            self.notes.add("left_early")
        if left_early and dlt.says(Answer.PENDING) and not is_affirmed:
            self.notes.add("left_unanswered")
        if dlt.says(Answer.NOT_EVALUABLE) or (left_early and not is_affirmed):
            return False
        if (flag and flag.answer is Answer.NO) or (opposite and opposite.answer is Answer.YES):
            if is_in_window and not dlt.counts:
                message = (
                    "is within the window, and is left out as not evaluable; if that only means"
                )
                self._warn(None, f'{message} not yet, write "pending"')
            return False
        for said in (flag, opposite):
            if said and said.answer is Answer.PENDING and not is_in_window:
                text = self.row.table.cell(self.row.row, said.column)
                self.row.refuse_unanswered(
                    said, f"{cells.shown(text)} is neither yes nor no; write Y or N"
                )
        return True

    def _is_unfilled(self, said: Said) -> bool:
        return cells.is_blank(self.row.table.cell(self.row.row, said.column))

    def _require_answer(self, role: str, event: _Event) -> None:
        """A participant who counts must have an answer, unless the data end within the window."""
        if event.said is None or not (self.start or not self.as_of):
            return
        text, end = self.row.table.cell(self.row.row, event.said.column), self.window_end(role)
        is_cut_short = self._ends_within(role, self.last_seen) and not self._ends_within(
            role, self.end
        )
        if not self.as_of and event.says(Answer.NO) and is_cut_short:
            self.row.refuse(
                "last_seen",
                f"the data end on {self.last_seen}, within the {_NAMES[role]} window, so the outcome "
                "is pending; give the day of the decision, as in --as-of 2026-03-31",
            )
        elif not self.as_of and self.expected.awaits_outcomes:
            return
        elif not self.as_of and event.says(Answer.PENDING):
            self.row.refuse_unanswered(event.said, unanswered(text))
        elif event.says(Answer.PENDING) and not (
            self._ends_within(role, self.as_of) or is_cut_short
        ):
            mend = "enter it, or mark the participant as not evaluable"
            self.row.refuse_unanswered(event.said, f"is overdue: the window ended on {end}; {mend}")

    def _person(self, dlt: _Event, response: _Event, is_evaluable: bool) -> Person | None:
        if not (self.as_of and self.start):
            return None
        events = (
            {"dlt": dlt, "response": response} if self.expected.takes_responses else {"dlt": dlt}
        )
        days = dict.fromkeys(OUTCOMES, None) | {
            role: (event.date or min(self.window_end(role) or self.as_of, self.as_of)).toordinal()
            for role, event in events.items()
            if event.counts
        }
        seen, left = self._seen_until or self.as_of, self._left_on
        unfinished = [
            e for role, e in events.items() if self._ends_within(role, seen) and not e.counts
        ]
        is_over = seen == left and not any(event.says(Answer.PENDING) for event in unfinished)
        return Person(
            self.start.toordinal(),
            (days["dlt"], days["response"]),
            is_evaluable,
            seen_until=seen.toordinal() if unfinished and seen < self.as_of else None,
            left_on=seen.toordinal() if unfinished and is_over else None,
        )
