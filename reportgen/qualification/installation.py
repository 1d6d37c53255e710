"""Whether the installed files are those that the installer recorded."""

import base64
import csv
import hashlib
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from reportgen.results.software import DISTRIBUTION


@dataclass(frozen=True)
class Integrity:
    checked: int  # 0 in a source checkout, which has no record of its files
    changed: list[str]


def integrity() -> Integrity:
    try:
        distribution = metadata.distribution(DISTRIBUTION)
    except metadata.PackageNotFoundError:
        return Integrity(0, [])
    # Read directly, because `distribution.files` leaves out the files that have gone missing.
    rows = csv.reader((distribution.read_text("RECORD") or "").splitlines())
    ours = {
        name: (Path(str(distribution.locate_file(name))), recorded)
        for name, recorded, _ in rows
        if recorded and name.startswith(("designs/", "reportgen/"))
    }
    if Path(__file__).resolve() not in [path.resolve() for path, _ in ours.values()]:
        return Integrity(0, [])
    return Integrity(len(ours), [name for name, entry in ours.items() if not _intact(*entry)])


def _intact(path: Path, recorded: str) -> bool:
    algorithm, _, expected = recorded.partition("=")
    try:
        found = hashlib.new(algorithm, path.read_bytes()).digest()
    except OSError:
        return False
    return base64.urlsafe_b64encode(found).rstrip(b"=").decode() == expected
