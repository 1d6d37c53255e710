"""The files in which a build describes itself, and the hashes in them."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from reportgen.inputs.specs.house_style import BUILD_RECORD as BUILD_RECORD
from reportgen.problems import InputError, Problem

FORMAT = 2  # of the build record, the text record and the lock; 2 added the wording
RESULTS = "results.json"
TEXT_RECORD = "record/text.json"
WORDING = "record/wording.json"
LOCK = "lock.json"
SPEC = "inputs/spec.yaml"

_TEXT_SUFFIXES = (
    ".md",
    ".csv",
    ".tsv",
    ".txt",
    ".json",
    ".ndjson",
    ".yaml",
    ".j2",
    ".gitattributes",
)


def digest(name: str, content: bytes) -> str:
    """SHA-256. Text is hashed with \\n line ends, which a checkout on Windows may have changed."""
    if name.lower().endswith(_TEXT_SUFFIXES) and b"\0" not in content:
        content = content.replace(b"\r\n", b"\n")
    return hashlib.sha256(content).hexdigest()


def digests(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: digest(name, files[name]) for name in sorted(files)}


def json_bytes(value: Any) -> bytes:
    return (json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode()


def read_json(path: Path) -> Any:
    """None if the file is missing or is not JSON."""
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return None


def read_record(folder: Path, name: str, if_missing: str) -> dict[str, Any]:
    path = folder / name
    if not path.is_file():
        raise InputError(
            Problem(str(folder), if_missing if folder.is_dir() else "there is no such folder")
        )
    record = read_json(path)
    if (
        isinstance(record, dict)
        and isinstance(record.get("format"), int)
        and record["format"] > FORMAT
    ):
        message = f"has format {record['format']}, and this release reads up to {FORMAT}; upgrade reportgen"
        raise InputError(Problem(str(path), message))
    parts = ("files", "options", "versions")
    if not (
        isinstance(record, dict)
        and isinstance(record.get("format"), int)
        and all(isinstance(record.get(part), dict) for part in parts)
    ):
        raise InputError(
            Problem(str(path), "is damaged; restore it from a copy or from version control")
        )
    if outside := [file for file in record["files"] if not is_inside(file)]:
        raise InputError(
            Problem(str(path), f"names {outside[0]!r}, outside its folder; restore it")
        )
    return record


def is_inside(name: str) -> bool:
    path = PurePosixPath(name.replace("\\", "/"))
    return (
        bool(path.parts)
        and not path.is_absolute()
        and ".." not in path.parts
        and ":" not in name[:2]
    )


def read_build_record(folder: Path) -> dict[str, Any]:
    return read_record(
        folder, BUILD_RECORD, "holds no build; give a folder that `reportgen build` wrote"
    )


def changed_files(folder: Path, hashes: Mapping[str, str]) -> dict[str, str]:
    """Each file that no longer has its hash, as "edited" or "missing"."""
    changed = {}
    for name, expected in hashes.items():
        try:
            if digest(name, (folder / name).read_bytes()) != expected:
                changed[name] = "edited"
        except OSError:
            changed[name] = "missing"
    return changed


def require_unchanged(folder: Path, hashes: Mapping[str, str], mend: str) -> None:
    if changed := changed_files(folder, hashes):
        raise InputError(
            Problem(str(folder / name), f"is {state} since the build; {mend}")
            for name, state in changed.items()
        )


def files_present(folder: Path) -> list[str]:
    """Without what operating systems, Office and version control leave behind."""
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return sorted(
        path.as_posix()
        for path in paths
        if not any(part.startswith((".", "~$")) for part in path.parts)
        and path.name.lower() not in ("thumbs.db", "desktop.ini")
    )
