"""Our own empty Word file, whose parts also stand in for those that a template lacks."""

from functools import cache
from typing import Any

import docx
from docx.opc.constants import NAMESPACE
from docx.opc.oxml import parse_xml
from docx.oxml.ns import nsdecls

from reportgen.document.layout import BODY_SIZE
from reportgen.render.word.package import write_package, xml_part

_FONT = "Times New Roman"
_PARTS = {
    "officeDocument": f"<w:document {nsdecls('w', 'r', 'm', 'wp')}><w:body/></w:document>",
    "styles": f"<w:styles {nsdecls('w')}><w:docDefaults><w:rPrDefault><w:rPr>"
    f'<w:rFonts w:ascii="{_FONT}" w:hAnsi="{_FONT}" w:cs="{_FONT}"/>'
    f'<w:sz w:val="{2 * BODY_SIZE:.0f}"/><w:lang w:val="en-GB"/></w:rPr></w:rPrDefault>'
    "<w:pPrDefault><w:pPr><w:widowControl/></w:pPr></w:pPrDefault></w:docDefaults></w:styles>",
    "settings": f"<w:settings {nsdecls('w')}><w:compat><w:compatSetting "
    'w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>'
    "</w:compat></w:settings>",
    "numbering": f"<w:numbering {nsdecls('w')}/>",
}


def stock_root(kind: str) -> Any:
    return parse_xml(_PARTS.get(kind) or _of_python_docx(kind))


@cache
def _of_python_docx(kind: str) -> Any:
    """Word does without a theme and a font table, but validators ask for both."""
    return docx.Document().part.part_related_by(f"{NAMESPACE.OFC_RELATIONSHIPS}/{kind}").blob


@cache
def blank() -> bytes:
    document = xml_part("word/document.xml", "officeDocument", stock_root("officeDocument"))
    for number, kind in enumerate(("styles", "settings", "theme", "fontTable"), 1):
        file = "theme/theme1" if kind == "theme" else kind
        part = document.links[f"rId{number}"] = xml_part(f"word/{file}.xml", kind, stock_root(kind))
        if kind not in _PARTS:
            part.content = _of_python_docx(kind)  # byte for byte
    return write_package(document)
