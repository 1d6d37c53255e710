"""Put a build's sections into the sponsor's own protocol."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from reportgen import limits
from reportgen.builds import records
from reportgen.builds.folder import refuse_if_locked, write_files
from reportgen.builds.word_documents import RESTORE, author_of, word_documents
from reportgen.inputs.files import read_file
from reportgen.inputs.specs.spec import load_spec
from reportgen.problems import InputError, Problem, quoted
from reportgen.render.editing.word_file import WordFile
from reportgen.render.placing.places import find_places, marker_for
from reportgen.render.placing.placing import Placing
from reportgen.render.placing.sections import (
    APPENDIX,
    NAMES,
    REFERENCES,
    Section,
    appendix_section,
    protocol_sections,
)
from reportgen.results.plain_data import Result


@dataclass(frozen=True)
class Placement(Result):
    file: Path
    placed: list[str]  # the sections' names, in the host's order
    changed: list[str]  # those of them that the host did not already have as they now are
    not_placed: list[str]
    warnings: tuple[str, ...]


def place_build(build: Path, host: Path, out: Path, overwrite: bool, track: bool) -> Placement:
    hashes = records.read_build_record(build)["files"]
    needed = {name: hashes.get(name, "") for name in (records.SPEC, records.RESULTS)}
    records.require_unchanged(build, needed, RESTORE)
    source = read_file(host, limits.UNZIPPED_BYTES)
    _check_destination(out, host, [build / name for name in hashes])
    file = WordFile(source)
    places, warnings = find_places(file)
    placed = [place.name for place in places]
    sections, strays = _sections(build, placed)
    placing = Placing(file, places, author_of(build) if track else None, overwrite)
    placing.place(sections)
    not_placed = [n for n in NAMES if n not in placed and (n in sections or n == APPENDIX)]
    warnings += [_no_place(host, name, sections.get(name)) for name in not_placed]
    if records.read_json(build / records.RESULTS).get("draft"):
        warnings.append(f"{build} is a draft without the MCMC check, and {out} does not say so.")
    write_files(out.parent, {out.name: file.saved()})
    return Placement(
        out, placed, placing.changed, not_placed, (*warnings, *strays, *placing.warnings)
    )


def _check_destination(out: Path, host: Path, files_of_build: list[Path]) -> None:
    def is_out(path: Path) -> bool:
        with suppress(OSError):
            return out.resolve().samefile(path)
        return False

    refuse_if_locked(out.parent)
    if is_out(host):
        message = f"is {host} itself, which is never written to; give another name"
    elif any(map(is_out, files_of_build)):
        message = "is one of the build's own files; give another name"
    elif out.is_dir() or out.suffix.lower() != host.suffix.lower():
        message = f"must name a file that ends in {host.suffix}, as {host.name} does"
    else:
        return
    raise InputError(Problem("--out", f"{out} {message}"))


def _sections(build: Path, placed: list[str]) -> tuple[dict[str, Section], list[str]]:
    documents = word_documents(build, ["protocol", *[APPENDIX] * (APPENDIX in placed)])
    numbers = dict(load_spec(build / records.SPEC).documents.section_numbers)
    protocol = documents["protocol"]
    sections, warnings = protocol_sections(WordFile(protocol), numbers)
    if APPENDIX in placed:
        sections[APPENDIX] = appendix_section(WordFile(documents[APPENDIX]))
    problems = [
        Problem(
            protocol.name,
            f"has no list of references; remove {marker_for(name)}"
            if name == REFERENCES
            else f"has no single heading numbered {numbers[name]}, so the section {name} cannot "
            f"be found; in protocol.md.j2, start its heading with [{{{{ sections.{name} }}}}], "
            f"or remove {marker_for(name)}",
        )
        for name in placed
        if name not in sections
    ]
    if problems:
        raise InputError(problems)
    return sections, warnings


def _no_place(host: Path, name: str, section: Section | None) -> str:
    title = f"the section {quoted(section.title)}" if section else "the appendix"
    return f"{host} has no place for {title}, so its text was left out; add {marker_for(name)}."
