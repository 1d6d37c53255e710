"""Read written documents back, with python-docx and pypdf."""

import re

import docx
import pypdf
from docx.oxml.ns import qn


def words(element):
    return "".join(node.text or " " for node in element.iter(qn("w:t"), qn("w:tab")))


def docx_text(path):
    return "\n".join(map(words, docx.Document(path).element.body.iter(qn("w:p"))))


def pdf_text(path):
    return "\n".join(page.extract_text() for page in pypdf.PdfReader(path).pages)


def _cells(row):
    """A merged cell's text stands in each column that it spans."""
    return [words(cell) for cell in row.tc_lst for _ in range(cell.grid_span)]


def blocks_of(path, caption):
    """The grids under the caption that holds this text, as rows of cell texts.

    A grid that was divided under "(continued)" is joined again.
    """
    document, found, wanted, continued = docx.Document(path), [], False, False
    for element in document.element.body:
        if element.tag == qn("w:tbl"):
            if wanted:
                rows = [_cells(row) for row in element.iter(qn("w:tr"))]
                head = len(element.xpath("w:tr/w:trPr/w:tblHeader"))
                if continued and rows[:head] == found[-1][:head]:
                    repeats_band = len(set(rows[head])) == 1 and rows[head] in found[-1]
                    found[-1] += rows[head + repeats_band :]
                else:
                    found.append(rows)
            continued = False
        elif (text := words(element)).endswith(" (continued)"):
            continued = True
        elif text:
            wanted = bool(re.match(r"Table \d+\. ", text)) and caption in text
    assert found, f"no table captioned {caption}"
    return found


def counts(text):
    """ "0–2, 5 †" as [0, 1, 2, 5]."""
    spans = re.findall(r"(\d+)(?:–(\d+))?", text)
    return [count for first, last in spans for count in range(int(first), int(last or first) + 1)]
