"""The files for the sponsor's eCTD publisher, from a locked build that verifies."""

import hashlib
import re
import unicodedata
import zipfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reportgen.builds import records
from reportgen.builds.build import refuse_if_locked
from reportgen.builds.compose import Composed
from reportgen.builds.folder import write_files
from reportgen.builds.lock import read_lock
from reportgen.builds.verify import Verification, verify_folder
from reportgen.inputs.files import decode
from reportgen.inputs.wording import bundled_wording
from reportgen.numbers import plain
from reportgen.problems import InputError, Problem, ReportgenError, quoted
from reportgen.qualification.report import run_checks, written_report
from reportgen.render.archive import reproducible_zip
from reportgen.render.formats import render_all
from reportgen.render.markdown import render_text
from reportgen.results.export import cohort_rows, csv_bytes
from reportgen.results.workers import Workers
from reportgen.writing.notices import missing_facts, unfinished_work
from reportgen.writing.writer import Writer

# The folders of the ICH eCTD specification, version 3.2.2.
SECTIONS = {
    "5.3.3.2": "m5/53-clin-stud-rep/533-rep-human-pk-stud/5332-patient-pk-init-tol-stud-rep",
    "5.3.5.2": "m5/53-clin-stud-rep/535-rep-effic-safety-stud/{indication}/5352-stud-rep-uncontr",
}
# With these, no path can pass 150 characters.
_FOLDER_NAME, _FILE_STEM = 22, 31


@dataclass(frozen=True)
class Package:
    folder: Path
    archive: Path
    files: list[str]  # relative to the folder
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "folder": str(self.folder),
            "archive": str(self.archive),
            "files": self.files,
            "warnings": list(self.warnings),
        }


class NotVerifiedError(ReportgenError):
    def __init__(self, verification: Verification) -> None:
        super().__init__(f"{verification.folder} does not verify, so no package was written.")
        self.verification = verification


def _slug(text: str, length: int, otherwise: str) -> str:
    ascii_text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    return re.sub(r"[^a-z0-9]+", "-", ascii_text).strip("-")[:length].strip("-") or otherwise


def package_folder(
    folder: Path, out: Path | None, section: str, indication: str | None, workers: Workers
) -> Package:
    if section not in SECTIONS:
        raise InputError(
            Problem("--section", f"{quoted(section)} is not known; use {' or '.join(SECTIONS)}")
        )
    lock = read_lock(folder)
    named = folder if folder.name not in ("", "..") else folder.resolve()
    out = out or named.with_name(f"{named.name}-package")
    out = out if out.name not in ("", "..") else out.resolve()
    refuse_if_locked(out)
    verification, composed = verify_folder(folder, workers)
    if not verification.ok or composed is None:
        raise NotVerifiedError(verification)
    qualification = run_checks(bool(lock["options"].get("mcmc")), workers.report)
    if not qualification.ok:
        raise ReportgenError(
            "This installation fails qualification, so no package was written. Run `reportgen qualify`."
        )

    spec = composed.study.spec
    page_size = spec.documents.page_size
    inputs = _inputs_as_text(composed)
    context = {
        "study": spec.study,
        "draft": composed.study.is_draft,
        "section": section,
        "lock": lock,
        "inputs": inputs,
        "options": _options(lock["options"]),
        "restyled": any(
            getattr(spec.documents, key) for key in ("word_template", "templates", "fonts")
        ),
    }
    writer = Writer(
        context, replace(spec.style, wording=bundled_wording()), spec.unit, spec.study.date
    )
    files = _pdfs(folder, composed) | {name: content for name, (_, content) in inputs.items()}
    report, _ = render_all([written_report(qualification)], ["pdf"], spec.style, page_size)
    files["qualification-report.pdf"] = report["qualification.pdf"]
    files["software-versions.txt"] = "".join(
        f"{name} {version}\n" for name, version in lock["versions"].items()
    ).encode()
    files["rerun-instructions.txt"] = render_text(writer.write("rerun").document).encode()
    index = writer.write("index", "package-index.md.j2", files=list(files))
    files |= render_all([index], ["pdf"], spec.style, page_size)[0]
    files |= {f"{name}.txt": _checksums(name, files) for name in ("md5", "sha256")}

    home = SECTIONS[section].format(indication=_slug(indication or "", _FOLDER_NAME, "indication"))
    placed = {
        f"{home}/{_slug(spec.study.id, _FOLDER_NAME, 'study')}/{name}": content
        for name, content in files.items()
    }
    archive = out.with_name(f"{out.name}.zip")
    write_files(
        out.parent,
        {f"{out.name}/{name}": content for name, content in placed.items()}
        | {archive.name: reproducible_zip(placed)},
        [f"{out.name}/{name}" for name in _earlier_files(archive)],
    )
    return Package(out, archive, sorted(placed), _warnings(composed, section, indication))


def _pdfs(folder: Path, composed: Composed) -> dict[str, bytes]:
    """The locked PDFs; for a build that has none, those of the rebuild that has just matched it."""
    spec, names = composed.study.spec, [f"{item.document.name}.pdf" for item in composed.written]
    if all((folder / name).is_file() for name in names):
        return {name: (folder / name).read_bytes() for name in names}
    return render_all(composed.written, ["pdf"], spec.style, spec.documents.page_size)[0]


def _inputs_as_text(composed: Composed) -> dict[str, tuple[str, bytes]]:
    """By name in the package: the name to give it again, and its content."""
    spec, under_way = composed.study.spec, composed.study.under_way
    inputs = {"spec-yaml.txt": ("spec.yaml", decode(spec.source)[0].encode())}
    if under_way:
        inputs["data-csv.txt"] = ("data.csv", csv_bytes(cohort_rows(under_way.trial.data.cohorts)))
    for number, (name, source) in enumerate(spec.style.templates.items(), 1):
        stem = _slug(f"template-{number}-{name.removesuffix('.md.j2')}", _FILE_STEM, "")
        inputs[f"{stem}.txt"] = (f"{spec.documents.templates}/{name}", decode(source)[0].encode())
    return inputs


def _options(options: dict[str, Any]) -> str:
    flags = {
        " --data data.csv": options.get("data") or options.get("outcomes"),
        f" --insert {plain(options.get('insert') or 0)}": options.get("insert"),
        " --no-insert": options.get("no_insert"),
        " --no-mcmc": not options.get("mcmc"),
    }
    return "".join(flag for flag, applies in flags.items() if applies)


def _checksums(algorithm: str, files: dict[str, bytes]) -> bytes:
    hashes = {
        name: hashlib.new(algorithm, files[name], usedforsecurity=False) for name in sorted(files)
    }
    return "".join(f"{found.hexdigest()}  {name}\n" for name, found in hashes.items()).encode()


def _earlier_files(archive: Path) -> list[str]:
    try:
        with zipfile.ZipFile(archive) as earlier:
            return [
                name
                for name in earlier.namelist()
                if name.startswith("m5/") and records.is_inside(name)
            ]
    except (OSError, zipfile.BadZipFile):
        return []


def _warnings(composed: Composed, section: str, indication: str | None) -> tuple[str, ...]:
    warnings = [*missing_facts(composed.study.spec), *unfinished_work(composed.study)]
    if "{indication}" in SECTIONS[section] and not indication:
        warnings.append(
            'The indication\'s folder is named "indication"; name it with --indication.'
        )
    return tuple(warnings)
