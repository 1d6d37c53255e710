"""A company's Word template. In those made here, whatever must not reach the output says OLD."""

import io
import re
import zipfile
from pathlib import Path

import docx
import pytest
from docx.oxml.ns import qn
from docx.shared import Mm, Pt
from openxml_audit import OpenXmlValidator

import reportgen
from reportgen.document.model import Document, Field, Heading, Paragraph, Text
from reportgen.inputs.files import Source
from reportgen.render.word.base import page_for
from reportgen.render.word.docx_file import check_word_template, render_docx
from reportgen.render.word.template import emptied
from tests.support.reading import docx_text
from tests.support.specs import write_spec
from tests.support.word_files import (
    CHANGE,
    LANDSCAPE,
    TYPES,
    WATERMARK,
    code,
    control,
    field,
    files_of,
    mark,
    one_run_field,
    paragraph,
    picture,
    png,
    relationships,
    row,
    run,
    section,
    simple_field,
    split_field,
    style,
    table,
    text_box,
    zipped,
)

SCENARIOS = [{"name": "S", "toxicity": [0.1, 0.2, 0.3, 0.4]}]


def company_template(path, styles):
    word = docx.Document()
    word.core_properties.author = "Someone"
    word.add_paragraph("Boilerplate that must not survive")
    section = word.sections[0]
    section.header.paragraphs[0].text = "ACME confidential"
    section.page_width, section.page_height, section.left_margin = Mm(210), Mm(297), Mm(35)
    word.add_section()  # which inherits the header
    word.styles["Heading 1"].font.size = Pt(21)
    word.styles["Heading 1"].element.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = 5
    for each in list(word.styles):
        if styles == "lacking" and (
            each.name.startswith(("Heading", "Caption", "List", "Title")) or each.type == 3
        ):
            each.delete()
        elif styles == "other case" and each.name == "Heading 1":
            for reference in word.styles.element.xpath('w:style/*[@w:val="Heading1"]'):
                reference.set(qn("w:val"), "berschrift1")
            each.element.name_val, each.style_id = "HEADING 1", "berschrift1"
    stream = io.BytesIO()
    word.save(stream)
    with zipfile.ZipFile(stream) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            target.writestr(
                name,
                content.replace(b"document.main", b"template.main")
                if path.suffix == ".dotx"
                else content,
            )


def build(folder, **documents):
    spec = write_spec(
        folder,
        scenarios=SCENARIOS,
        documents={"formats": ["docx"]} | documents,
    )
    return reportgen.build(spec, out=folder / "out")


@pytest.mark.parametrize(
    ("name", "styles"), [("a.docx", "usual"), ("a.dotx", "lacking"), ("a.dotx", "other case")]
)
def test_a_company_template(tmp_path, name, styles):
    company_template(tmp_path / name, styles)
    path = build(tmp_path, word_template=name).folder / "sap.docx"
    word = docx.Document(path)
    [section] = word.sections
    assert [p.text.split(":")[0] for p in section.header.paragraphs] == ["ACME confidential", "T-1"]
    assert "Page 1 of 1" in section.footer.paragraphs[-1].text
    assert (round(section.page_width.mm), round(section.left_margin.mm)) == (210, 35)
    assert "Boilerplate" not in docx_text(path) and not word.core_properties.author
    [heading] = [
        p for p in word.paragraphs if p.text == "Objectives" and p.style.name.lower() == "heading 1"
    ]
    assert heading.style.font.size.pt == (14 if styles == "lacking" else 21)
    room = section.page_width - section.left_margin - section.right_margin
    assert all(
        sum(column.width for column in table.columns) <= room * 1.001 for table in word.tables
    )
    assert OpenXmlValidator().validate(path).errors == []


def test_a_template_saved_by_libreoffice(tmp_path):
    template = Path(__file__).with_name("saved-by-libreoffice.dotx")
    path = build(tmp_path, word_template=str(template)).folder / "protocol.docx"
    word = docx.Document(path)
    assert word.styles["Normal"].font.name == "Arial"
    assert word.sections[0].footer.paragraphs[0].text == "Template TPL-7"
    assert OpenXmlValidator().validate(path).errors == []


def test_a_file_that_is_no_word_template(tmp_path):
    (tmp_path / "a.dotx").write_text("text")
    with pytest.raises(reportgen.InputError, match=r"a\.dotx: is not a readable Word file"):
        build(tmp_path, word_template="a.dotx")


OUR_NUMBER = [Field("tab"), Text("Page "), Field("page"), Text(" of "), Field("pages")]
PAGE, PAGES = field("PAGE", "7"), field("NUMPAGES", "9")
HEADING = paragraph("OLD heading", properties='<w:pStyle w:val="Heading 1"/>')


class Output:
    """A short document, written into the template that has these files."""

    def __init__(self, files, page_size=None, footer=OUR_NUMBER):
        blocks = [Paragraph([Text("New & title")], "title"), Heading(1, [Text("Design")], "design")]
        template = zipped(files)
        self.page = page_for(template, page_size)
        self.content = render_docx(
            Document("a", blocks, [Text("T-1")], footer), {}, self.page, template
        )
        with zipfile.ZipFile(io.BytesIO(self.content)) as archive:
            self.files = {name: archive.read(name) for name in archive.namelist()}
        self.all = "".join(name + content.decode("latin-1") for name, content in self.files.items())
        self.word = docx.Document(io.BytesIO(self.content))
        [self.section] = self.word.sections

    def lines(self, part):
        """The paragraphs that have text, those in text boxes included."""
        paragraphs = getattr(self.section, part)._element.iter(qn("w:p"))
        texts = ("".join(item.xpath("w:r/w:t/text()")).strip() for item in paragraphs)
        return [text for text in texts if text]

    def codes(self):
        return re.findall(r"<w:instrText[^>]*> *(\w+)", self.all)

    def errors(self, folder):
        (folder / "out.docx").write_bytes(self.content)
        return [
            error.description for error in OpenXmlValidator().validate(folder / "out.docx").errors
        ]


def ends(*parts, **properties):
    return paragraph(properties=section(*parts, **properties))


@pytest.mark.parametrize(
    "margin", ["1133.8582677165355", "2cm", "20mm", "56.7pt", "0.7875in", "1.134E3"]
)
def test_a_margin_with_a_fraction_or_a_unit(margin):
    size = '<w:pgSz w:w="11905.511811023624" w:h="29.7cm"/>'
    out = Output(files_of(section(size=size, side=margin)))
    assert (out.section.left_margin.twips, out.section.page_width.twips) == (1134, 11906)
    assert out.section.footer.paragraphs[0].paragraph_format.tab_stops[-1].position.twips == 9638


def test_measures_are_whole_in_every_part_and_text_is_left_alone(tmp_path):
    layout = '<w:tabs><w:tab w:val="center" w:pos="4513.5001"/></w:tabs><w:ind w:left="-9.09E-13"/>'
    numbered = '<w:numPr><w:numId w:val="3.0"/></w:numPr>'
    out = Output(
        files_of(
            styles=style(
                "1.1",
                f'<w:pPr>{numbered}{layout}</w:pPr><w:rPr><w:w w:val="90%"/><w:sz w:val="10.5pt"/></w:rPr>',
            )
            + style("Footer", '<w:basedOn w:val="1.1"/>'),
            numbering='<w:abstractNum w:abstractNumId="2.0"><w:lvl w:ilvl="0"><w:lvlText w:val="1.0"/></w:lvl>'
            '</w:abstractNum><w:num w:numId="3.0"><w:abstractNumId w:val="2.0"/></w:num>',
            header=table(row(paragraph(picture().replace('cx="1828800"', 'cx="2in"')))).replace(
                "<w:tblPr/>", '<w:tblPr><w:tblW w:w="50%" w:type="pct"/></w:tblPr>'
            ),
        )
    )
    for expected in (
        'w:sz w:val="21"',
        'w:w w:val="90"',
        'w:w="2500"',
        'lvlText w:val="1.0"',
        'cx="1828800"',
        'w:val="clear" w:pos="4514"',
    ):
        assert expected in out.all
    assert out.errors(tmp_path) == []


LONG = paragraph("OLD " * 500)
MAIN = {"side": 1700}


@pytest.mark.parametrize(
    "body",
    [
        paragraph("OLD cover") + ends("header2") + section("header", **MAIN),
        ends("header", **MAIN) + HEADING + LONG + section("header2", size=LANDSCAPE),
        ends("header") + HEADING + ends(**MAIN) + LONG + section("header2"),
        HEADING + ends("header", **MAIN) + LONG + section("header2"),
        HEADING
        + LONG
        + ends("header2", more='<w:pgNumType w:fmt="lowerRoman"/>')
        + section("header", **MAIN),
        HEADING + ends("header2", more='<w:vAlign w:val="center"/>') + section("header", **MAIN),
        LONG + ends() + section("header", **MAIN),
        LONG + ends("header", **MAIN) + paragraph("OLD back page") + section("header2"),
        HEADING
        + paragraph(properties=f"<w:rPr><w:del {CHANGE}/></w:rPr>" + section("header2"))
        + paragraph()
        + section("header", **MAIN),
    ],
    ids=["cover", "landscape", "inherited", "first", "roman", "centred", "bare", "back", "deleted"],
)
def test_the_main_section_gives_the_page(body):
    out = Output(
        files_of(
            body, header=paragraph("ACME"), header2=paragraph("OLD"), styles=style("Heading 1", "")
        )
    )
    assert (out.lines("header"), out.section.left_margin.twips) == (["ACME", "T-1"], 1700)
    assert "OLD" not in out.all


def test_a_landscape_template_is_turned_and_its_header_narrowed():
    header = table(row(paragraph("A"), paragraph("B")), width=6480) + paragraph(
        "C", properties='<w:pStyle w:val="Wide"/>'
    )
    wide = style("Wide", '<w:pPr><w:tabs><w:tab w:val="right" w:pos="12960"/></w:tabs></w:pPr>')
    out = Output(files_of(section("header", size=LANDSCAPE), header=header, styles=wide))
    assert out.section.page_width < out.section.page_height and "landscape" not in out.all
    assert [column.width.twips for column in out.section.header.tables[0].columns] == [4680, 4680]
    assert out.word.styles["Wide"].paragraph_format.tab_stops[0].position.twips == 9360


def test_first_and_even_pages_each_have_one_number(tmp_path):
    parts = {
        "header": paragraph("Odd"),
        "footer": paragraph(PAGE),
        "header_first": paragraph("First"),
        "header_even": paragraph("Even, page ", PAGE),
    }
    out = Output(
        files_of(section(*parts, more="<w:titlePg/>"), settings="<w:evenAndOddHeaders/>", **parts)
    )
    assert [
        out.lines(f"{page}header") + out.lines(f"{page}footer")
        for page in ("", "first_page_", "even_page_")
    ] == [
        ["Odd", "T-1", "Page 1 of 1"],
        ["First", "T-1", "Page 1 of 1"],
        ["Even, page 1 of 1", "T-1"],
    ]
    assert out.errors(tmp_path) == []


def test_a_blank_first_page_and_an_unused_even_header_are_dropped():
    parts = {
        "header": paragraph("ACME"),
        "header_first": paragraph(),
        "header_even": paragraph("OLD"),
    }
    settings = '<w:evenAndOddHeaders w:val="0"/>'
    out = Output(files_of(section(*parts, more="<w:titlePg/>"), settings=settings, **parts))
    assert not out.section.different_first_page_header_footer and "OLD" not in out.all


@pytest.mark.parametrize("form", [field, split_field, simple_field, one_run_field])
def test_fields_about_the_templates_own_document_go(form, tmp_path):
    codes = (
        r"REF OLD \h,PAGEREF OLD,OLD,STYLEREF Unused,STYLEREF 1 \n,DOCPROPERTY OLD,DOCVARIABLE OLD,AUTHOR,"
        r"LASTSAVEDBY,USERNAME,SUBJECT,FILENAME \p,TEMPLATE,DATE,TIME,SAVEDATE,PRINTDATE,MERGEFIELD OLD"
    )
    fields = [form(instruction, "OLD") for instruction in codes.split(",")]
    out = Output(files_of(header=paragraph("A", *fields, "B", text_box("C", fields[0]))))
    assert out.lines("header") == ["AB", "C", "C", "T-1"]
    assert out.codes() == ["PAGE", "NUMPAGES"] and "OLD" not in out.all
    assert out.errors(tmp_path) == []


@pytest.mark.parametrize(
    ("content", "shown", "live"),
    [
        (field("TITLE", "OLD"), "New & title", []),
        (field('DOCPROPERTY "Title"', "OLD"), "New & title", []),
        (field("DOCPROPERTY Company", "ACME"), "ACME", []),
        (field('STYLEREF "Heading 1"', "OLD"), "Design", ["STYLEREF"]),
        (field(r"STYLEREF 1 \* MERGEFORMAT", "OLD"), "Design", ["STYLEREF"]),
        (field("SYMBOL 174", "®"), "®", ["SYMBOL"]),
        (field("HYPERLINK file:///OLD", "ACME", field("DATE", "OLD")), "ACME", []),
        (field(["IF ", field("DOCPROPERTY OLD", "OLD"), ' = "" "" "OLD"'], "OLD"), "", []),
        (field("REF OLD", field("FORMTEXT", "OLD")), "", []),
        (mark("begin") + code("AUTHOR") + mark("separate") + run("OLD"), "", []),
        (code("REF OLD") + mark("end"), "", []),
        ("<w:r><w:yearLong/></w:r>", "", []),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) and "<" not in value else "",
)
def test_what_a_field_becomes(content, shown, live):
    out = Output(files_of(header=paragraph(">", content) + paragraph("Next")))
    assert out.lines("header") == [f">{shown}", "Next", "T-1"]
    assert sorted(out.codes()) == ["NUMPAGES", "PAGE", *live]
    assert not re.search("OLD|yearLong", out.all)


@pytest.mark.parametrize(
    ("header", "footer", "shown"),
    [
        ("", paragraph("ACME"), ["ACME", "Page 1 of 1"]),
        ("", paragraph("Secret. Page ", PAGE), ["Secret. Page 1 of 1"]),
        ("", paragraph(one_run_field(r"PAGE \* ROMAN", "VII")), ["Page 1 of 1"]),
        ("", paragraph("<w:r><w:pgNum/></w:r>"), ["Page 1 of 1"]),
        ("", control(paragraph("Seite ", PAGE, " von ", PAGES)), ["Seite 1 von 1"]),
        ("", paragraph(PAGE, "/", simple_field("SECTIONPAGES", "9")), ["1/1"]),
        ("", paragraph(PAGE, "/", field("PAGEREF OLD", "9")), ["1/1"]),
        ("", paragraph(PAGE, "/", field(["=", PAGES, "-1"], "8")), ["1/1"]),
        ("", paragraph("Pages: ", PAGES), ["Pages: 1", "Page 1 of 1"]),
        ("", table(row(paragraph("Page ", PAGE), paragraph("of ", PAGES))), ["Page 1", "of 1"]),
        ("", paragraph(text_box(PAGE, " | Page")), ["Page 1 of 1"]),
        ("", paragraph("- ", PAGE, " -", properties='<w:framePr w:w="400"/>'), ["Page 1 of 1"]),
        ("", paragraph(text_box(PAGE, "/", PAGES)), ["1/1", "1/1"]),
        (paragraph("Page ", PAGE), "", ["Page 1 of 1"]),
        (paragraph("ACME Pa", "ge ", PAGE), paragraph(PAGE), ["ACME", "Page 1 of 1"]),
        (paragraph("Page ", PAGE, " of ", PAGES), paragraph(PAGE, "/", PAGES), ["1/1"]),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, list) else "",
)
def test_a_page_has_one_number_with_its_total(header, footer, shown):
    out = Output(files_of(header=header, footer=footer))
    assert out.lines("header")[:-1] + out.lines("footer") == shown
    assert set(out.codes()) == {"PAGE", "NUMPAGES"}
    assert out.codes().count("PAGE") == 1 + ("Fallback" in footer and PAGES in footer)


def test_our_footers_other_words_stay_beside_the_companys_number():
    out = Output(files_of(footer=paragraph(PAGE)), footer=[Text("For review"), *OUR_NUMBER])
    assert out.lines("footer") == ["Page 1 of 1", "For review"]


def test_content_controls_keep_their_text_but_for_an_author():
    def bound(name):
        return (
            '<w:tag w:val="OLD"/><w:lock w:val="sdtContentLocked"/><w:placeholder><w:docPart w:val="OLD"/>'
            f'</w:placeholder><w:dataBinding w:xpath="/ns1:coreProperties[1]/ns0:{name}[1]" w:storeItemID="OLD"/>'
        )

    inner = paragraph(control("SOP-1", bound("subject")), control("OLD", bound("creator")))
    out = Output(files_of(header=control(inner)))
    assert out.lines("header") == ["SOP-1", "T-1"] and not re.search("OLD|Locked", out.all)


def test_tracked_changes_are_accepted(tmp_path):
    deleted = f"<w:del {CHANGE}/>"
    header = (
        paragraph(
            f"<w:del {CHANGE}><w:r><w:delText>OLD</w:delText></w:r></w:del>",
            f"<w:ins {CHANGE}>{run('A', f'<w:rPrChange {CHANGE}><w:rPr/></w:rPrChange>')}</w:ins>",
            f'<w:moveFromRangeStart {CHANGE} w:name="a"/><w:moveFrom {CHANGE}>{run("OLD")}</w:moveFrom>',
            properties=f"<w:rPr>{deleted}</w:rPr>",
        )
        + paragraph(f"<w:moveTo {CHANGE}>{run('B')}</w:moveTo>")
        + table(row(paragraph("OLD"), properties=deleted))
        + table(row(paragraph("C"), f"<w:tcPr><w:cellDel {CHANGE}/></w:tcPr>{paragraph('OLD')}"))
    )
    earlier = f"<w:sectPrChange {CHANGE}><w:sectPr>{LANDSCAPE}</w:sectPr></w:sectPrChange>"
    styles = style("A", f"<w:pPr><w:pPrChange {CHANGE}><w:pPr/></w:pPrChange></w:pPr>")
    out = Output(files_of(section("header", more=earlier), header=header, styles=styles))
    assert out.lines("header") == ["AB", "C", "T-1"] and "OLD" not in out.all
    assert out.errors(tmp_path) == []


def test_hidden_text_goes():
    styles = style("Hidden", "<w:rPr><w:vanish/></w:rPr>") + style(
        "Advice", '<w:basedOn w:val="Hidden"/>'
    )
    advice = '<w:pStyle w:val="Advice"/>'
    header = (
        paragraph("OLD", properties=advice)
        + paragraph(run("OLD", "<w:vanish/>"), run("OLD", '<w:rStyle w:val="Hidden"/>'), "A")
        + paragraph(
            run("B", '<w:vanish w:val="0"/>'),
            picture(label='hidden="1" descr="OLD"'),
            properties=advice,
        )
    )
    out = Output(files_of(header=header, styles=styles))
    assert [item.text for item in out.section.header.paragraphs] == ["A", "B", "T-1"]
    assert "OLD" not in out.all


def test_nothing_of_the_body_its_author_or_its_protection_is_kept(tmp_path):
    settings = (
        '<w:writeProtection w:recommended="1"/><w:attachedTemplate r:id="outside"/><w:linkStyles/>'
        '<w:mailMerge><w:query w:val="OLD"/></w:mailMerge><w:trackRevisions/>'
        '<w:documentProtection w:edit="forms"/>'
        '<w:defaultTabStop w:val="567"/><w:updateFields/><w:docVars><w:docVar w:name="a" w:val="OLD"/></w:docVars>'
        '<w:rsids><w:rsidRoot w:val="00A1B2C3"/></w:rsids>'
    )
    others = "footnotes endnotes comments people glossaryDocument customXml webSettings printerSettings vbaProject"
    files = files_of(
        paragraph(picture())
        + section("header", more='<w:formProt/><w:printerSettings r:id="printerSettings"/>'),
        settings=settings,
        styles=style("A", '<w:locked/><w:rsid w:val="00A1B2C3"/><!-- OLD -->'),
        numbering='<w:abstractNum w:abstractNumId="1"><w:name w:val="OLD"/></w:abstractNum>'
        '<w:num w:numId="1"><w:abstractNumId w:val="1"/></w:num>',
        header=paragraph(
            '<w:permStart w:id="1" w:ed="OLD"/><w:bookmarkStart w:id="2" w:name="OLD"/>',
            f'<w:hyperlink r:id="outside">{run("ACME")}</w:hyperlink><w:r><w:commentReference w:id="0"/></w:r>',
        ),
        **dict.fromkeys(others.split(), paragraph("OLD")),
    )
    links = {
        name: (name, f"{name}.xml")
        for name in ("core-properties", "extended-properties", "custom-properties")
    }
    files["_rels/.rels"] = relationships(links | {"main": ("officeDocument", "word/document.xml")})
    out = Output(files | {f"{name}.xml": "<a>OLD</a>" for name in links})
    assert not re.findall(
        "OLD|rsid|Protection|formProt|w:locked|trackRev|updateF|linkStyles|media|comment", out.all
    )
    assert out.lines("header") == ["ACME", "T-1"] and 'defaultTabStop w:val="567"' in out.all
    assert out.errors(tmp_path) == []


def test_logos_and_watermarks_stay_without_their_links(tmp_path):
    embedded = (
        '<w:r><w:object><v:shape id="a"><v:imagedata r:id="logo" o:title="C:\\OLD"/></v:shape>'
        '<o:OLEObject Type="Embed" ShapeID="a" r:id="object"/></w:object></w:r>'
    )
    header = paragraph(
        field(
            'INCLUDEPICTURE "OLD.png"',
            picture('r:embed="logo" r:link="outside"', 'descr="Our logo"'),
        ),
        picture(label='descr="C:\\Users\\OLD\\logo.png"'),
        picture('r:link="outside"'),
        embedded,
    )
    out = Output(files_of(header=header, footer=paragraph(WATERMARK)))
    assert [content for name, content in out.files.items() if "media" in name] == [png()]
    assert re.findall('docPr id="(.*?)"', out.all) == ["1", "2"]
    assert all(kept in out.all for kept in ("Our logo", 'string="DRAFT"', "imagedata"))
    assert "OLD" not in out.all and out.errors(tmp_path) == []


@pytest.mark.parametrize("subsetted", [0, 1])
def test_an_embedded_font_stays_if_it_is_whole(subsetted):
    fonts = f'<w:font w:name="A"><w:embedRegular r:id="font" w:subsetted="{subsetted}"/></w:font>'
    assert (b"glyphs" in Output(files_of(fontTable=fonts)).files.values()) != subsetted


def test_a_style_does_not_take_one_of_our_lists_for_its_missing_one():
    out = Output(
        files_of(styles=style("A", '<w:pPr><w:numPr><w:numId w:val="1"/></w:numPr></w:pPr>'))
    )
    assert b"numId" not in out.files["word/styles.xml"]


def test_every_form_of_a_file_gives_the_same_bytes():
    parts = {"header": paragraph("ACME", picture()), "styles": style("A", "")}
    usual = files_of(**parts)

    def strict(text):
        pattern = r"schemas.openxmlformats.org/(wordprocessingml|drawingml|officeDocument)/2006"
        text = re.sub(pattern, r"purl.oclc.org/ooxml/\1", text).replace('"1440"', '"72pt"')
        return text.replace("<w:document ", '<w:document w:conformance="strict" ')

    forms = [
        files_of(main_type=f"{TYPES}.template.main+xml", **parts),
        files_of(
            main_type="application/vnd.ms-word.document.macroEnabled.main+xml",
            vbaProject="",
            **parts,
        ),
        files_of(
            main_type="application/vnd.ms-word.template.macroEnabledTemplate.main+xml", **parts
        ),
        {name: strict(text) if isinstance(text, str) else text for name, text in usual.items()},
        {name.replace("/", "\\"): text for name, text in reversed(usual.items())},
        usual | {"word/header.xml": usual["word/header.xml"].encode("utf-16")},
    ]
    expected = Output(usual).content
    for files in forms:
        emptied.cache_clear()
        assert Output(files).content == expected


def test_missing_styles_settings_and_page_are_supplied(tmp_path):
    files = files_of(paragraph("OLD"), styles="", settings="")
    del files["word/styles.xml"], files["word/settings.xml"]
    out = Output(files, "a4")
    assert (round(out.section.page_width.mm), out.section.left_margin.pt) == (210, 72)
    assert "Times New Roman" in out.all and out.errors(tmp_path) == []


def test_an_anchored_logo_stays_valid(tmp_path):
    anchor = (
        '<wp:anchor simplePos="0" relativeHeight="2" behindDoc="1" locked="0" layoutInCell="1" allowOverlap="1">'
        '<wp:simplePos x="0" y="0"/><wp:positionH relativeFrom="page"><wp:posOffset>1.5</wp:posOffset></wp:positionH>'
        '<wp:positionV relativeFrom="page"><wp:posOffset>0</wp:posOffset></wp:positionV>'
    )
    logo = picture().replace("<wp:inline>", anchor).replace("wp:inline", "wp:anchor")
    out = Output(files_of(header=paragraph(logo.replace("<wp:docPr", "<wp:wrapNone/><wp:docPr"))))
    assert "<wp:posOffset>2<" in out.all and out.errors(tmp_path) == []


def test_our_lines_are_clear_of_the_papers_edge_and_of_the_text():
    out = Output(files_of(section("header").replace('"720"', '"0"'), header=paragraph("ACME")))
    assert (out.section.header_distance.pt, out.section.footer_distance.pt) == (0, 36)
    assert out.section.header.paragraphs[-1].paragraph_format.space_after.pt == 8


def test_styles_with_odd_or_missing_names():
    styles = '<w:style w:styleId="a"><w:name/></w:style>'
    styles += '<w:style w:styleId="R&amp;D"><w:name w:val="Body Text"/></w:style>'
    assert 'w:next w:val="R&amp;D"' in Output(files_of(styles=styles)).all


def changed(name, content=None):
    files = files_of(header=paragraph(picture()), styles="") | {name: content}
    return zipped({name: content for name, content in files.items() if content is not None}).content


COMPOUND = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (COMPOUND + "EncryptedPackage".encode("utf-16-le"), "remove its password"),
        (COMPOUND + "WordDocument".encode("utf-16-le"), "Word 97-2003; save it as .docx"),
        (zipped({"content.xml": "<a/>"}).content, "holds no Word document; save it"),
        (changed("word/document.xml", "<workbook/>"), "holds no Word document"),
        (changed("word/styles.xml", "<w:styles"), "word/styles.xml.*Open and Repair"),
        (changed("word/styles.xml", "<html/>"), "word/styles.xml"),
        (changed("word/header.xml"), "word/header.xml"),
        (changed("word/media/OLD logo.png"), "logo.PNG"),
        (changed("[Content_Types].xml", "<Types/>"), "Content_Types"),
        (changed("word/_rels/document.xml.rels"), "word/document.xml"),
        (changed("word/_rels/document.xml.rels", "<!DOCTYPE a><a/>"), "document.xml.rels"),
        (changed("a").replace(b"OLD text", b"bad sum!"), "word/document.xml"),
        (zipped(files_of(section(side="wide"))).content, '"wide" where a margin'),
        (zipped(files_of(numbering='<w:abstractNum w:abstractNumId="NaN"/>')).content, '"NaN"'),
        (zipped(files_of(section(side="3in"))).content, "too little room"),
        (zipped(files_of(section(top="8in"))).content, "too little room"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_check_names_the_file_and_the_mend(content, message):
    with pytest.raises(reportgen.InputError, match=f"company.docx: .*{message}"):
        check_word_template(Source("company.docx", content), None)


def test_check_judges_margins_on_the_paper_asked_for():
    template = zipped(files_of(section(side=3100)))
    check_word_template(template, "letter")
    with pytest.raises(reportgen.InputError, match="too little room"):
        check_word_template(template, "a4")
