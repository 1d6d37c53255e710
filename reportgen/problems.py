"""What is wrong with a user's input, where, and how to mend it."""

import errno
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS)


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


@contextmanager
def disk_errors() -> Iterator[None]:
    """Our libraries keep temporary files and caches, so a full disk can stop any step."""
    try:
        yield
    except OSError as error:
        # With no room at all, tempfile finds no folder that it can use.
        if error.errno not in _NO_ROOM and "No usable temporary directory" not in str(error):
            raise
        message = (
            f"cannot be written ({error.strerror}); free some space, or set the environment "
            "variable TMPDIR to a folder that has some"
        )
        raise InputError(
            Problem(str(error.filename2 or error.filename or "a temporary file"), message)
        ) from None
