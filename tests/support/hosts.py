"""A sponsor's protocol, as Word writes one."""

from pathlib import Path

from reportgen.render.placing.sections import NAMES
from reportgen.render.word.stock import _of_python_docx
from tests.support.word_files import (
    CHANGE,
    TYPES,
    field,
    files_of,
    paragraph,
    relationships,
    row,
    run,
    runs,
    section,
    simple_field,
    table,
    zipped,
)

A4 = '<w:pgSz w:w="11906" w:h="16838"/>'


def _style(style_id, name, properties="", font=""):
    return (
        f'<w:style w:type="paragraph" w:styleId="{style_id}"><w:name w:val="{name}"/>'
        f'<w:basedOn w:val="Standard"/><w:pPr>{properties}</w:pPr><w:rPr>{font}</w:rPr></w:style>'
    )


def numbered(list_id, level=0):
    return f'<w:numPr><w:ilvl w:val="{level}"/><w:numId w:val="{list_id}"/></w:numPr>'


def styles(are_numbered=True):
    """With the identifiers of a German Word, and no heading below the third level."""
    headings = "".join(
        _style(
            f"berschrift{n + 1}",
            f"heading {n + 1}",
            f'<w:keepNext/>{numbered(1, n) * are_numbered}<w:spacing w:before="240" w:after="80"/>'
            f'<w:outlineLvl w:val="{n}"/>',
            f'<w:b/><w:color w:val="1F4E79"/><w:sz w:val="{30 - 3 * n}"/>',
        )
        for n in range(3)
    )
    return (
        '<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="Arial" w:hAnsi="Arial"/>'
        '<w:sz w:val="21"/></w:rPr></w:rPrDefault></w:docDefaults>'
        '<w:style w:type="paragraph" w:default="1" w:styleId="Standard"><w:name w:val="Normal"/></w:style>'
        + headings
        + _style("Textkrper", "Body Text", '<w:spacing w:after="120"/>')
        + _style("Beschriftung", "caption", "<w:keepNext/>", "<w:i/>")
    )


def _definition(number, patterns):
    levels = "".join(
        f'<w:lvl w:ilvl="{n}"><w:start w:val="1"/><w:numFmt w:val="decimal"/>'
        f'<w:lvlText w:val="{text}"/><w:pPr><w:ind w:left="850" w:hanging="850"/></w:pPr></w:lvl>'
        for n, text in enumerate(patterns)
    )
    return f'<w:abstractNum w:abstractNumId="{number}">{levels}</w:abstractNum>'


NUMBERING = (
    _definition(0, ["%1.", "%1.%2", "%1.%2.%3", "%1.%2.%3.%4", "%1.%2.%3.%4.%5"])
    + _definition(1, ["(%1)"])
    + '<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>'
    + '<w:num w:numId="2"><w:abstractNumId w:val="1"/></w:num>'
)


def styled(style_id, *content):
    return paragraph(*content, properties=f'<w:pStyle w:val="{style_id}"/>')


def heading(level, *content):
    return styled(f"berschrift{level}", *content)


def bookmark(number, *content):
    start = f'<w:bookmarkStart w:id="{number}" w:name="_Ref{number}"/>'
    return f'{start}{runs(*content)}<w:bookmarkEnd w:id="{number}"/>'


def caption(number, shown, title):
    label = bookmark(number, "Table ", simple_field(r" SEQ Table \* ARABIC ", shown))
    return styled("Beschriftung", label, f". {title}")


def reference(number, shown, switches=""):
    return field(rf" REF _Ref{number} {switches} \h ", shown)


def marker(name):
    """Split over runs by the spelling checker and by a later correction."""
    return paragraph(
        "[",
        "[",
        '<w:proofErr w:type="spellStart"/>',
        run("reportgen").replace("<w:r>", '<w:r w:rsidR="00D4E5F6">'),
        '<w:proofErr w:type="spellEnd"/>',
        f":\u00a0{name[:3]}",
        f"{name[3:]}]] ",
    )


def commented(text):
    return (
        f'<w:commentRangeStart w:id="0"/>{run(text)}<w:commentRangeEnd w:id="0"/>'
        '<w:r><w:commentReference w:id="0"/></w:r>'
    )


def deleted(text):
    return f"<w:del {CHANGE}><w:r><w:delText>{text}</w:delText></w:r></w:del>"


def grid(*texts):
    return table(row(*map(paragraph, texts))) + paragraph()


def whole_protocol(names=NAMES):
    marks = {name: marker(name) * (name in names) for name in NAMES}
    insertion = f"<w:ins {CHANGE.replace('1', '2', 1)}>{run('adults')}</w:ins>"
    return "".join(
        [
            heading(1, "Introduction"),
            paragraph("Visits are in ", reference(12, "Table 2"), ", and ", commented("arms")),
            paragraph("Safety is in Section ", reference(13, "2.1", r"\r"), "."),
            paragraph("We enrol ", deleted("people"), insertion, "."),
            paragraph("Consent", properties=numbered(2)),
            caption(11, "1", "Arms"),
            grid("Arm A", "Arm B"),
            heading(1, "Trial Design") + marks["design"],
            heading(2, bookmark(13, "Safety")) + marks["rationale"],
            heading(2, "Trial stopping rules") + marks["stopping_rules"],
            paragraph("Screening", properties=numbered(2)),
            heading(1, "Statistics"),
            marks["primary_analysis"] + marks["interim_decisions"] + marks["sample_size"],
            heading(1, "Schedule"),
            caption(12, "2", "Visits"),
            grid("Day 1", "Day 8"),
            heading(1, "References") + marks["references"],
            heading(1, "Appendices") + marks["appendix"],
            paragraph("End of the protocol."),
        ]
    )


def host_files(body, **parts):
    parts = {
        "styles": styles(),
        "numbering": NUMBERING,
        "settings": "",
        "fontTable": "",
        "header": paragraph("Sponsor's header"),
    } | parts
    if "commentReference" in body:
        parts["comments"] = (
            f'<w:comment w:id="0" w:author="Reviewer" w:date="2026-01-01T00:00:00Z">{paragraph("Why?")}</w:comment>'
        )
    files = files_of(body + section("header", size=A4, side=1700), **parts)
    links = {name: (name, f"{name}.xml") for name in parts} | {"theme": ("theme", "theme.xml")}
    theme = '<Override PartName="/word/theme.xml" ContentType="{}"/></Types>'.format(
        TYPES.replace("wordprocessingml", "theme+xml")
    )
    return {n: c for n, c in files.items() if n.count("/") < 2 or n == "_rels/.rels"} | {
        "word/_rels/document.xml.rels": relationships(links),
        "word/theme.xml": _of_python_docx("theme"),
        "[Content_Types].xml": files["[Content_Types].xml"].replace("</Types>", theme),
    }


def write_host(path, body, **parts):
    Path(path).write_bytes(zipped(host_files(body, **parts)).content)
    return Path(path)
