"""The Documents tab: build, and then lock, verify, compare, place or package a build."""

import datetime
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from reportgen import api, limits
from reportgen.app import archives
from reportgen.app.form.fields import declared
from reportgen.app.form.values import value_at, values_in
from reportgen.app.pages import page_count
from reportgen.app.tasks.decision_day import day_of_decision
from reportgen.app.tasks.subject import Reply, Subject
from reportgen.app.workspace import Given, spec_text
from reportgen.builds import records
from reportgen.inputs.files import read_file
from reportgen.problems import InputError, Problem

_OF_A_MEETING = ("decision", "listing", "amendment", "report")
_DOCUMENTS = ("protocol", "sap", "appendix", *_OF_A_MEETING)
_drawing = threading.Lock()  # figures are drawn under settings of the whole process


def markers() -> tuple[str, ...]:
    """The sections that can be placed. The code that places them takes too long to import."""
    return (*declared(("documents", "section_numbers")).keys, "references", "appendix")


class Documents(Subject):
    def build(self, given: Given, progress: api.Progress) -> Reply:
        return self._built(given, progress, _DOCUMENTS)

    def memo(self, given: Given, progress: api.Progress) -> Reply:
        return self._built(given, progress, _OF_A_MEETING)

    def _built(self, given: Given, progress: api.Progress, shown: tuple[str, ...]) -> Reply:
        with self.workspace.files(given) as files, _drawing:
            built = api.build(
                files.spec,
                files.data,
                as_of=day_of_decision(given, files),
                out=self.workspace.new_folder("build"),
                mcmc=not given.option("draft"),
                progress=progress,
            )
        export = (
            f"from {files.data.name.removeprefix('data-')}" if given.upload and files.data else ""
        )
        said = (export, given.as_of and export and f"as of {given.as_of}")
        origin = ", ".join([*filter(None, said), f"built at {datetime.datetime.now():%H:%M:%S}"])
        return self._contents(built.folder, shown, built.warnings) | {"origin": origin}

    def open_archive(self, given: Given, progress: api.Progress) -> Reply:
        path, folder = self._file(given, "archive"), self.workspace.new_folder("build")
        archives.unzip_build(str(path), path.read_bytes(), folder)
        records.read_build_record(folder)
        return self._contents(folder) | {"origin": f"from {path.name.removeprefix('data-')}"}

    def contents(self, given: Given, progress: api.Progress) -> Reply:
        return self._contents(self._build(given))

    def _contents(
        self, folder: Path, shown: tuple[str, ...] = _DOCUMENTS, warnings: tuple[str, ...] = ()
    ) -> Reply:
        files, build = archives.files_in(folder), _facts(folder)
        present = [name for name in shown if any(file.startswith(f"{name}.") for file in files)]
        pages = {name: page_count(folder / f"{name}.pdf") for name in present}
        html = self.views.part(
            "documents/contents",
            build=build,
            files=files,
            pages=pages,
            warnings=warnings,
            is_whole=shown == _DOCUMENTS,
        )
        return {"html": html, "build": build}

    def _build(self, given: Given, name: str = "build") -> Path:
        if not (key := given.option(name)):
            raise InputError(
                Problem("", f"Choose the {'earlier ' * (name != 'build')}build first.")
            )
        return self.workspace.folder("build", key)

    def _file(self, given: Given, name: str) -> Path:
        if not (key := given.option(name)):
            raise InputError(Problem("", "Choose the file first."))
        return self.workspace.stored(key)

    def lock(self, given: Given, progress: api.Progress) -> Reply:
        found = api.lock(self._build(given))
        build = _facts(found.folder)
        return {
            "html": self.views.part("documents/locked", found=found, build=build),
            "build": build,
        }

    def verify(self, given: Given, progress: api.Progress) -> Reply:
        with _drawing:
            found = api.verify(self._build(given), progress=progress)
        return {"html": self.views.part("documents/verified", found=found)}

    def compare(self, given: Given, progress: api.Progress) -> Reply:
        before, after = self._build(given, "earlier"), self._build(given)
        with _drawing:
            found = api.diff(before, after, out=(out := self.workspace.new_folder("output")))
        return {"html": self.views.part("documents/compared", found=found, key=out.name)}

    def place(self, given: Given, progress: api.Progress) -> Reply:
        build, host = self._build(given), self._file(given, "host")
        name = f"{host.stem.removeprefix('data-').removesuffix('-placed')}-placed.docx"
        with _drawing:
            found = api.place(
                build,
                host,
                out=self.workspace.new_folder("output") / name,
                overwrite=bool(given.option("overwrite")),
                track=bool(given.option("track")),
            )
        return {"html": self.views.part("documents/placed", found=found)}

    def package(self, given: Given, progress: api.Progress) -> Reply:
        build = self._build(given)
        with _drawing:
            found = api.package(
                build,
                out=self.workspace.new_folder("output") / "package",
                section=given.option("section") or "5.3.3.2",
                indication=given.option("indication"),
                progress=progress,
            )
        return {"html": self.views.part("documents/packaged", found=found, build=_facts(build))}


def _facts(folder: Path) -> dict[str, Any]:
    """What the page says of a build. One that was opened may be damaged, as `verify` will tell."""
    study = {}
    with suppress(InputError):
        values = values_in(spec_text(read_file(folder / records.SPEC, limits.SPEC_BYTES)))
        study = {name: value_at(values, ("study", name)) for name in ("id", "version")}
    title = f"{study.get('id') or 'Build'}" + f" version {study.get('version')}" * bool(
        study.get("version")
    )
    return {
        "key": folder.name,
        "title": title,
        "locked": (folder / records.LOCK).is_file(),
        "with_data": any(folder.glob("decision.*")),
    }
