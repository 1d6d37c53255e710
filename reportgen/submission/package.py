"""Gather the files of a submission, from a locked build that verifies."""

import hashlib
import zipfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reportgen.builds import records
from reportgen.builds.compose import LISTING, Composed
from reportgen.builds.folder import holding, refuse_if_locked, write_files
from reportgen.builds.lock import read_lock
from reportgen.builds.verify import Verification, verify_folder
from reportgen.inputs.specs.wording import bundled_wording
from reportgen.problems import InputError, Problem, ReportgenError, quoted
from reportgen.qualification.report import run_checks, written_report
from reportgen.render.archive import reproducible_zip
from reportgen.render.formats import render_all
from reportgen.render.markdown import render_text
from reportgen.results.plain_data import Result
from reportgen.results.workers import Workers
from reportgen.submission import rerun
from reportgen.submission.names import FOLDER_NAME, SECTIONS, slug
from reportgen.version import __version__
from reportgen.writing.notices import missing_facts, unfinished_work
from reportgen.writing.writer import Writer


@dataclass(frozen=True)
class Package(Result):
    folder: Path
    archive: Path
    files: list[str]  # relative to the folder
    warnings: tuple[str, ...]


class NotVerifiedError(ReportgenError):
    def __init__(self, verification: Verification) -> None:
        super().__init__(f"{verification.folder} does not verify, so no package was written.")
        self.verification = verification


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
    under_way = composed.study.under_way
    inputs = rerun.inputs_as_text(spec, under_way.trial if under_way else None)
    context = {
        "study": spec.study,
        "draft": composed.study.is_draft,
        "section": section,
        "lock": lock,
        "inputs": inputs,
        "options": rerun.flags(spec, inputs, lock["options"]),
        "restyled": bool(spec.style.word_template or spec.style.fonts),
    }
    writer = Writer(
        context, replace(spec.style, wording=bundled_wording()), spec.names, spec.study.date
    )
    files = _pdfs(folder, lock, composed) | {name: text for name, (_, text) in inputs.items()}
    report, _ = render_all([written_report(qualification)], ["pdf"], spec.style, page_size)
    files["qualification-report.pdf"] = report["qualification.pdf"]
    files["software-versions.txt"] = "".join(
        f"{name} {version}\n" for name, version in lock["versions"].items()
    ).encode()
    # The instructions are for this release, which has just reproduced the build.
    as_now = lock | {"versions": lock["versions"] | {"reportgen": __version__}}
    instructions = writer.write("rerun", lock=as_now).document
    files["rerun-instructions.txt"] = render_text(instructions).encode()
    index = writer.write("index", "package-index.md.j2", files=list(files))
    files |= render_all([index], ["pdf"], spec.style, page_size)[0]
    files |= {f"{name}.txt": _checksums(name, files) for name in ("md5", "sha256")}

    home = SECTIONS[section].format(indication=slug(indication or "", FOLDER_NAME, "indication"))
    placed = {
        f"{home}/{slug(spec.study.id, FOLDER_NAME, 'study')}/{name}": content
        for name, content in files.items()
    }
    archive = out.with_name(f"{out.name}.zip")
    with holding(out.parent):
        write_files(
            out.parent,
            {f"{out.name}/{name}": content for name, content in placed.items()}
            | {archive.name: reproducible_zip(placed)},
            [f"{out.name}/{name}" for name in _earlier_files(archive)],
        )
    return Package(out, archive, sorted(placed), _warnings(composed, section, indication))


def _pdfs(folder: Path, lock: dict[str, Any], composed: Composed) -> dict[str, bytes]:
    """Those that the build wrote; if it wrote none, those of the rebuild that has just matched it.

    A lock also holds any other file that lay in the folder, which says nothing of what is in it.
    """
    documents = [item for item in composed.written if item.document.name != LISTING]
    spec, names = composed.study.spec, [f"{item.document.name}.pdf" for item in documents]
    written = records.read_build_record(folder)["files"]
    if "pdf" in spec.documents.formats and all(name in written for name in names):
        found = {name: (folder / name).read_bytes() for name in names}
        if all(records.digest(n, found[n]) == written[n] == lock["files"].get(n) for n in names):
            return found
    return render_all(documents, ["pdf"], spec.style, spec.documents.page_size)[0]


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
