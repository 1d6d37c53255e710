"""Clear a template's parts of what their readers do not see: hidden text, bindings and traces."""

import re
from functools import cache
from typing import Any

from docx.oxml.ns import qn

from reportgen.render.word.markup import is_on, local_name, named, remove, select, unwrap
from reportgen.render.word.revisions import join_to_next
from reportgen.render.word.styles import style_chain

_MARKS = (
    "commentRangeStart commentRangeEnd commentReference footnoteReference endnoteReference "
    "bookmarkStart bookmarkEnd permStart permEnd proofErr rsid locked divId "
    "personal personalCompose personalReply sdtPr sdtEndPr customXmlPr smartTagPr "
    # Dates in the manner of Word 6, which are no fields but show the clock all the same.
    "dayShort dayLong monthShort monthLong yearShort yearLong"
)
_WRAPPERS = "sdtContent sdt customXml smartTag hyperlink"
_TRACES = re.compile(r"rsid\w*|paraId|textId|defLockedState|conformance|gfxdata|(alt)?href")
_LABELS = ("name", "descr", "title", "alt", "src")
_PATH = re.compile(r"\\|://|^/|\w:/|\bcid:|Macintosh HD:")
_PERSON = re.compile(r"\b(creator|lastModifiedBy|Manager)\b")


def clear_leftovers(root: Any, styles: Any) -> None:
    _remove_hidden_text(root, styles)
    for binding in select(root, ".//w:sdtPr/*[local-name()='dataBinding']"):
        if _PERSON.search(binding.get(qn("w:xpath"), "")):
            remove(*select(binding, "../../w:sdtContent//w:t"))
    remove(*named(root, _MARKS))
    for wrapper in named(root, _WRAPPERS):
        unwrap(wrapper)
    for element in root.iter():
        for attribute, value in element.items():
            name = local_name(attribute)
            if _TRACES.fullmatch(name) or attribute == qn("w:locked"):
                del element.attrib[attribute]
            elif name in _LABELS and _PATH.search(value):  # Word labels a picture with its path
                element.set(attribute, "")
    for holder in named(root, "tc txbxContent"):  # Word refuses one that ends with no paragraph
        if not select(holder, "*[last()][self::w:p]"):
            holder.append(holder.makeelement(qn("w:p")))


def _remove_hidden_text(root: Any, styles: Any) -> None:
    @cache
    def switches(style_id: str | None = None) -> list[Any]:
        chain = style_chain(styles, style_id)
        return [switch for style in chain for switch in select(style, "w:rPr/w:vanish")]

    def is_hidden(element: Any, properties: str) -> bool:
        found = (
            select(element, f"{properties}/w:vanish")
            or switches(*select(element, f"({properties}/w:rStyle/@w:val)[1]"))
            or switches(*select(element, "(ancestor-or-self::w:p[1]/w:pPr/w:pStyle/@w:val)[1]"))
        )
        return bool(found) and is_on(found[0])

    remove(*(run for run in named(root, "r") if is_hidden(run, "w:rPr")))
    remove(*select(root, ".//w:drawing[*/wp:docPr[@hidden='1' or @hidden='true']]"))
    remove(*select(root, ".//w:pict[v:*[contains(@style, 'visibility:hidden')]]"))
    for paragraph in named(root, "p"):
        if is_hidden(paragraph, "w:pPr/w:rPr") and not named(paragraph, "r"):
            join_to_next(paragraph)
