"""Time the workbench in a real browser: python -m benchmarks.workbench (Linux, with Chromium)"""

import re
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.measuring import ROOT, print_row

# From a keystroke until the operating characteristics are current again, in seconds.
CHANGE = """value => new Promise(done => {
  const field = document.getElementById("f-design.target_toxicity"), start = performance.now();
  const result = document.getElementById("characteristics");
  new MutationObserver(() => result.dataset.state === "current" && done((performance.now() - start) / 1000))
    .observe(result, {attributes: true});
  field.value = value;
  field.dispatchEvent(new Event("input", {bubbles: true}));
})"""


def main() -> None:
    print_row("Work", "Aim", "Measured")
    print_row("---", "---", "---")
    command = [
        sys.executable,
        "-m",
        "reportgen",
        "app",
        "specs/insertion-boin.yaml",
        "--no-browser",
    ]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        time.sleep(5)  # the browser's own start is not ours
        started = time.perf_counter()
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout is not None
                page.goto(re.findall(r"http\S+", server.stdout.readline())[0])
                print_row(
                    "`app`: until its page has loaded",
                    "3 s",
                    f"{time.perf_counter() - started:.1f} s",
                )
                page.wait_for_selector('#characteristics[data-state="current"]')
                times = [page.evaluate(CHANGE, f"0.{rate}") for rate in (28, 29, 30, 31, 32)]
                status = Path(f"/proc/{server.pid}/status").read_text()
                peak = int(re.findall(r"VmHWM:\s+(\d+)", status)[0]) / 1024
                measured = f"{statistics.median(times):.2f} s, {peak:.0f} MB"
                print_row("`app`: the example's results after a change", "0.5 s, 500 MB", measured)
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
