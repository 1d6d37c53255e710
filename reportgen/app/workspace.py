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
from reportgen.app.messages import TYPED_FILE
from reportgen.inputs.files import Source, as_utf8, read_file
from reportgen.inputs.specs.house_style import confined
from reportgen.inputs.trial_data.account import AS_READ
from reportgen.problems import InputError, Problem

_KEPT = 30  # of each kind: uploads, builds, and what is made from builds
_COHORT_COLUMNS = ("dose", "patients", "dlts", "responses")


class Given(BaseModel):
    """What the page sends for a task. `options` are the fields of that task's own form."""

    spec: str
    upload: str | None = None
    cohorts: list[dict[str, str]] | None = None
    as_of: str | None = None
    options: dict[str, str] = {}

    def option(self, name: str) -> str | None:
        return self.options.get(name, "").strip() or None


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
            raise InputError(Problem(f"That {kind}", "is no longer kept; make or choose it again"))
        return folder

    def store(self, name: str, content: bytes) -> str:
        folder = self.new_folder("upload")
        plain_name = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)[-80:].strip(".")
        (folder / f"data-{plain_name}").write_bytes(content)
        return folder.name

    def stored(self, key: str) -> Path:
        return next(self.folder("upload", key).iterdir())

    @contextmanager
    def files(self, given: Given) -> Iterator[Files]:
        with (
            tempfile.TemporaryDirectory(dir=self.scratch) as folder,
            confined(self.base, self.root),
        ):
            spec, data = Path(folder, "spec.yaml"), None
            spec.write_bytes(given.spec.encode(errors="replace"))
            if given.upload:
                data = self.stored(given.upload)
            elif given.cohorts is not None:
                data = Path(folder, TYPED_FILE)
                data.write_bytes(_as_csv(given.cohorts))
            yield Files(spec, data)

    def tidied(self, text: str) -> str:
        """A message, without the scratch folder's names."""
        scratch = re.escape(str(self.scratch))
        text = re.sub(rf"{scratch}[/\\]build[/\\]\w+\b(?![/\\])", "This build", text)
        return re.sub(rf"{scratch}([/\\][\w-]+)*[/\\](data-)?", "", text)


def _as_csv(cohorts: list[dict[str, str]]) -> bytes:
    """Marked as our own table, since the spec's data section describes the site's export."""
    names = [
        name
        for name in (*_COHORT_COLUMNS, "stage")
        if name not in ("responses", "stage") or any(name in cohort for cohort in cohorts)
    ]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*names, AS_READ])
    writer.writerows([*(cohort.get(name, "") for name in names), ""] for cohort in cohorts)
    return text.getvalue().encode(errors="replace")
