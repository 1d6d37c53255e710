"""Time the workbench in a real browser, beside release 1.1's: python -m benchmarks.workbench

Needs Linux, Chromium and a git checkout.
"""

import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks.measuring import ROOT, print_row
from benchmarks.releases import unpack_releases

TURNS = 11
WORK = (
    "From the command until the first results show",
    "From a keystroke until the operating characteristics are current",
    "From choosing a data file until the recommendation is ready",
    "The server's peak memory",
)
# In seconds, from an input event until a result is current again.
TIMED = """([control, result]) => {
  window.taken = new Promise(done => document.querySelector(control).addEventListener("input", () => {
    const start = performance.now(), shown = document.querySelector(result);
    new MutationObserver(() => shown.dataset.state === "current" && done((performance.now() - start) / 1000))
      .observe(shown, {attributes: true});
  }, {once: true}));
}"""


def one_turn(browser: Browser, tree: Path, specs: Path) -> list[float]:
    page, started = browser.new_page(viewport={"width": 1366, "height": 768}), time.perf_counter()
    command = [sys.executable, "-m", "reportgen", "app", "insertion-boin.yaml", "--no-browser"]
    settings = os.environ | {"PYTHONPATH": str(tree)}
    with subprocess.Popen(command, cwd=specs, env=settings, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout is not None
            page.goto(re.findall(r"http\S+", server.stdout.readline().decode())[0])
            page.wait_for_selector('#characteristics[data-state="current"]')
            found, changes = [time.perf_counter() - started], []
            if tree == ROOT:
                page.click("#go-rules")
            target = '[id="f-design.target_toxicity"]'
            for rate in (28, 29, 30, 31, 32):
                page.evaluate(TIMED, [target, "#characteristics"])
                page.fill(target, f"0.{rate}")
                changes.append(page.evaluate("window.taken"))
            page.click("#tab-trial")
            file, result = (
                ('[data-file="data"]', "#meeting") if tree == ROOT else ("#file", "#decision")
            )
            page.evaluate(TIMED, [file, result])
            page.set_input_files(file, specs / "insertion-cohorts.csv")
            found += [statistics.median(changes), page.evaluate("window.taken")]
            status = Path(f"/proc/{server.pid}/status").read_text()
            return [*found, int(re.findall(r"VmHWM:\s+(\d+)", status)[0]) / 1024]
        finally:
            page.close()
            server.terminate()


def main() -> None:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as name:
        unpack_releases(folder := Path(name))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        trees = (folder / "1.1", ROOT)
        turns = [[one_turn(browser, t, folder / "1.1/specs") for t in trees] for _ in range(TURNS)]
    print_row("Work", "Release 1.1", "This release")
    print_row("---", "---", "---")
    for index, work in enumerate(WORK):
        medians = (statistics.median(turn[side][index] for turn in turns) for side in (0, 1))
        print_row(work, *(f"{x:.0f} MB" if "memory" in work else f"{x:.2f} s" for x in medians))


if __name__ == "__main__":
    main()
