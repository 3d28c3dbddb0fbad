"""The pages, in headless Chromium. Any console error or network request fails the test that caused it."""

from datetime import datetime

import pyarrow as pa
import pytest

import hotroll
from hotroll.io.report.run import convergence, run_page
from hotroll.io.run.results import build_run
from hotroll.model.generate import generate
from hotroll.model.outcome import HistoryRow, Outcome
from hotroll.model.plan import Plan
from hotroll.sweeps.page import input_listing, sweep_page
from tests.api.shifts import CLOCK, RULES, A, B, C, export


@pytest.fixture(scope="module")
def tab(browser):
    """Every page opens in this one, which keeps Plotly compiled."""
    return browser.new_page(offline=True)


@pytest.fixture
def show(tab, tmp_path):
    file, faults = tmp_path / "report.html", []
    listeners = {
        "console": lambda message: message.type == "error" and faults.append(message.text),
        "pageerror": lambda error: faults.append(error),
        "request": lambda request: request.url != file.as_uri() and faults.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    tab.set_viewport_size({"width": 1300, "height": 900})

    def show(html):
        file.write_text(html, encoding="utf-8")
        tab.goto(file.as_uri())
        return tab

    yield show
    tab.evaluate("new Promise(requestAnimationFrame)")  # takes in the last events
    tab.mouse.move(0, 0)
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []


def traces(page, selector):
    chart = page.locator(selector).first
    chart.scroll_into_view_if_needed()
    chart.locator(".main-svg").first.wait_for()
    return {trace.get("name"): trace for trace in reversed(chart.evaluate("chart => chart.data"))}


def hover(page, unit, position, panel="xy"):
    """Points at a slab as a user would, and returns the label."""
    chart = f"#unit-{unit} .profile"
    km = traces(page, chart)["width"]["x"][position - 1]
    length = page.locator(chart).first.evaluate("chart => chart.layout.xaxis.range[1]")
    area = page.locator(f'{chart} .nsewdrag[data-subplot="{panel}"]').first
    box = area.bounding_box()
    area.hover(position={"x": box["width"] * km / length, "y": box["height"] / 2}, force=True)
    return page.locator(f"{chart} .hovertext", has_text=f"position {position} ").first.text_content()


def test_a_solved_plan_shows_its_profiles_history_yard_and_baseline(show, solved):
    page = show(run_page(solved))
    assert page.inner_text("#verdict") == "Keeps every hard rule"
    assert f"gap {solved.summary['bound']['gap_percent']:.2f}%" in page.inner_text("#summary")
    assert "overstates" in page.inner_text("#summary")
    assert traces(page, "#history").keys() == {"Island 0", "Island 1", "Elite", "Lower bound"}
    assert traces(page, "#kinds")["This plan"]["x"] == list(solved.summary["penalty_by_kind"].values())
    assert page.locator("#left-in-the-yard td:first-child").all_inner_texts() == solved.summary["skipped"]["slabs"]
    costliest = page.locator("#penalty table").last.locator("td").nth(6).inner_text()
    assert float(costliest.replace(",", "")) == max(solved.tables["plan"]["penalty"].to_pylist())

    slabs = [solved.instance.slabs[index] for index in solved.plan.units[2]]
    profile = traces(page, "#unit-2 .profile")
    assert profile["width"]["y"] == [float(slab.width_mm) for slab in slabs]
    for column in ("thickness_mm", "hardness", "discharge_temp_c", "finishing_temp_c", "coiling_temp_c"):
        assert profile[column]["y"][:-1] == [float(getattr(slab, column)) for slab in slabs]
    colours = profile["width"]["marker"]["color"]
    assert colours.count(colours[0]) == solved.tables["units"]["warm_up_slabs"][1].as_py()
    position, slab = next((i, slab) for i, slab in enumerate(slabs, start=1) if slab.latest_unit)
    label = hover(page, 2, position, panel="xy2")
    assert slab.slab_id in label
    assert f"Latest unit: {slab.latest_unit}" in label

    assert page.locator(".profile").count() == 4
    page.uncheck("#profiles input")
    assert page.locator(".profile").count() == 2


def test_users_text_stays_text_and_breaches_are_marked(show, awkward):
    page = show(run_page(awkward))
    assert page.inner_text("h1") == "Rolling plan: <b>R&D</b> $title"
    assert page.inner_text("#verdict").startswith("Do not roll")
    assert "<b>x</b>" in page.inner_text("#penalty")
    assert page.locator("img").count() == 0
    for position, slab in enumerate(awkward.instance.slabs, start=1):
        label = hover(page, 1, position)
        assert label.startswith(slab.slab_id)
        assert "=<i>钢种</i>" in label
    assert "the body widens by 50 mm" in label
    assert traces(page, ".profile")["breach"]["x"] == [5.75]


@pytest.mark.parametrize("plan", [Plan({7: (0, 1, 1)}, ("<ghost>",)), Plan({}, ("<ghost>",))])
def test_a_hand_made_plan_with_unknown_and_repeated_slabs_is_drawn(show, small_pool, plan):
    page = show(run_page(build_run(small_pool, plan)))
    assert "<ghost>" in page.inner_text("#breaches")
    assert "must be rolled" in page.inner_text("#left-in-the-yard")
    assert page.locator("#convergence").count() == 0
    assert [len(traces(page, f"#unit-{unit} .profile")["width"]["y"]) for unit in plan.units] == [3] * len(plan.units)


def test_a_week_is_under_10_mb_and_draws_only_the_units_in_view(show):
    pool, plan = generate(3400, units=50, windows=True)
    html = run_page(build_run(pool, plan, baseline=plan))
    assert len(html.encode()) < 10_000_000
    page = show(html)
    for unit in (1, 50):
        page.locator(f'.coffins a[href="#unit-{unit}"]').first.click()
        assert len(traces(page, f"#unit-{unit} .profile")["width"]["y"]) == len(plan.units[unit])
    assert page.locator("#unit-1 svg").count() == 0
    assert page.locator(".profile:has(svg)").count() <= 8


def test_charts_fit_a_narrower_window_and_every_unit_is_printed(show, solved):
    page = show(run_page(solved))
    page.set_viewport_size({"width": 600, "height": 600})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 600")
    widths = "[...document.querySelectorAll('.profile')].map((chart) => chart.layout?.width)"
    assert page.evaluate(f"dispatchEvent(new Event('beforeprint')), {widths}") == [700] * 4


def test_routes_are_drawn_with_or_without_coordinates(show, routed):
    page = show(run_page(routed))
    assert page.inner_text("#verdict").startswith("Not feasible")
    lines = page.evaluate("byId('map-0').data.filter((t) => t.showlegend).map((t) => [t.name, t.y])")
    if routed.instance.coords is None:
        assert lines == [["Route 1 (breach)", [0, 0, 5, 15, None]], ["Route 2", [0, 5, 10, None]]]
    else:
        assert lines == [["Route 1 (breach)", [4, 8, None]], ["Route 2", [5, None]]]
    assert "Route 3" in traces(page, "#map-1")


def sweep_row(name, setting, objective, feasible=True, error=None):
    figures = {"objective": objective, "penalty": objective, "units": 2, "search_seconds": 1.0, "gap_percent": None}
    return {"input": name, "setting": setting, "seed": 1, "feasible": feasible, "error": error, **figures}


SWEEP = [
    sweep_row("day", "<b>6</b>", 100.0),
    sweep_row("day", "<b>6</b>", 120.0),
    sweep_row("day", "<b>6</b>", 5.0, feasible=False),
    sweep_row("day", "7", None, feasible=None, error="<no room>"),
    sweep_row("week", "7", 1000.0),
]


def test_a_sweep_compares_settings_over_all_inputs_and_on_each(show):
    page = show(sweep_page(pa.Table.from_pylist(SWEEP)))
    boxes = "chart.data.map((box) => box.x)"
    assert page.evaluate(boxes) == [[0, 20], [0]]
    page.select_option("select", "day")
    assert page.evaluate(boxes) == [[100, 120], []]
    assert "<b>6</b>" in page.locator(".ytick").all_text_contents()
    assert "<no room>" in page.inner_text("#failed-runs")


def test_a_sweeps_means_leave_out_broken_plans():
    assert input_listing(SWEEP).rows[0][:7] == ["day", "<b>6</b>", 3, 2, 100, 110, 14.14]


def test_a_long_history_is_thinned_but_keeps_its_ends(small_pool):
    history = [HistoryRow(i, i, float(i), 0, 50_000.0 - i, True, i) for i in range(45_000)]
    plan = Plan.of([[0, 1, 2]])
    (line,) = convergence(build_run(small_pool, plan, outcome=Outcome(plan, history, [], 1, 1.0, "time_limit")))
    assert len(line["points"]) < 20_000
    assert (line["points"][0], line["points"][-1]) == ([0, 50_000, True], [44_999, 5_001, True])


def test_the_timeline_the_named_rules_and_a_replans_marks_are_shown(show):
    stop = {"from": datetime(2024, 1, 1, 6, 20), "to": datetime(2024, 1, 1, 7), "name": "<b>crane</b>"}
    deadline = {"column": "due", "rate": 60, "name": "<i>ship</i>"}
    rules = RULES | {"clock": CLOCK["clock"] | {"stop": [stop]}, "deadline": [deadline, {"column": "last", "rate": 1}]}
    start, later = (
        export(names, rules, due="2024-01-01 07:12", last="2024-01-02 00:00")
        for names in (A + B + C, [*B[1:], "n1", *C])
    )
    plan = hotroll.WorkingPlan(later, start=hotroll.check(start, [A, B, C])).move(["n1"], 2, "b3")
    page = show(run_page(plan.result()._run))
    drawn = traces(page, "#timelines .js-plotly-plot")
    assert drawn["units"]["base"] == ["2024-01-01 06:14:00", "2024-01-01 07:09:00"]
    assert (drawn["units"]["x"], drawn["Stop"]["x"]) == ([5 * 60_000, 4 * 60_000], [40 * 60_000])
    rows = "node => [node.layout.yaxis2.domain[1], node.layout.yaxis.domain[0]]"
    stops_top, units_bottom = page.eval_on_selector("#timelines .js-plotly-plot", rows)
    assert drawn["Stop"]["yaxis"] == "y2"
    assert stops_top < units_bottom  # so that the hatching leaves the units' numbers clear
    assert drawn["late: &lt;i&gt;ship&lt;/i&gt; (1)"]["x"] == ["2024-01-01 07:12:00"]
    assert "8 of 9 slabs with a due date" in page.inner_text("#summary")
    assert page.locator("#rules tr.priced td").all_inner_texts()[::2] == ["<i>ship</i>", "60 an hour", "1"]
    assert page.locator("#changes td").all_inner_texts()[:2] == ["n1", "new"]
    profile = traces(page, "#unit-2 .profile")
    assert (profile["new"]["x"], len(set(profile["width"]["marker"]["color"][:2]))) == ([1.25], 2)
    assert "rolled" in hover(page, 2, 1)


def test_the_units_come_before_the_convergence(solved):
    html = run_page(solved)
    assert html.index('<section id="units">') < html.index('<section id="convergence">')
