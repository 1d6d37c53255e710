"""The fonts that figures and PDFs share, and what to print for a character that they lack."""

import html
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import typst

from reportgen.inputs.files import Source

_BUNDLED = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")
_MOST_NAMED = 40


def spell_out(text: str, missing: set[str]) -> str:
    return (
        "".join(f"[U+{ord(char):04X}]" if char in missing else char for char in text)
        if missing
        else text
    )


def describe(characters: set[str]) -> str:
    names = [f"{char} (U+{ord(char):04X})" for char in sorted(characters)]
    return ", ".join(names[:_MOST_NAMED]) + f" and {len(names) - _MOST_NAMED} more" * (
        len(names) > _MOST_NAMED
    )


@dataclass
class FontFolder:
    path: Path
    families: list[str] = field(default_factory=list)
    covered: set[int] = field(default_factory=set)
    missing: set[str] = field(default_factory=set)  # from everything rendered so far
    added: dict[str, str] = field(default_factory=dict)  # a user's font's family, by character

    def showable(self, text: str) -> str:
        lacking = {char for char in text if ord(char) not in self.covered and char != "\n"}
        self.missing |= lacking
        return spell_out(text, lacking)

    def named_in(self, svg: str) -> str:
        """Typst's own search for a font fails in a label with a ligature, and prints a box."""

        def named(found: re.Match[str]) -> str:
            if found[0] not in self.added:
                return found[0]
            family = html.escape(f'"{self.added[found[0]]}"')
            return f'<tspan font-family="{family}">{found[0]}</tspan>'

        return re.sub(r"[^\x00-\x7f]", named, svg)

    def add(self, font: Path, codes: set[int]) -> None:
        """Matplotlib measures a figure's text but Typst sets it, so both must read the font."""
        for face in typst.Fonts(False, False, [str(self.path)]).fonts():
            if Path(face.path or "").name == font.name:
                self.added |= dict.fromkeys(map(chr, codes - self.covered), face.family)
                self.covered |= codes


@contextmanager
def font_folder(extra: Mapping[str, Source]) -> Iterator[FontFolder]:
    import matplotlib
    from matplotlib import font_manager, ft2font

    known = font_manager.fontManager.ttflist
    before = list(known)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = FontFolder(Path(name), ["DejaVu Sans"])
        for file in _BUNDLED:
            shutil.copy(Path(matplotlib.get_data_path(), "fonts", "ttf", file), folder.path)
        folder.covered |= set(ft2font.FT2Font(str(folder.path / _BUNDLED[0])).get_charmap())
        try:
            for index, (file, source) in enumerate(extra.items()):
                path = folder.path / f"{index}{Path(file).suffix}"
                path.write_bytes(source.content)
                try:
                    codes = set(ft2font.FT2Font(str(path)).get_charmap())
                except (RuntimeError, OSError):
                    raise source.fail(
                        "is not a font that can be read; replace or remove it"
                    ) from None
                folder.add(path, codes)
                folder.families.append(f"{folder.path.name}-{index}")
                known.append(
                    font_manager.FontEntry(
                        str(path), name=folder.families[-1], weight=400, size="scalable"
                    )
                )
            yield folder
        finally:
            known[:] = before
