"""The numbers that Word shows before a host's headings."""

from reportgen.render.editing.word_file import WordFile
from reportgen.render.placing.outline import Outline
from tests.support.hosts import heading, host_files, numbered, styles
from tests.support.word_files import CHANGE, paragraph, zipped


def level(depth, form, text, start=1, more=""):
    return (
        f'<w:lvl w:ilvl="{depth}"><w:start w:val="{start}"/><w:numFmt w:val="{form}"/>{more}'
        f'<w:lvlText w:val="{text}"/></w:lvl>'
    )


def test_forms_list_styles_restarts_and_deleted_headings():
    levels = (
        level(0, "upperRoman", "%1.", start=4)
        + level(1, "lowerLetter", "%1(%2)")
        + level(2, "decimal", "%1.%2.%3", more="<w:isLgl/>")
    )
    restart = '<w:lvlOverride w:ilvl="0"><w:startOverride w:val="9"/></w:lvlOverride>'
    numbering = (
        f'<w:abstractNum w:abstractNumId="0"><w:styleLink w:val="L"/>{levels}</w:abstractNum>'
        '<w:abstractNum w:abstractNumId="1"><w:numStyleLink w:val="L"/></w:abstractNum>'
        '<w:num w:numId="1"><w:abstractNumId w:val="1"/></w:num>'
        f'<w:num w:numId="2"><w:abstractNumId w:val="0"/>{restart}</w:num>'
    )
    gone = paragraph(properties=f"{numbered(1)}<w:rPr><w:del {CHANGE}/></w:rPr>")
    body = "".join(heading(depth, "A") for depth in (1, 2, 2, 3)) + gone + heading(1, "B")
    body += paragraph(properties=numbered(2)) * 2 + paragraph(properties=numbered(0))
    host = WordFile(zipped(host_files(body, numbering=numbering, styles=styles())))
    expected = ["IV", "IV(a)", "IV(b)", "4.2.1", "V", "IX", "X"]
    assert list(Outline(host).numbers().values()) == expected
