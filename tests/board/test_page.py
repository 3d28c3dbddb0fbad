"""The board in headless Chromium. Any console error, or request to elsewhere, fails the test that caused it."""

import os
from contextlib import contextmanager
from pathlib import Path

import pytest

import hotroll
from hotroll.board import rules_text
from tests.board.support import serving

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)  # a busy machine is no fault

AWKWARD = "<b>x</b>"


@contextmanager
def showing(browser, board):
    page, faults = browser.new_page(viewport={"width": 1366, "height": 768}, locale="en"), []
    own = f"http://127.0.0.1:{board.port}/"
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.removeprefix("blob:").startswith(own) or faults.append(request.url))
    page.goto(board.address)
    yield page
    page.close()
    assert faults == []


@pytest.fixture
def export(tmp_path):
    """The mill's own export if it is at hand, or else a generated one; each has a plan, and a width in doubt."""
    if (real := Path(os.environ.get("HOTROLL_DATA", tmp_path), "forms", "mill_export.xlsx")).exists():
        return real
    plan = hotroll.check(hotroll.generate(150, seed=1, units=3)).plan
    columns = plan.select(["unit", "slab_id", "thickness_mm", "hardness", "length_m"])
    for header in ("Order width", "Coil width"):
        columns = columns.append_column(header, plan["width_mm"])
    columns.to_pandas().to_excel(tmp_path / "export.xlsx", index=False)
    return tmp_path / "export.xlsx"


def rows(page, pane):
    return page.locator(".pane").nth(pane).locator(".row")


def drag(page, source, target):
    source.hover()
    page.mouse.down()
    target.hover(position={"x": 90, "y": 2})
    expect(page.locator("#ghost")).to_contain_text("Objective")
    page.mouse.up()


def drawn(page):
    """All that the tiles and the rows hold, in a form that does not depend on how they came to hold it."""
    return page.locator(":is(.tile, .row), :is(.tile, .row) *").evaluate_all(
        """(nodes) => nodes.map((node) => [
          node.textContent, [...node.attributes].map(({ name, value }) => [name, value.split(" ").sort()]).sort()])"""
    )


def shown_objective(page):
    return float(page.inner_text("#score-objective").replace(",", ""))


def solve(page):
    page.click("#solve")
    page.fill("#seconds", "0.5")
    page.click("#submit")
    expect(page.locator("#dialog")).to_be_hidden()
    page.wait_for_selector("#score", timeout=300_000)  # the kernels may have to be compiled
    expect(page.locator("#undo")).to_have_attribute("title", "Undo: Solve")


def test_from_an_export_to_a_downloaded_workbook(browser, export, tmp_path):
    with serving(tmp_path / "board") as board, showing(browser, board) as page:
        page.click("#begin")
        page.set_input_files("#picker", export)
        expect(page.locator("tr.doubtful").first).to_contain_text("Strip width")
        page.click("#confirm")
        solve(page)
        solved, objective = board.units, shown_objective(page)
        left, right = sorted(range(len(solved)), key=lambda unit: len(solved[unit]))[-2:]
        for pane, unit in enumerate((left, right)):
            page.locator(".pane > .bar select").nth(pane).select_option(str(unit + 1))
        a, b = solved[left], solved[right]

        rows(page, 0).nth(4).click()
        rows(page, 0).nth(6).click(modifiers=["Shift"])
        drag(page, rows(page, 0).nth(5), rows(page, 1).nth(9))
        expect(rows(page, 1).nth(9)).to_contain_text(a[4])
        assert (board.units[left], board.units[right]) == (a[:4] + a[7:], b[:9] + a[4:7] + b[9:])
        assert shown_objective(page) == board.state["plan"]["verdict"]["objective"]

        page.click("#undo")
        expect(page.locator("#redo")).to_be_enabled()
        assert (board.units, shown_objective(page)) == (solved, objective)

        rows(page, 1).nth(8).click()
        page.keyboard.press("Alt+ArrowUp")
        page.locator(".lock-unit").nth(1).click()
        expect(page.locator(".lock-unit.on")).to_be_visible()
        locked = board.units[right]
        assert locked[7:9] == [b[8], b[7]]
        solve(page)
        page.reload()
        expect(page.locator(".tile:has(.lock)")).to_contain_text(f"Unit {right + 1}")
        assert board.units[right] == locked

        page.click("#save")
        page.fill("#folder-name", "today")
        page.click("#submit")
        expect(page.locator("#saved")).to_have_text("saved as today")
        page.click("#workbook")
        page.check("#printed [value=hardness]")
        with page.expect_download() as download:
            page.click("#submit")
        download.value.save_as(workbook := tmp_path / download.value.suggested_filename)
        problem = hotroll.Problem(export, rules=tmp_path / "board" / "today" / "rules.toml")
        for plan in (tmp_path / "board" / "today", workbook):
            result = hotroll.check(problem, plan)
            assert (result.sequences, result.objective) == (board.units, shown_objective(page))


def test_after_a_drag_the_page_is_as_if_drawn_afresh(browser, board):
    board.change("open", name="known")
    a, b = board.units
    with showing(browser, board) as page:
        drag(page, rows(page, 0).nth(2), rows(page, 1).nth(5))
        expect(rows(page, 1).nth(5)).to_contain_text(a[2])
        expect(page.locator(".rows:focus .row.chosen")).to_contain_text(a[2])
        assert board.units == [a[:2] + a[3:], [*b[:5], a[2], *b[5:]]]
        assert shown_objective(page) == board.state["plan"]["verdict"]["objective"]

        page.keyboard.press("Escape")
        expect(page.locator(".row.chosen")).to_have_count(0)
        renewed = drawn(page)
        page.reload()
        page.wait_for_selector(".row")
        assert drawn(page) == renewed


def test_keys_alone_edit_a_plan_and_users_text_stays_text(browser, tmp_path, monkeypatch):
    for table in ("body", "soft"):
        monkeypatch.setitem(rules_text.FORM, table, [*rules_text.FORM[table], "untranslated"])
    lines = [f"unit,slab_id,width_mm,thickness_mm,hardness,length_m,{AWKWARD}"]
    lines += [f"{1 + i // 3},{name},{1500 - 10 * i},3,2,500,{AWKWARD}" for i, name in enumerate([AWKWARD, *"bcdef"])]
    with serving(tmp_path) as board:
        board.upload("rules.toml", b"[clock]\nstart = 2030-01-01 06:00:00\nslab_seconds = 90\n")
        board.upload("slabs.csv", "\n".join(lines).encode())
        with showing(browser, board) as page:

            def after(keys):
                for key in keys.split():
                    page.keyboard.press(key)
                page.wait_for_selector("body:not([aria-busy=true])")
                return " ".join("".join(unit).replace(AWKWARD, "x") for unit in board.units)

            expect(rows(page, 0).first).to_contain_text(AWKWARD)
            assert after("ArrowDown Alt+ArrowDown Alt+ArrowDown") == "bcx def"
            expect(page.locator(".breach")).to_contain_text(f"slabs c to {AWKWARD}: the body widens by 20 mm")
            assert after("b 1") == "xbc def"
            assert after("ArrowDown Shift+ArrowDown Control+x ArrowRight End Control+Shift+v") == "x defbc"
            assert after("Enter") == "xbc def"
            assert after("End n Control+z Control+y") == "xb def c"
            assert after("/ d Enter l Delete") == "xb def c"
            expect(page.locator("#toast")).to_contain_text("locked")
            assert after("l Delete") == "xb ef c"

            page.click("#language")
            expect(page.locator("#verdict")).to_have_text("不可轧制 · 硬性违规 1 处")
            page.click("#tab-columns")
            expect(page.locator("#page-columns")).to_contain_text(AWKWARD)
            page.click("#tab-charts")
            expect(page.locator("#timeline")).to_contain_text("宽度")
            page.click("#tab-rules")
            for key in ("body.untranslated", "soft.untranslated"):
                expect(page.locator(f".field[title='{key}']")).to_have_text("untranslated")
            expect(page.locator(".field[title='units.max_slabs']")).to_have_text("最多块数")
            page.fill("#text", f"[units]\ncount = {AWKWARD}")
            expect(page.locator("#lines .wrong")).to_have_text("2")
            expect(page.locator("#faults")).to_contain_text(AWKWARD)
            assert page.locator("b:text-is('x')").count() == 0
