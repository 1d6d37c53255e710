"""The fonts that figures and PDFs share, and what to print for a character that they lack."""

import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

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

    def showable(self, text: str) -> str:
        lacking = {char for char in text if ord(char) not in self.covered and char != "\n"}
        self.missing |= lacking
        return spell_out(text, lacking)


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
                    folder.covered |= set(ft2font.FT2Font(str(path)).get_charmap())
                except (RuntimeError, OSError):
                    raise source.fail(
                        "is not a font that can be read; replace or remove it"
                    ) from None
                folder.families.append(f"{folder.path.name}-{index}")
                known.append(
                    font_manager.FontEntry(
                        str(path), name=folder.families[-1], weight=400, size="scalable"
                    )
                )
            yield folder
        finally:
            known[:] = before
