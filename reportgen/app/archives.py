"""A build as a zip file, which is how it leaves the workbench and comes back."""

import io
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from reportgen import limits
from reportgen.builds.records import BUILD_RECORD
from reportgen.problems import InputError, Problem

_LITTER = ("__MACOSX", ".DS_Store", "Thumbs.db")


def files_in(folder: Path) -> dict[str, Path]:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path for path in files}


def zipped(folder: Path) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, path in files_in(folder).items():
            archive.write(path, name)
    return content.getvalue()


def unzip_build(name: str, content: bytes, folder: Path) -> None:
    """The build may lie in a folder within the archive, as when a user has zipped that folder."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for path, member in _members(name, archive).items():
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                (folder / path).write_bytes(archive.read(member))
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        message = "cannot be unzipped; choose a build that you downloaded, or a zip of its folder"
        raise InputError(Problem(name, message)) from None


def _members(name: str, archive: zipfile.ZipFile) -> dict[PurePosixPath, zipfile.ZipInfo]:
    every = {PurePosixPath(m.filename.replace("\\", "/")): m for m in archive.infolist()}
    members = {
        path: member
        for path, member in every.items()
        if not member.filename.endswith(("/", "\\")) and not {*path.parts} & {*_LITTER}
    }
    if sum(member.file_size for member in members.values()) > limits.UNZIPPED_BYTES:
        message = f"unpacks to more than the limit of {limits.UNZIPPED_BYTES / 1e6:g} MB"
        raise InputError(Problem(name, f"{message}; zip the build’s folder alone"))
    if any(path.is_absolute() or ".." in path.parts or ":" in str(path) for path in members):
        raise InputError(Problem(name, "names a file outside its own folder; zip the build again"))
    roots = [path.parents[1] for path in members if path.match(BUILD_RECORD)]
    if len(roots) != 1:
        message = f"holds {len(roots) or 'no'} builds; choose a zip of one build’s folder"
        raise InputError(Problem(name, message))
    return {p.relative_to(roots[0]): m for p, m in members.items() if p.is_relative_to(roots[0])}
