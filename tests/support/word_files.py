"""Word files made of XML as Word writes it."""

import io
import zipfile
from xml.sax.saxutils import escape, quoteattr

from docx.oxml.ns import nsdecls
from PIL import Image

from reportgen.inputs.files import Source

LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
TYPES = "application/vnd.openxmlformats-officedocument.wordprocessingml"
NAMESPACES = (
    nsdecls("w", "r", "wp", "a", "pic", "w14")
    + ' xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office"'
    ' xmlns:wps="http://schemas.microsoft.com/office/word/2010/wordprocessingShape"'
    ' xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" mc:Ignorable="w14"'
)
ROOTS = {"header": "hdr", "footer": "ftr", "fontTable": "fonts"}
CHANGE = 'w:id="1" w:author="OLD author" w:date="2020-01-01T00:00:00Z"'
LETTER = '<w:pgSz w:w="12240" w:h="15840"/>'
LANDSCAPE = '<w:pgSz w:w="15840" w:h="12240" w:orient="landscape"/>'


def png():
    stream = io.BytesIO()
    Image.new("RGB", (4, 2), "teal").save(stream, "png")
    return stream.getvalue()


def run(text, properties=""):
    return f'<w:r><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{escape(text)}</w:t></w:r>'


def runs(*content):
    return "".join(part if part.startswith("<") else run(part) for part in content)


def paragraph(*content, properties=""):
    return f'<w:p w:rsidR="00A1B2C3"><w:pPr>{properties}</w:pPr>{runs(*content)}</w:p>'


def mark(kind):
    return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'


def code(text):
    return f'<w:r><w:instrText xml:space="preserve">{text}</w:instrText></w:r>'


def field(instruction, *result):
    """The instruction is text, or a list of pieces of text and fields."""
    pieces = [instruction] if isinstance(instruction, str) else instruction
    inside = "".join(piece if piece.startswith("<") else code(piece) for piece in pieces)
    return mark("begin") + inside + mark("separate") + runs(*result) + mark("end")


def split_field(instruction, result):
    return field([" " + instruction[:2].lower(), instruction[2:] + " "], result[:1], result[1:])


def simple_field(instruction, result):
    return f"<w:fldSimple w:instr={quoteattr(instruction)}>{run(result)}</w:fldSimple>"


def one_run_field(instruction, result):
    """As Google Docs writes them."""
    return field(instruction, result).replace("</w:r><w:r>", "").replace("<w:rPr></w:rPr>", "")


def control(content, properties=""):
    return f"<w:sdt><w:sdtPr>{properties}</w:sdtPr><w:sdtContent>{runs(content)}</w:sdtContent></w:sdt>"


def row(*cells, properties=""):
    inside = "".join(f"<w:tc>{cell}</w:tc>" for cell in cells)
    return f"<w:tr><w:trPr>{properties}</w:trPr>{inside}</w:tr>"


def table(*rows, width=4000):
    columns = f'<w:gridCol w:w="{width}"/>' * 2
    return f"<w:tbl><w:tblPr/><w:tblGrid>{columns}</w:tblGrid>{''.join(rows)}</w:tbl>"


def drawing(kind, content, label=""):
    return (
        f'<w:drawing><wp:inline><wp:extent cx="1828800" cy="457200"/><wp:docPr id="1001" name="A" {label}/>'
        f'<a:graphic><a:graphicData uri="{kind}">{content}</a:graphicData></a:graphic></wp:inline></w:drawing>'
    )


SHAPE = '<a:xfrm><a:off x="0" y="0"/><a:ext cx="1828800" cy="457200"/></a:xfrm><a:prstGeom prst="rect"/>'


def picture(links='r:embed="logo"', label=""):
    content = (
        '<pic:pic><pic:nvPicPr><pic:cNvPr id="0" name="A"/><pic:cNvPicPr/></pic:nvPicPr><pic:blipFill>'
        f"<a:blip {links}/><a:stretch><a:fillRect/></a:stretch></pic:blipFill><pic:spPr>{SHAPE}</pic:spPr></pic:pic>"
    )
    return f"<w:r>{drawing('http://schemas.openxmlformats.org/drawingml/2006/picture', content, label)}</w:r>"


def text_box(*content):
    text = f"<w:txbxContent>{paragraph(*content)}</w:txbxContent>"
    shape = f"<wps:wsp><wps:cNvSpPr/><wps:spPr>{SHAPE}</wps:spPr><wps:txbx>{text}</wps:txbx><wps:bodyPr/></wps:wsp>"
    new = drawing("http://schemas.microsoft.com/office/word/2010/wordprocessingShape", shape)
    return (
        f'<w:r><mc:AlternateContent><mc:Choice Requires="wps">{new}</mc:Choice><mc:Fallback><w:pict>'
        f"<v:rect><v:textbox>{text}</v:textbox></v:rect></w:pict></mc:Fallback></mc:AlternateContent></w:r>"
    )


WATERMARK = (
    '<w:r><w:pict><v:shape id="PowerPlusWaterMarkObject1" type="#_x0000_t136" fillcolor="silver" '
    'style="position:absolute;width:400pt;height:130pt;rotation:315;z-index:-1;margin-top:250pt">'
    '<v:textpath string="DRAFT"/></v:shape></w:pict></w:r>'
)


def style(name, definition, kind="paragraph"):
    return f'<w:style w:type="{kind}" w:styleId="{name}"><w:name w:val="{name}"/>{definition}</w:style>'


def section(*parts, size=LETTER, side=1440, top=1440, more=""):
    """A part named header_first is the header of the first page."""
    references = "".join(
        f'<w:{name[:6]}Reference w:type="{name.partition("_")[2] or "default"}" r:id="{name}"/>'
        for name in parts
    )
    return (
        f'<w:sectPr>{references}{size}<w:pgMar w:top="{top}" w:right="{side}" w:bottom="1440" '
        f'w:left="{side}" w:header="720" w:footer="720" w:gutter="0"/>{more}</w:sectPr>'
    )


def relationships(links):
    items = "".join(
        f'<Relationship Id="{key}" Type="{LINKS}/{kind}" Target="{target}"'
        + ' TargetMode="External"' * (":" in target)
        + "/>"
        for key, (kind, target) in links.items()
    )
    return f'<Relationships xmlns="{PACKAGE}/relationships">{items}</Relationships>'


def files_of(body=None, main_type=f"{TYPES}.document.main+xml", **parts):
    """Each part can link to a logo, a font, an embedded object and a file of the author's."""
    if body is None:
        body = paragraph("OLD text") + section(*(name for name in parts if name[:6] in ROOTS))
    common = {
        "logo": ("image", "media/OLD%20logo.PNG"),
        "font": ("font", "fonts/font1.odttf"),
        "object": ("oleObject", "embeddings/object.bin"),
        "outside": ("image", "file:///C:/Users/OLD/a.png"),
    }
    kinds = {name: name[:6] if name[:6] in ROOTS else name for name in parts}
    files = {
        "_rels/.rels": relationships({"main": ("officeDocument", "word/document.xml")}),
        "word/document.xml": f"<w:document {NAMESPACES}><w:body>{body}</w:body></w:document>",
        "word/_rels/document.xml.rels": relationships(
            common | {name: (kind, f"{name}.xml") for name, kind in kinds.items()}
        ),
        "word/media/OLD logo.png": png(),
        "word/fonts/font1.odttf": "glyphs",
        "word/embeddings/object.bin": "OLD workbook",
    }
    labels = f'<Override PartName="/word/document.xml" ContentType="{main_type}"/>'
    for name, kind in kinds.items():
        root = ROOTS.get(kind, kind)
        files[f"word/{name}.xml"] = f"<w:{root} {NAMESPACES}>{parts[name]}</w:{root}>"
        files[f"word/_rels/{name}.xml.rels"] = relationships(common)
        labels += f'<Override PartName="/word/{name}.xml" ContentType="{TYPES}.{kind}+xml"/>'
    defaults = {
        "rels": "application/vnd.openxmlformats-package.relationships+xml",
        "png": "image/png",
        "odttf": "application/vnd.openxmlformats-officedocument.obfuscatedFont",
        "bin": "application/vnd.openxmlformats-officedocument.oleObject",
    }
    labels += "".join(
        f'<Default Extension="{end}" ContentType="{kind}"/>' for end, kind in defaults.items()
    )
    return files | {
        "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types">{labels}</Types>'
    }


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return Source("company.docx", stream.getvalue())
