"""A user's text keeps its meaning: its nesting, its numbering, and its punctuation."""

import re

import docx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reportgen
from reportgen.document import model
from reportgen.document.parse import parse
from reportgen.inputs.files import Source
from reportgen.inputs.specs.house_style import HouseStyle
from reportgen.inputs.specs.wording import first_wording
from reportgen.writing.passages import passage
from reportgen.writing.writer import Writer
from tests.support.reading import pdf_text
from tests.support.specs import BOIN, from_text, spec_dict, write_spec


def outline(blocks, depth=0):
    for block in blocks:
        if isinstance(block, model.Paragraph):
            yield "  " * depth + model.plain_text(block.content)
            continue
        for index, (first, *rest) in enumerate(block.items):
            mark = block.marks[index].text if block.marks else "-"
            yield f"{'  ' * depth}{mark} {model.plain_text(first.content)}"
            yield from outline(rest, depth + 1)


def read(text):
    return "\n".join(outline(parse("x", passage(text)).blocks))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (
            "Any of:\n- a lasting\n  7 days\n- b, except:\n    - c\n    - d\n- e",
            "Any of:\n- a lasting 7 days\n- b, except:\n  - c\n  - d\n- e",
        ),
        ("• a, except:\n\to nausea\n* b", "- a, except:\n  - nausea\n- b"),
        ("1. a, except:\n(a) b\n(b) c\n2. d", "1. a, except:\n  (a) b\n  (b) c\n2. d"),
        ("1. a\n  1.1 b\n  1.2 c\n3. d", "1. a\n  1.1 b\n  1.2 c\n3. d"),
        ("h. a\ni. b\n  i. c\n  ii. d", "h. a\ni. b\n  i. c\n  ii. d"),
        (
            "- ALT above\n  1.5 times ULN by day\n  28. Then more",
            "- ALT above 1.5 times ULN by day 28. Then more",
        ),
        (
            "- a lasting\nmore than 7 days\nAll are graded.",
            "- a lasting more than 7 days\nAll are graded.",
        ),
        ("- a, except:\n    nausea\n    alopecia\n- b", "- a, except:\n  nausea\n  alopecia\n- b"),
        ("Any of:\n  rash\n  fever", "Any of:\n- rash\n- fever"),
        (
            "Any of:\ngrade 4 neutropenia that lasts for more than seven days\ngrade 3 rash",
            "Any of:\ngrade 4 neutropenia that lasts for more than seven days\ngrade 3 rash",
        ),
        (
            "A DLT is any adverse event of grade 3 or higher that is\nrelated to the drug.",
            "A DLT is any adverse event of grade 3 or higher that is related to the drug.",
        ),
    ],
)
def test_nesting_numbering_and_wrapped_lines(typed, meant):
    assert read(typed) == meant


@given(st.lists(st.text("ab1.)(-*_$ \t:[]", max_size=8), max_size=6))
def test_no_word_of_a_passage_is_lost(lines):
    def letters(text):
        return re.sub(r"[\s*-]", "", text)

    assert letters(read("\n".join(lines))) == letters("".join(lines))


def test_every_format_keeps_them(tmp_path):
    text = "Any of:\n2) first\n3) second, except:\n   (a) nausea\n   (b) alopecia\n4) third"
    study = spec_dict()["study"] | {"dlt_definition": text}
    out = reportgen.build(write_spec(tmp_path, levels=[10], study=study), out=tmp_path / "o").folder
    assert "- 3\\) second, except:\n\n  - (a) nausea\n" in (out / "protocol.md").read_text("utf-8")
    assert "3) second, except: (a) nausea (b) alopecia 4) third" in " ".join(
        pdf_text(out / "protocol.pdf").split()
    )
    word, found = docx.Document(out / "protocol.docx"), {}
    for paragraph in word.paragraphs:
        if paragraph.text in ("third", "alopecia"):
            level, number = paragraph._p.xpath("w:pPr/w:numPr/*/@w:val")
            found[paragraph.text] = (
                level,
                *word.part.numbering_part.element.xpath(
                    f"*[@w:abstractNumId={number}]/w:lvl[@w:ilvl={level}]"
                    "/*[self::w:start or self::w:numFmt or self::w:lvlText]/@w:val"
                ),
            )
    assert found == {
        "third": ("0", "2", "decimal", "%1)"),
        "alopecia": ("1", "1", "lowerLetter", "(%2)"),
    }


def written(template, **context):
    parts = {
        "x.md.j2": template.encode(),
        "old.md.j2": first_wording().templates["parts/page.md.j2"].content,
    }
    style = HouseStyle(templates={name: Source(name, text) for name, text in parts.items()})
    return Writer(context, style).write("x").document.blocks


def test_an_override_from_1_0_keeps_nesting_too():
    blocks = written('{% import "old.md.j2" as p %}{{ p.passage(t) }}', t="- a, except:\n  - b")
    assert list(outline(blocks)) == ["- a, except:", "  - b"]


@pytest.mark.parametrize(
    "expression",
    [
        "m() ~ t",
        "m() + t",
        "block ~ t",
        "block + t",
        "[m(), t] | join",
        "m() ~ ([t] | join(m()))",
        "m().join(['', t])",
        "m() ~ (t | e)",
        "m() ~ (t | forceescape)",
        "(m() ~ '%s') % t",
        "(m() ~ '%s') | format(t)",
        "(m() ~ 'y') | replace('y', t)",
        "(m() | indent) + t",
        "[{'a': m()}, {'a': t}] | join(attribute='a')",
        "m() ~ (t | urlize)[:0] ~ t",
    ],
)
def test_an_override_cannot_turn_text_into_markup_by_joining(expression):
    text = "UGT1A1*28 or *6, $5 to $9 <b>&"
    start = "{% macro m() %}x{% endmacro %}{% set block %}x{% endset %}"
    [paragraph] = written(start + "{{ " + expression + " }}", t=text)
    assert all(type(part) is model.Text and not part.italic for part in paragraph.content)
    assert model.plain_text(paragraph.content) == "x" + text


def test_text_that_yaml_cuts_at_a_hash_draws_a_warning():
    def warnings(title):
        return from_text(re.sub("title: .*", f"title: {title}", BOIN.read_text())).warnings

    [warning] = warnings("Study #2 of X")
    assert warning.place == "study.title" and "put quotes" in warning.message
    assert warnings('"Study #2"') == warnings("Study  # as registered") == []
