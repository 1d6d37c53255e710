"""`place` into a protocol of 200 pages: python -m benchmarks.place"""

import json
import tempfile
from pathlib import Path

from benchmarks.measuring import ROOT, print_row, run_command
from tests.support import hosts
from tests.support.word_files import paragraph, row, table

PAGES, TURNS, AIM = 200, 5, "3 s, 500 MB"
_SENTENCE = (
    "Each participant ",
    "will be seen ",
    "at the visits ",
    "listed, and ",
    "any event ",
    "noted. ",
)


def page(number: int) -> str:
    """A heading, 360 words in short runs, a cross-reference, and a table with its caption."""
    key, rows = 100 + number, (row(paragraph(f"Day {day}"), paragraph("Visit")) for day in range(6))
    parts = (
        paragraph(
            f"Topic {number}", properties='<w:pStyle w:val="berschrift2"/><w:pageBreakBefore/>'
        ),
        hosts.styled("Textkrper", *_SENTENCE * 4) * 6,
        paragraph("See ", hosts.reference(key, f"Table {number + 3}"), "."),
        hosts.caption(key, str(number + 3), "Visits"),
        table(*rows),
    )
    return "".join(parts)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, example = Path(name), ROOT / "specs/insertion-boin.yaml"
        amended = folder / "amended.yaml"
        amended.write_text(example.read_text().replace("toxicity: 0.30", "toxicity: 0.25"))
        first, second = folder / "first", folder / "second"
        run_command("build", example, "--out", first)
        run_command("build", amended, "--out", second)
        body = hosts.whole_protocol() + "".join(map(page, range(PAGES))) + paragraph()
        host, placed = hosts.write_host(folder / "host.docx", body), folder / "placed.docx"
        jobs = {
            "all eight sections": (first, host, "--out", placed),
            "an amendment, with `--track`": (second, placed, "--out", folder / "b.docx", "--track"),
        }
        print_row("Work", "Aim", "Measured")
        print_row(*["---"] * 3)
        for work, arguments in jobs.items():
            seconds, megabytes, output = min(
                run_command("place", *arguments, "--json") for _ in range(TURNS)
            )
            assert "design" in json.loads(output)["changed"]
            print_row(
                f"`place`, {PAGES} pages: {work}", AIM, f"{seconds:.1f} s, {megabytes:.0f} MB"
            )


if __name__ == "__main__":
    main()
