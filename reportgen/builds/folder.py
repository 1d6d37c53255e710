"""Write a set of files into a folder: all of them, or none."""

import secrets
import shutil
import signal
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from reportgen.builds import records
from reportgen.problems import InputError, Problem

_LOCK_FILE = ".reportgen.lock"
_SECONDS_TO_WAIT = 60


def is_locked(folder: Path) -> bool:
    """Whether it is a locked build, or lies inside one."""
    own = folder.resolve()
    return any(
        (place / records.LOCK).is_file() and (place == own or (place / records.SPEC).is_file())
        for place in (own, *own.parents)
    )


def refuse_if_locked(folder: Path) -> None:
    if is_locked(folder):
        where = "is locked" if (folder / records.LOCK).is_file() else "lies inside a locked build"
        raise InputError(Problem(str(folder), f"{where}; choose another folder with --out"))


@contextmanager
def holding(folder: Path) -> Iterator[None]:
    """Have the folder to ourselves, so that two commands cannot mix their files. Re-entrant."""
    existed = folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(folder.resolve() / _LOCK_FILE, is_singleton=True)
        with lock.acquire(_SECONDS_TO_WAIT):
            try:
                yield
            finally:
                if lock.lock_counter == 1:
                    with suppress(OSError):  # Windows removes it on release instead
                        (folder / _LOCK_FILE).unlink()
    except filelock.Timeout:
        message = "is being written by another reportgen command; wait for that, and try again"
        raise InputError(Problem(str(folder), message)) from None
    except OSError as error:
        message = (
            f"cannot be written ({error.strerror or error}); close any of its files that are open, "
            "free some space, or choose another folder. Nothing in it was changed"
        )
        raise InputError(Problem(str(folder), message)) from None
    finally:
        if not existed:
            with suppress(OSError):
                folder.rmdir()  # succeeds only if nothing was written


def write_files(folder: Path, files: Mapping[str, bytes], obsolete: Iterable[str] = ()) -> None:
    """Files in the folder that are neither written nor `obsolete` are left alone."""
    with holding(folder):
        # Not tempfile's: on Windows, files made in its private folders stay their owner's alone.
        staging = folder / f".reportgen-{secrets.token_hex(4)}"
        staging.mkdir()
        try:
            for index, content in enumerate(files.values()):
                (staging / f"new-{index}").write_bytes(content)
            with _uninterrupted():
                _swap(
                    folder, staging, list(files), [name for name in obsolete if name not in files]
                )
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def _swap(folder: Path, staging: Path, names: list[str], obsolete: list[str]) -> None:
    moves: list[tuple[Path, Path]] = []

    def move(source: Path, target: Path) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)
        moves.append((source, target))

    try:
        for index, name in enumerate([*names, *obsolete]):
            if (folder / name).is_file():
                move(folder / name, staging / f"old-{index}")
            if index < len(names):
                move(staging / f"new-{index}", folder / name)
    except BaseException:
        for source, target in reversed(moves):
            target.replace(source)
        raise
    for name in obsolete:
        for parent in Path(name).parents[:-1]:
            with suppress(OSError):
                (folder / parent).rmdir()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and termination for the moment that the renames take."""
    received: list[int] = []
    try:
        before = {
            number: signal.signal(number, lambda number, _: received.append(number))
            for number in (signal.SIGINT, signal.SIGTERM)
        }
    except ValueError:  # only the main thread gets signals
        before = {}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        for pending in received:
            signal.raise_signal(pending)
