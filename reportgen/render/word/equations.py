"""LaTeX as native Word equations (OMML), by way of MathML.

The mathml2omml library draws a bar in a binomial coefficient, drops spaces and writes radicals
that fail the schema, so the last step is done here.
"""

from collections.abc import Sequence
from functools import lru_cache
from xml.etree.ElementTree import Element, fromstring
from xml.sax.saxutils import escape, quoteattr

from latex2mathml.converter import convert

from reportgen.document.numbering import MarkupError

_LARGE_OPERATORS = frozenset("∑∏∫")
_ENDS_AN_OPERAND = frozenset("=+−,<>≤≥")
_ACCENTS = {"^": "\u0302", "¯": "\u0305", "―": "\u0305", "~": "\u0303"}
_SCRIPTS = {
    "msub": ("sSub", "sub"),
    "msup": ("sSup", "sup"),
    "msubsup": ("sSubSup", "sub", "sup"),
    "munder": ("limLow", "lim"),
    "mover": ("limUpp", "lim"),
    "munderover": ("sSubSup", "sub", "sup"),
}


@lru_cache(maxsize=1024)
def omml(latex: str) -> str:
    try:
        root = fromstring(convert(latex).replace(' xmlns="http://www.w3.org/1998/Math/MathML"', ""))
    except Exception as error:  # latex2mathml's errors share no base class
        raise _unreadable(latex) from error
    if any(map(_is_malformed, root.iter())):
        raise _unreadable(latex)
    return _tag("oMath", _row(list(root)))


def _unreadable(latex: str) -> MarkupError:
    return MarkupError(f"the equation ${latex}$ cannot be read; check its LaTeX")


def _is_malformed(item: Element) -> bool:
    """The converter passes on an unknown command, and a fraction or script that lacks a part."""
    text = item.text or ""
    parts = (
        len(_SCRIPTS[item.tag]) if item.tag in _SCRIPTS else 2 * (item.tag in ("mfrac", "mroot"))
    )
    return len(item) < parts or (text.startswith("\\") and len(text) > 1)


def _tag(name: str, *content: str) -> str:
    return f"<m:{name}>{''.join(content)}</m:{name}>"


def _value(name: str, value: str) -> str:
    return f"<m:{name} m:val={quoteattr(value)}/>"


def _run(text: str, style: str = "") -> str:
    font = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
    body = f'<m:t xml:space="preserve">{escape(text)}</m:t>'
    return _tag("r", _tag("rPr", style) if style else "", font, body)


def _row(items: Sequence[Element]) -> str:
    if len(items) > 1 and all(end.get("fence") == "true" for end in (items[0], items[-1])):
        return _fenced(items[0], items[1:-1], items[-1])
    parts, index = [], 0
    while index < len(items):
        item, end = items[index], _after_brackets(items, index)
        if item.tag in _SCRIPTS and item[0].text in _LARGE_OPERATORS:
            while end < len(items) and items[end].text not in _ENDS_AN_OPERAND:
                end = _after_brackets(items, end)
            parts.append(_large_operator(item, items[index + 1 : end]))
        elif end > index + 1:
            # In MathML the power of (1 - r)^x belongs to the closing bracket alone.
            last = items[end - 1]
            closing = last[0] if last.tag in _SCRIPTS else last
            bracketed = _fenced(item, items[index + 1 : end - 1], closing)
            parts.append(_scripted(last, bracketed) if last.tag in _SCRIPTS else bracketed)
        else:
            parts.append(_element(item))
        index = end
    return "".join(parts)


def _after_brackets(items: Sequence[Element], index: int) -> int:
    """The index after this item or, if it opens a bracket, after the one that closes it."""
    depth = 0
    for end in range(index, len(items)):
        last = items[end][0] if items[end].tag in _SCRIPTS else items[end]
        depth += (items[end].text == "(") - (last.text == ")")
        if depth <= 0:
            return end + 1
    return index + 1


def _scripted(item: Element, base: str) -> str:
    name, *slots = _SCRIPTS[item.tag]
    return _tag(name, _tag("e", base), *map(_tag, slots, map(_element, item[1:])))


def _fenced(opening: Element, inside: Sequence[Element], closing: Element) -> str:
    ends = _tag("dPr", _value("begChr", opening.text or ""), _value("endChr", closing.text or ""))
    return _tag("d", ends, _tag("e", _row(inside)))


def _large_operator(item: Element, operand: Sequence[Element]) -> str:
    limits = [_element(limit) for limit in item[1:]]
    lower, upper = ["", *limits] if item.tag in ("msup", "mover") else [*limits, ""][:2]
    hidden = _value("subHide", "1") * (not lower) + _value("supHide", "1") * (not upper)
    properties = _tag(
        "naryPr", _value("chr", item[0].text or ""), _value("limLoc", "undOvr"), hidden
    )
    return _tag(
        "nary", properties, _tag("sub", lower), _tag("sup", upper), _tag("e", _row(operand))
    )


def _element(item: Element) -> str:
    text, parts = item.text or "", [_element(child) for child in item] if item.tag != "mrow" else []
    if item.tag == "mspace":
        is_wide = item.get("width", "0").startswith(tuple("123456789"))
        return _run("\u2003" if is_wide else "\u2009", "<m:nor/>")
    if item.tag == "mtext" or text in ("*", "∗", "Pr"):
        # Unless they are text, LibreOffice takes a lone star for an error and Pr for a product.
        return _run(text.replace("∗", "*"), "<m:nor/>")
    if item.tag in ("mi", "mn", "mo"):
        upright = item.tag != "mi" or len(text) > 1 or item.get("mathvariant") == "normal"
        return _run(text.replace("~", "∼"), _value("sty", "p") * upright)
    if item.tag == "mfrac":
        no_bar = _tag("fPr", _value("type", "noBar")) * (item.get("linethickness") == "0")
        return _tag("f", no_bar, _tag("num", parts[0]), _tag("den", parts[1]))
    if item.tag == "msqrt":
        return _tag(
            "rad", _tag("radPr", _value("degHide", "1")), "<m:deg/>", _tag("e", _row(list(item)))
        )
    if item.tag == "mroot":
        return _tag("rad", _tag("deg", parts[1]), _tag("e", parts[0]))
    if item.tag == "mover" and item[1].text in _ACCENTS:
        return _tag(
            "acc", _tag("accPr", _value("chr", _ACCENTS[item[1].text])), _tag("e", parts[0])
        )
    if item.tag in _SCRIPTS:
        return _scripted(item, parts[0])
    if item.tag == "mtable":
        return _tag(
            "m", *(_tag("mr", *(_tag("e", _row(list(cell))) for cell in row)) for row in item)
        )
    return _row(list(item))
