"""The files that a spec's `documents` section points to."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path

from reportgen import limits
from reportgen.inputs.files import Source, read_file
from reportgen.inputs.specs import schema
from reportgen.inputs.specs.report import Report
from reportgen.inputs.specs.wording import Wording, bundled_wording, read_wording
from reportgen.problems import InputError, Problem, nearest, quoted
from reportgen.resources import TEMPLATE_SUFFIXES, bundled_templates

BUILD_RECORD = "record/build.json"
WORDING_FILE = "wording.json"
_STORED_WORD = "word-template.docx"
_OUTSIDE = "outside the folder that the workbench was started in; copy it into that folder"
_FONT_SUFFIXES = (".ttf", ".otf", ".ttc")


@dataclass(frozen=True)
class HouseStyle:
    word_template: Source | None = None
    templates: dict[str, Source] = field(default_factory=dict)  # by path within their folder
    fonts: dict[str, Source] = field(default_factory=dict)
    wording: Wording = field(default_factory=bundled_wording)  # what `templates` override


_confinement: ContextVar[tuple[Path, Path] | None] = ContextVar("confinement", default=None)


@contextmanager
def confined(base: Path, root: Path) -> Iterator[None]:
    """For a spec from the workbench: its paths start at `base`, and may not leave `root`."""
    token = _confinement.set((base, root.resolve()))
    try:
        yield
    finally:
        _confinement.reset(token)


def _is_allowed(path: Path) -> bool:
    confinement = _confinement.get()
    try:
        return confinement is None or path.resolve().is_relative_to(confinement[1])
    except (OSError, ValueError, RuntimeError):
        return False


def files_in(folder: Path, suffixes: tuple[str, ...], most_bytes: int) -> dict[str, Source]:
    paths = {
        path.relative_to(folder).as_posix(): path
        for path in folder.rglob("*")
        if path.suffix.lower() in suffixes and path.is_file() and not path.name.startswith(".")
    }
    if outside := [name for name, path in paths.items() if not _is_allowed(path)]:
        raise InputError(Problem(outside[0], f"is a link that leads {_OUTSIDE}"))
    return {name: read_file(paths[name], most_bytes) for name in sorted(paths)}


def read_style(
    word_template: Path | None, templates: Path | None, fonts: Path | None
) -> HouseStyle:
    return HouseStyle(
        read_file(word_template, limits.UNZIPPED_BYTES) if word_template else None,
        files_in(templates, TEMPLATE_SUFFIXES, limits.SPEC_BYTES) if templates else {},
        files_in(fonts, _FONT_SUFFIXES, limits.UNZIPPED_BYTES) if fonts else {},
    )


def stored_files(style: HouseStyle) -> dict[str, bytes]:
    """The style as a build stores it, by path within its inputs folder."""
    files = {f"templates/{name}": source.content for name, source in style.templates.items()}
    files |= {f"fonts/{name}": source.content for name, source in style.fonts.items()}
    return files | ({_STORED_WORD: style.word_template.content} if style.word_template else {})


def stored_style(inputs: Path) -> HouseStyle:
    word = inputs / _STORED_WORD
    return read_style(word if word.is_file() else None, inputs / "templates", inputs / "fonts")


def style_in(folder: Path) -> HouseStyle:
    """For `--style`: a folder laid out as a build's inputs, with its wording if it has one."""
    if not _exists(folder, as_file=False):
        raise InputError(Problem("--style", f"there is no folder {quoted(folder)}; check the path"))
    style, wording = stored_style(folder), folder / WORDING_FILE
    return replace(style, wording=read_wording(wording)) if wording.is_file() else style


def read_house_style(report: Report, documents: schema.Documents, folder: Path) -> HouseStyle:
    if confinement := _confinement.get():
        folder = confinement[0]
    elif folder.resolve().name == "inputs" and (folder.resolve().parent / BUILD_RECORD).is_file():
        return stored_style(folder)  # a build's copy of a spec goes with the build's copies
    paths: dict[str, Path | None] = {}
    for name in ("word_template", "templates", "fonts"):
        given, wants_file = getattr(documents, name), name == "word_template"
        path = folder / given.replace("\\", "/") if given else None
        if path and not _is_allowed(path):
            report.error(("documents", name), f"lies {_OUTSIDE}")
            path = None
        elif path and not _exists(path, wants_file):
            message = f"there is no {'file' if wants_file else 'folder'} {quoted(given)}"
            report.error(("documents", name), f"{message}; give its path from the spec's folder")
            path = None
        paths[name] = path
    try:
        style = read_style(**paths)
        if paths["templates"]:
            _check_overrides(report, style, paths["templates"])
    except InputError as error:
        report.problems.extend(error.problems)
        return HouseStyle()
    return style


def _exists(path: Path, as_file: bool) -> bool:
    try:
        return path.is_file() if as_file else path.is_dir()
    except OSError:
        return False


def _check_overrides(report: Report, style: HouseStyle, folder: Path) -> None:
    """A misnamed file would be passed over in silence, and our wording printed in its place."""
    ours = bundled_templates()
    texts = b"".join(source.content for source in style.templates.values())
    for name in [*style.templates, *files_in(folder, (".md",), limits.SPEC_BYTES)]:
        if name not in ours and name.encode() not in texts and name.lower() != "readme.md":
            hint = f'; did you mean "{near}"?' if (near := nearest(name, ours)) else ""
            report.warn(("documents", "templates"), f"{quoted(name)} overrides no template{hint}")
