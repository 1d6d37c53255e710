"""Take the manual's pictures of the workbench: python -m benchmarks.pictures (needs Chromium)"""

import re
import shutil
import subprocess
import sys

import pypdfium2
from PIL import Image, ImageOps
from playwright.sync_api import Page, sync_playwright

from benchmarks.measuring import ROOT

DOCS, TRIAL = ROOT / "docs", ROOT / "specs/whole-trial"


def _when_ready(page: Page) -> Page:
    page.wait_for_selector('body[data-sync="done"]')
    page.wait_for_timeout(500)
    page.wait_for_selector('body:not(:has([data-state="working"]))')
    return page


def _take(page: Page, name: str) -> None:
    _when_ready(page).mouse.move(0, 700)
    page.screenshot(path=DOCS / name)


def _workbench(page: Page) -> None:
    _when_ready(page).click("#go-comparators")
    for name in ("3+3", "CRM"):
        _when_ready(page).get_by_label("Add a comparator").select_option(label=name)
    _take(page, "workbench-design.png")
    page.click("#tab-trial")
    for number, day in enumerate(["02-20", "04-10", "05-22", "07-03"], 1):
        page.click("#go-data")
        page.set_input_files('[data-file="data"]', TRIAL / f"export-{number}.csv")
        _when_ready(page).fill("#as-of", f"2026-{day}")
        if number == 1:
            _when_ready(page).click("#go-reading")
            page.fill("#confirmed-by", "the data manager")
            page.click('[data-run="confirm"]')
        if number < 4:
            _when_ready(page).click("#go-decision")
            page.click('[data-run="record"]')
        _when_ready(page)
    page.click("#go-advice")
    _take(page, "workbench-meeting.png")


def _pages() -> None:
    """Three of the locked example, side by side."""
    pages = [
        pypdfium2.PdfDocument(ROOT / f"output/example/{name}.pdf")[index].render(scale=1).to_pil()
        for name, index in (("protocol", 2), ("appendix", 3), ("decision", 0))
    ]
    framed = [ImageOps.expand(ImageOps.expand(p, 1, "#8793a3"), 8, "white") for p in pages]
    sheet = Image.new("RGB", (sum(page.width for page in framed), framed[0].height))
    for number, page in enumerate(framed):
        sheet.paste(page, (number * page.width, 0))
    sheet.quantize(64).save(DOCS / "pages.png", optimize=True)


def main() -> None:
    command = [sys.executable, "-m", "reportgen", "app", str(TRIAL / "start.yaml"), "--no-browser"]
    with (
        sync_playwright() as playwright,
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
    ):
        try:
            assert server.stdout is not None
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(re.findall(r"http\S+", server.stdout.readline())[0])
            _workbench(page)
            page.click("#save")  # or the workbench would keep the spec when it ends
            _when_ready(page)
        finally:
            server.terminate()
    _pages()


if __name__ == "__main__":
    main()
