"""What every command does around its work: progress, warnings, JSON, errors and exit codes."""

import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import typer

from reportgen.problems import InputError, ReportgenError

FOUND_DIFFERENCE, BAD_INPUT = 1, 2
_SECONDS_BETWEEN_LINES = 2.0


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def report(result: Any, as_json: bool, show: Callable[[], None]) -> None:
    warn(getattr(result, "warnings", ()))
    if as_json:
        print_json(result.to_dict())
    else:
        show()
    if not getattr(result, "ok", True):
        raise typer.Exit(FOUND_DIFFERENCE)


@contextmanager
def working(as_json: bool) -> Iterator[Callable[[str], None]]:
    """Yields the function that shows progress, and turns our errors into messages."""
    try:
        with _progress() as progress:
            yield progress
    except InputError as error:
        for problem in error.problems:
            print(f"error: {problem}", file=sys.stderr)
        if as_json:
            print_json({"ok": False, "problems": [vars(problem) for problem in error.problems]})
        raise typer.Exit(BAD_INPUT) from None
    except ReportgenError as error:
        verification = getattr(error, "verification", None)
        if as_json:
            print_json(
                (verification.to_dict() if verification else {"ok": False}) | {"error": str(error)}
            )
        elif verification:
            from reportgen.cli import show_builds

            show_builds.verification(verification)
        print(f"error: {error}", file=sys.stderr)
        raise typer.Exit(FOUND_DIFFERENCE) from None


@contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    """A spinner on a terminal; in a log, a line now and then."""
    status, last = None, time.monotonic()
    with ExitStack() as stack:

        def show(message: str) -> None:
            nonlocal status, last
            if sys.stderr.isatty():
                from rich.console import Console
                from rich.text import Text

                status = status or stack.enter_context(Console(stderr=True).status(""))
                status.update(Text(message))
            elif time.monotonic() - last > _SECONDS_BETWEEN_LINES:
                print(f"{message} ...", file=sys.stderr, flush=True)
                last = time.monotonic()

        yield show
