"""The fonts of a PDF: Typst's own, DejaVu Sans and any that the spec adds, never the machine's."""

import typst

from reportgen.figures.fonts import FontFolder

_PROBE = '#set document(title: "x", date: datetime(year: 2000, month: 1, day: 1))\n#sys.inputs.text'


class PdfFonts:
    def __init__(self, folder: FontFolder) -> None:
        self.fonts = typst.Fonts(False, True, [str(folder.path)])
        self._known: dict[str, bool] = {}

    def lacks(self, characters: set[str]) -> set[str]:
        """Those that no font can show. PDF/A forbids a missing glyph, so Typst itself is asked."""
        new = sorted(char for char in characters - self._known.keys() if not char.isascii())
        if new and self._shows(" ".join(new)):
            self._known |= dict.fromkeys(new, True)
        else:
            self._known |= {char: self._shows(f"a{char}") for char in new}
        return {char for char in characters if not self._known.get(char, True)}

    def _shows(self, text: str) -> bool:
        try:
            typst.compile(
                _PROBE.encode(),
                font_paths=self.fonts,
                sys_inputs={"text": text},
                pdf_standards="a-2b",
            )
        except typst.TypstError:
            return False
        return True
