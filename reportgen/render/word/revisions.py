"""Accept a template's tracked changes."""

from typing import Any

from docx.oxml.ns import qn

from reportgen.render.word.markup import named, remove, select, unwrap

_RECORDS = (
    "rPrChange pPrChange sectPrChange tblPrChange tblPrExChange tblGridChange trPrChange "
    "tcPrChange numberingChange cellIns cellMerge"
)
_RANGES = " ".join(
    f"{kind}Range{end}"
    for kind in (
        *("moveFrom", "moveTo"),
        *("customXmlIns", "customXmlDel", "customXmlMoveFrom", "customXmlMoveTo"),
    )
    for end in ("Start", "End")
)


def accept_changes(root: Any) -> None:
    remove(*named(root, f"{_RECORDS} {_RANGES}"))
    remove(*select(root, ".//w:tr[w:trPr/w:del]|.//w:tc[w:tcPr/w:cellDel]"))
    remove(*select(root, ".//w:tr[not(.//w:tc)]"))
    remove(*select(root, ".//w:tbl[not(.//w:tr)]"))
    unended = select(root, ".//w:p[w:pPr/w:rPr[w:del or w:moveFrom]]")
    remove(*named(root, "del moveFrom"))
    for insertion in named(root, "ins moveTo"):
        unwrap(insertion)
    for paragraph in unended:
        join_to_next(paragraph)


def join_to_next(paragraph: Any) -> None:
    """What becomes of a paragraph whose mark is gone."""
    following = paragraph.getnext()
    if following is not None and following.tag == qn("w:p"):
        start = len(select(following, "w:pPr"))
        following[start:start] = select(paragraph, "*[not(self::w:pPr)]")
        remove(paragraph)
