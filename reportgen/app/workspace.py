"""The workbench's scratch folder: uploads, builds, and a spec for each call. None outlives it."""

import csv
import io
import re
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel

from reportgen import api, limits
from reportgen.inputs.files import Source, as_utf8, read_file
from reportgen.inputs.specs.house_style import confined
from reportgen.problems import InputError, Problem

_KEPT = 8  # uploads, and builds
_COHORT_COLUMNS = ("dose", "patients", "dlts", "responses")


class Given(BaseModel):
    """What the page holds. The server keeps none of it but the uploaded file."""

    spec: str
    upload: str | None = None
    cohorts: list[dict[str, str]] | None = None
    as_of: str | None = None
    insert: str | None = None
    no_insert: bool = False
    mcmc: bool = True


@dataclass(frozen=True)
class Files:
    spec: Path
    data: Path | None


def spec_text(source: Source) -> str:
    return as_utf8(source).decode()


@dataclass(frozen=True)
class Workspace:
    scratch: Path
    root: Path  # a spec may name files only within this
    base: Path  # where its relative paths start
    name: str
    first_text: str

    @classmethod
    def opened(cls, scratch: Path, spec: Path | None) -> "Workspace":
        root, path = Path.cwd().resolve(), spec or api.init(scratch / "trial.yaml")
        text, folder = spec_text(read_file(path, limits.SPEC_BYTES)), path.resolve().parent
        return cls(
            scratch, root, folder if spec and folder.is_relative_to(root) else root, path.name, text
        )

    def new_folder(self, kind: str) -> Path:
        home = self.scratch / kind
        home.mkdir(exist_ok=True)
        for old in sorted(home.iterdir(), key=lambda folder: folder.stat().st_mtime)[:-_KEPT]:
            shutil.rmtree(old, ignore_errors=True)
        folder = home / secrets.token_hex(8)
        folder.mkdir()
        return folder

    def folder(self, kind: str, key: str) -> Path:
        folder = self.scratch / kind / key
        if not re.fullmatch("[0-9a-f]{16}", key) or not folder.is_dir():
            raise InputError(Problem(kind, "is no longer kept; make it again"))
        return folder

    def store(self, name: str, content: bytes) -> str:
        folder = self.new_folder("upload")
        plain_name = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)[-80:].strip(".")
        (folder / f"data-{plain_name}").write_bytes(content)
        return folder.name

    @contextmanager
    def files(self, given: Given) -> Iterator[Files]:
        with (
            tempfile.TemporaryDirectory(dir=self.scratch) as folder,
            confined(self.base, self.root),
        ):
            spec, data = Path(folder, "spec.yaml"), None
            spec.write_bytes(given.spec.encode(errors="replace"))
            if given.upload:
                data = next(self.folder("upload", given.upload).iterdir())
            elif given.cohorts is not None:
                data = Path(folder, "cohorts.csv")
                data.write_bytes(_as_csv(given.cohorts))
            yield Files(spec, data)

    def tidied(self, text: str) -> str:
        """A message, without the scratch folder's names."""
        return re.sub(rf"{re.escape(str(self.scratch))}([/\\][\w-]+)*[/\\](data-)?", "", text)


def _as_csv(cohorts: list[dict[str, str]]) -> bytes:
    names = [
        n
        for n in _COHORT_COLUMNS
        if n != "responses" or any(c.get(n) for c in cohorts) or not cohorts
    ]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([names, *([cohort.get(name, "") for name in names] for cohort in cohorts)])
    return text.getvalue().encode(errors="replace")
