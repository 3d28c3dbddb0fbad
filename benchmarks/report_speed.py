"""How long a run's documents take to write, and its page to open in headless Chromium.

python benchmarks/report_speed.py RUN_DIR [RUN_DIR ...]
"""

import argparse
import shutil
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright

from hotroll.io.run.store import Folder, load_run, save_documents

REPEATS = 5
QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"


def seconds_to_open(browser: Browser, file: Path) -> float:
    """Until the first charts have been painted, in a tab with nothing cached."""
    page = browser.new_page(viewport={"width": 1400, "height": 900}, offline=True)
    began = time.perf_counter()
    page.goto(file.as_uri())
    page.wait_for_selector(".main-svg")
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
    seconds = time.perf_counter() - began
    page.close()
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", metavar="RUN_DIR")
    folders = parser.parse_args().folders
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET.split())
        print(f"| run | size | writing (s) | page (MB) | opening (s, median of {REPEATS}) |\n|---|---|---|---|---|")
        for folder in folders:
            run, file = load_run(Folder(folder)), Path(scratch, "report.html")
            began = time.perf_counter()
            save_documents(Folder(scratch), run)
            writing = time.perf_counter() - began
            opening = median(seconds_to_open(browser, file) for _ in range(REPEATS))
            megabytes = file.stat().st_size / 1e6
            print(f"| {folder} | {run.instance.size:,} | {writing:.2f} | {megabytes:.1f} | {opening:.2f} |")


if __name__ == "__main__":
    main()
