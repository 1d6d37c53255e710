"""What is wrong with a user's input, where, and how to mend it."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    file: str
    message: str
    line: int | None = None  # the row, in a data file
    place: str | None = None  # a spec key or a data column

    def __str__(self) -> str:
        where = self.file if self.line is None else f"{self.file}:{self.line}"
        return ": ".join(part for part in (where, self.place, self.message) if part)


class ReportgenError(Exception):
    """Work that could not be done, for a reason that the message gives."""


class InputError(ReportgenError):
    """Bad input. `problems` lists everything that was found."""

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        found = [problems] if isinstance(problems, Problem) else problems
        self.problems = tuple(dict.fromkeys(found))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def nearest(word: str, choices: Iterable[str]) -> str | None:
    matches = get_close_matches(word.lower(), list(choices), n=1, cutoff=0.6)
    return matches[0] if matches else None


def quoted(text: object) -> str:
    """A user's value for a message: short, on one line, with nothing a terminal would act on."""
    shown = "".join(char if char.isprintable() else " " for char in str(text)[:61])
    return f'"{shown[:57]}..."' if len(shown) > 60 else f'"{shown}"'
