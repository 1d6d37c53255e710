"""A site's export and its spec, in a folder, through the public calls. Doses are 10 to 80 mg."""

import io
import re

import openpyxl
import pytest
from ruamel.yaml import YAML

import reportgen
from tests.support.specs import spec_dict, write_spec

STUDY = spec_dict()["study"] | {"dlt_window_days": 28, "response_window_days": 42}
TIMED = {"timing": {"accrual_per_month": 3}}
HEAD = "patient,cohort,dose,start_date,dlt"
# Three at 10 mg with no DLT, whose windows have ended by 10 May 2025.
FIRST = ["1,1,10,2025-04-07,N", "2,1,10,2025-04-09,N", "3,1,10,2025-04-11,N"]
# The windows of a cohort that begins on these days end on 16, 18 and 20 June.
MAY = ["2025-05-19", "2025-05-21", "2025-05-23"]
LATER = "2025-07-01"


def export(more="", *second, first=""):
    """The first cohort and then these rows at 20 mg, each from its DLT cell on."""
    rows = [f"{row},{first}" if more else row for row in FIRST]
    days = [*MAY, "2025-05-24", "2025-05-25"]
    rows += [f"{4 + i},2,20,{days[i]},{cells}" for i, cells in enumerate(second)]
    return "\n".join([f"{HEAD},{more}".rstrip(","), *rows]) + "\n"


def workbook(change=lambda book: None, **sheets):
    """From CSV text for each sheet."""
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(
                [int(cell) if cell.isdigit() else cell or None for cell in line.split(",")]
            )
    change(book)
    book.save(stream)
    return stream.getvalue()


def offers_in(message):
    """Each data section that a refusal offers, with its comment."""
    lines = re.findall(r"^  (data: .*)  # (.*)$", message, re.MULTILINE)
    return [(YAML(typ="safe").load(line)["data"], comment) for line, comment in lines]


def counts_in(decision):
    return {dose.dose: (dose.dlts, dose.patients) for dose in decision.doses if dose.patients}


class Site:
    def __init__(self, folder):
        self.folder = folder

    def files(self, content, data=None, design=None, **sections):
        file = self.folder / "export.dat"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        sections = {"study": STUDY, "data": data or {}} | sections
        return write_spec(self.folder, design, **sections), file

    def decide(self, content, data=None, as_of=None, **sections):
        return reportgen.decide(*self.files(content, data, **sections), as_of=as_of)

    def refusal(self, *arguments, **named):
        with pytest.raises(reportgen.InputError) as caught:
            self.decide(*arguments, **named)
        return str(caught.value)

    def mended(self, content, data=None, **named):
        """The decision after pasting in the first mend that the refusal offers."""
        return self.decide(content, offers_in(self.refusal(content, data, **named))[0][0], **named)
