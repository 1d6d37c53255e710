"""Find and change elements of WordprocessingML."""

from typing import Any

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, nsmap, qn

NAMESPACES = nsmap | {
    "mc": "http://schemas.openxmlformats.org/markup-compatibility/2006",
    "o": "urn:schemas-microsoft-com:office:office",
    "v": "urn:schemas-microsoft-com:vml",
}
VALUE = qn("w:val")


def fragment(xml: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w', 'r', 'm', 'wp', 'a', 'pic')}>{xml}</w:body>"))


def select(element: Any, path: str) -> list[Any]:
    """For the elements of a template's package; python-docx's own take no namespaces."""
    return list(element.xpath(path, namespaces=NAMESPACES))


def named(element: Any, names: str) -> list[Any]:
    """The descendants with any of these names, in the main namespace."""
    return list(element.iter(*(qn(f"w:{name}") for name in names.split())))


def local_name(name: str) -> str:
    return name.rpartition("}")[2]


def is_on(switch: Any) -> bool:
    return switch is not None and switch.get(VALUE) not in ("0", "false", "off")


def text_of(element: Any) -> str:
    return "".join(node.text or " " for node in named(element, "t tab") if not node.get(VALUE))


def shows_something(element: Any) -> bool:
    marks = named(element, "drawing pict object sym tbl pBdr instrText fldSimple pgNum")
    return bool(marks or text_of(element).strip())


def remove(*elements: Any) -> None:
    for element in elements:
        if (parent := element.getparent()) is not None:
            parent.remove(element)


def unwrap(element: Any) -> None:
    """Put the element's children in its place."""
    for child in list(element):
        element.addprevious(child)
    remove(element)
