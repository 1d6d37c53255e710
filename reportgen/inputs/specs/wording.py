"""A release's whole set of templates. A build stores the set that wrote it, to be rebuilt with."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from reportgen import limits, resources
from reportgen.inputs.files import Source, decode, read_file

# Raised whenever the code starts to print something otherwise on the templates' behalf.
EDITION = 3
_RELEASE_1_0 = Path(__file__).with_name("wording-1.0.json")  # frozen: format 1 locks need it


@dataclass(frozen=True)
class Wording:
    edition: int
    templates: dict[str, Source]  # by path within the templates folder
    is_stored: bool = False  # read from a file, which someone may have edited

    def stored(self) -> bytes:
        lines = {name: decode(source)[0].split("\n") for name, source in self.templates.items()}
        record = {"edition": self.edition, "templates": lines}
        return (json.dumps(record, indent=1, ensure_ascii=False) + "\n").encode()


def bundled_wording() -> Wording:
    return _wording_in(resources.TEMPLATES)


@cache
def _wording_in(_folder: Path) -> Wording:
    paths = resources.bundled_templates()
    return Wording(EDITION, {name: Source(str(p), p.read_bytes()) for name, p in paths.items()})


def first_wording() -> Wording:
    return read_wording(_RELEASE_1_0)


def read_wording(path: Path) -> Wording:
    source = read_file(path, limits.DATA_BYTES)
    try:
        record = json.loads(source.content)
        edition = int(record["edition"])
        texts = {name: "\n".join(lines).encode() for name, lines in record["templates"].items()}
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise source.fail("is damaged; restore it from a copy or from version control") from None
    if edition > EDITION:
        raise source.fail("was written by a later release; upgrade reportgen")
    templates = {name: Source(f"{path} ({name})", text) for name, text in texts.items()}
    return Wording(edition, templates, is_stored=True)
