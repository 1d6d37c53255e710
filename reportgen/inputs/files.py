"""The one place where users' files become bytes and text."""

import codecs
import io
import re
import zipfile
import zlib
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from reportgen import limits
from reportgen.problems import InputError, Problem

FilePath = str | PathLike[str]

# What reading a damaged or encrypted entry of a zip file raises.
ARCHIVE_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Python's own codec refuses the five bytes that the code page leaves undefined.
_WINDOWS_1252 = {
    byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)
}
_DECLARATION = re.compile(rb"#[ \t]*(?:-\*- )?(?:en)?coding[:=][ \t]*([-\w]+)")


@dataclass(frozen=True)
class Source:
    """A file as it was read, so that a build stores exactly what it used."""

    name: str
    content: bytes

    def fail(self, message: str, line: int | None = None) -> InputError:
        return InputError(Problem(self.name, message, line))


def read_file(path: FilePath, most_bytes: int) -> Source:
    name = str(path)
    try:
        with Path(path).open("rb") as stream:
            content = stream.read(most_bytes + 1)
    except FileNotFoundError:
        raise InputError(Problem(name, "there is no such file; check the path")) from None
    except (OSError, ValueError) as error:
        reason = "it is a folder" if Path(path).is_dir() else getattr(error, "strerror", error)
        message = f"cannot be read ({reason}); give the path of a file that you can open"
        raise InputError(Problem(name, message)) from None
    if len(content) > most_bytes:
        message = f"is larger than the limit of {most_bytes / 1e6:g} MB; is it the right file?"
        raise InputError(Problem(name, message))
    return Source(name, content)


def decode(source: Source) -> tuple[str, bool]:
    """The text, with \\n line ends, and whether its code page had to be assumed."""
    encoding, assumed = _marked_encoding(source.content) or _declared_encoding(source), False
    try:
        text = source.content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = source.content.count(b"\n", 0, error.start) + 1
            raise source.fail(
                "is damaged or mixes encodings; save it again as UTF-8", line
            ) from None
        text, assumed = source.content.decode("latin-1").translate(_WINDOWS_1252), True
    text = text.rstrip("\x00\x1a").lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text:
        raise source.fail("is not a text file; save it as plain text in UTF-8")
    return text, assumed


def as_utf8(source: Source) -> bytes:
    """The same text in UTF-8. A line that declares another encoding now declares that one."""
    content = decode(source)[0].encode()
    match = _DECLARATION.match(content)
    return content[: match.start(1)] + b"utf-8" + content[match.end(1) :] if match else content


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 with no mark: mostly Latin text has a zero in every second byte.
    head = content[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _declared_encoding(source: Source) -> str | None:
    """From a first line such as `# encoding: cp1251`."""
    if not (match := _DECLARATION.match(source.content)):
        return None
    name = match[1].decode()
    try:
        b"#".decode(name)
    except (LookupError, UnicodeError):
        raise source.fail(
            f"declares the encoding {name}, which cannot be used; save it as UTF-8", 1
        ) from None
    return name


def open_archive(source: Source, kind: str) -> zipfile.ZipFile:
    """An Office file, refused before it is unpacked if it would be too large."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(source.content))
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        raise source.fail(f"is not a readable {kind}; open it and save it again") from None
    if sum(entry.file_size for entry in archive.infolist()) > limits.UNZIPPED_BYTES:
        limit = f"{limits.UNZIPPED_BYTES / 1e6:g} MB"
        raise source.fail(f"unpacks to more than the limit of {limit}; remove what is not needed")
    return archive
