"""Freeze a build. A hash shows change; it is no signature."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reportgen.builds import records
from reportgen.builds.folder import holding, write_files
from reportgen.problems import InputError, Problem
from reportgen.results.plain_data import Result

# Git must not change line ends, least of all in a PDF that it takes for text.
_GIT_ATTRIBUTES = {".gitattributes": b"* -text\n"}


@dataclass(frozen=True)
class Lock(Result):
    folder: Path
    files: dict[str, str]  # SHA-256, by path within the folder
    digest: str  # of the whole lock; keep it elsewhere to show that the lock itself is the same
    warnings: tuple[str, ...]


def lock_digest(lock: dict[str, Any]) -> str:
    content = {name: value for name, value in lock.items() if name != "digest"}
    return records.digest(records.LOCK, json.dumps(content, sort_keys=True).encode())


def read_lock(folder: Path) -> dict[str, Any]:
    return records.read_record(
        folder, records.LOCK, "is not locked; run `reportgen lock` on a build first"
    )


def lock_folder(folder: Path) -> Lock:
    if not (folder / records.LOCK).exists():
        records.read_build_record(folder)  # say that it is no build before writing anything in it
    with holding(folder):
        return _lock(folder)


def _lock(folder: Path) -> Lock:
    if (folder / records.LOCK).exists():
        raise InputError(Problem(str(folder), "is already locked; `reportgen verify` checks it"))
    build = records.read_build_record(folder)
    records.require_unchanged(folder, build["files"], "build again, then lock")
    present = {name: (folder / name).read_bytes() for name in records.files_present(folder)}
    lock = {
        "format": build["format"],
        "options": build["options"],
        "versions": build["versions"],
        "files": records.digests(present),
    }
    lock["digest"] = lock_digest(lock)
    attributes = {} if (folder / ".gitattributes").exists() else _GIT_ATTRIBUTES
    write_files(folder, {records.LOCK: records.json_bytes(lock)} | attributes)

    warnings = [
        f"{name} is not part of the build; its hash is locked, but it will not be rebuilt."
        for name in present
        if name not in build["files"] and name != records.BUILD_RECORD
    ]
    if json.loads(present[records.RESULTS])["draft"]:
        warnings.append("This build is a draft, made with --no-mcmc.")
    return Lock(folder, lock["files"], lock["digest"], tuple(warnings))
