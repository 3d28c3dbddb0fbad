"""The time from a move on the board to its new score on screen, in headless Chromium, on the real day and week.

HOTROLL_DATA=/path/to/data python -m benchmarks.board_speed
"""

import argparse
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

import hotroll

QUIET = [
    *("--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--no-first-run", "--no-pings", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
]
PROBLEMS = {"plain": "", "plant": "_plant", "clock": "_clock"}

# From the next `event` until the frame after `selector` appears anew.
STOPWATCH = """([event, selector]) => {
  window.lap = new Promise((done) => addEventListener(event, ({ timeStamp }) => {
    const old = document.querySelector(selector);
    const watcher = new MutationObserver(() => {
      if ([old, null].includes(document.querySelector(selector))) return;
      watcher.disconnect();
      requestAnimationFrame(() => setTimeout(() => done((performance.now() - timeStamp) / 1000)));
    });
    watcher.observe(document.body, { childList: true, subtree: true });
  }, { once: true, capture: true }));
}"""


@contextmanager
def board_on(folder: Path) -> Iterator[str]:
    command = [sys.executable, "-m", "hotroll", "board", str(folder), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            yield server.stdout.readline().strip()
        finally:
            server.terminate()


def show_two_units(page: Page, draw: random.Random) -> None:
    count = page.locator("#tiles .tile").count()
    for pane, unit in enumerate(draw.sample(range(1, count + 1), 2)):
        page.locator(".pane > .bar select").nth(pane).select_option(str(unit))


def row(page: Page, pane: int, draw: random.Random) -> tuple[float, float]:
    rows = page.locator(".pane").nth(pane).locator(".row")
    box = rows.nth(draw.randrange(min(15, rows.count()))).bounding_box()
    assert box
    return box["x"] + 80, box["y"] + 6


def seconds_for_a_move(page: Page, draw: random.Random) -> float:
    """Dropped at once, so that the preview of the move may still be in the way."""
    show_two_units(page, draw)
    page.mouse.move(*row(page, 0, draw))
    page.mouse.down()
    page.evaluate(STOPWATCH, ["pointerup", "#score-objective"])
    page.mouse.move(*row(page, 1, draw))
    page.mouse.up()
    return page.evaluate("lap")


def seconds_for_places(page: Page, draw: random.Random) -> float:
    show_two_units(page, draw)
    page.mouse.click(*row(page, 0, draw))
    page.evaluate(STOPWATCH, ["keydown", ".place"])
    page.keyboard.press("b")
    return page.evaluate("lap")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--moves", type=int, default=20, help="for each problem (default 20)")
    parser.add_argument("--pools", nargs="+", default=["day", "week"])
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=list(PROBLEMS))
    given = parser.parse_args()
    print("| pool | rules | slabs | move: median (s) | move: slowest (s) | best places: median (s) |")
    print("|---|---|---|---|---|---|")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        for pool, name in ((pool, name) for pool in given.pools for name in given.problems):
            data, suffix = Path(os.environ["HOTROLL_DATA"], "rolling", pool), PROBLEMS[name]
            problem = hotroll.Problem(data / f"slabs{suffix}.csv", rules=data / f"rules{suffix}.toml")
            hotroll.check(problem, data / "mill_plan.csv", out=(folder := Path(scratch, pool + name)))
            with board_on(folder) as address:
                page, draw = browser.new_page(viewport={"width": 1366, "height": 768}), random.Random(0)
                page.goto(address)
                page.wait_for_selector(".row")
                moves = [seconds_for_a_move(page, draw) for _ in range(given.moves)]
                places = median(seconds_for_places(page, draw) for _ in range(3))
                page.close()
            print(f"| {pool} | {name} | {problem.size:,} | {median(moves):.3f} | {max(moves):.3f} | {places:.2f} |")


if __name__ == "__main__":
    main()
