"""Runs of text, fields and bookmarks, as WordprocessingML."""

from collections.abc import Sequence
from xml.sax.saxutils import escape

from reportgen.document import model
from reportgen.document.model import Inline, Math, Reference, Text
from reportgen.render.word.equations import omml
from reportgen.render.word.styles import MONOSPACE

TAB = "<w:r><w:tab/></w:r>"
FIELD_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'
_FIRST_BOOKMARK = 1000  # clear of any in a company's header


def run(text: str, properties: str = "") -> str:
    properties = f"<w:rPr>{properties}</w:rPr>" if properties else ""
    return f'<w:r>{properties}<w:t xml:space="preserve">{escape(text)}</w:t></w:r>'


def field_start(code: str) -> str:
    return (
        '<w:r><w:fldChar w:fldCharType="begin"/></w:r>'
        f'<w:r><w:instrText xml:space="preserve"> {code} </w:instrText></w:r>'
        '<w:r><w:fldChar w:fldCharType="separate"/></w:r>'
    )


def field(code: str, shown: str) -> str:
    """`shown` is stored as the field's result, so that nothing needs updating on opening."""
    return field_start(code) + run(shown) + FIELD_END


class Runs:
    def __init__(self) -> None:
        self._bookmarks: dict[tuple[str, str], int] = {}

    def _number(self, prefix: str, target: str) -> int:
        return self._bookmarks.setdefault((prefix, target), _FIRST_BOOKMARK + len(self._bookmarks))

    def name(self, prefix: str, target: str) -> str:
        return f"{prefix}9000{self._number(prefix, target)}"

    def bookmark(self, prefix: str, target: str, content: str) -> str:
        number, name = self._number(prefix, target), self.name(prefix, target)
        return f'<w:bookmarkStart w:id="{number}" w:name="{name}"/>{content}<w:bookmarkEnd w:id="{number}"/>'

    def __call__(self, content: Sequence[Inline]) -> str:
        return "".join(map(self._inline, content))

    def _inline(self, part: Inline) -> str:
        if isinstance(part, Text):
            font = MONOSPACE * part.code + "<w:b/>" * part.bold + "<w:i/>" * part.italic
            return run(
                part.text,
                font
                + '<w:sz w:val="18"/>' * part.code
                + '<w:highlight w:val="yellow"/>' * part.placeholder,
            )
        if isinstance(part, Math):
            return omml(part.text)
        if isinstance(part, Reference):
            code = f"REF {self.name('_Ref', part.target)}" + " \\r" * part.automatic + " \\h"
            if part.kind == "Section":
                return run("Section ") + field(code + " \\* MERGEFORMAT", part.number)
            return field(code, part.text)
        assert isinstance(part, model.Field)
        return (
            TAB
            if part.name == "tab"
            else field({"page": "PAGE", "pages": "NUMPAGES"}[part.name], "1")
        )
