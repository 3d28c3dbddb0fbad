"""The sheet that goes to the mill: chosen columns under the export's headers, and each unit on pages of its own."""

import re
import textwrap
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

import xlsxwriter

from hotroll.io.report import changes, readout, slab_rows
from hotroll.io.report import worksheet as cells
from hotroll.io.report.readout import Cell
from hotroll.io.report.sheet_rows import SheetRows
from hotroll.io.report.words import say
from hotroll.io.run.plan_tables import carried_columns
from hotroll.io.run.printing import Printing
from hotroll.io.run.results import Run
from hotroll.io.tables.headers import measure_named, parse_header
from hotroll.io.tables.printed import check_code
from hotroll.io.tables.vocabulary import FIELDS, GRADE, WEIGHT
from hotroll.model.problem import TEMPS, Pool

_FIRST = ("unit", "position", "slab_id")
_CARRIED_LABELS = {
    "weight_t": "Weight (t)",
    "grade": "Grade",
    "duration_s": "Duration (s)",
    "available_at": "Available",
}
_WIDEST, _NOTES_WIDTH, _HEADER_WIDTH = 30, 14, 16  # wider text wraps
_LEAST_WIDTH = 88  # for a unit's heading
_ROW_HEIGHT = 14
_IDS_IN_A_LINE = 76  # characters

Row = tuple[Cell, ...]


def mill_sheet(book: xlsxwriter.Workbook, run: Run, printing: Printing) -> SheetRows:
    pool = run.instance
    assert isinstance(pool, Pool)
    language = printing.language
    hard = sum(breach.hard for breach in run.score.breaches)
    verdict = say(language, "Do not roll: breaches of hard rules: {}" if hard else "Keeps every hard rule", hard)
    title = say(language, "Rolling plan: {}", pool.name)
    sheet = cells.Worksheet(book, say(language, "Mill sheet"), title, verdict, language)

    plan = slab_rows.with_numbers(run, run.tables["plan"])
    carried = {ours: theirs for theirs, ours in carried_columns(pool).items()}
    chosen = printing.columns or _usual_columns(pool, carried)
    names = [name for name in dict.fromkeys([*_FIRST, *chosen]) if name in plan]
    headers = [*(_header(pool, name, carried, language) for name in names), say(language, "Notes")]
    columns = [*(_printed(pool, name, plan[name], language) for name in names), _notes(run, pool, language)]
    distinct = [set(column) for column in columns]
    widths = [_width(header, values) for header, values in zip(headers, distinct, strict=True)]
    widths[-1] = _notes_width(widths[-1], widths[:-1])
    kinds = list(map(cells.column_kind, distinct, widths))
    kinds[-1] += ("unlocked",)

    sheet.set_widths(widths, repeated=len(_FIRST))
    sheet.put_headers(0, headers, kinds)
    sheet.page.set_row(0, cells.height(max(map(lambda h, w: cells.text_width(h) / (w - 1), headers, widths))) + 3)
    rows, marks, heights, starts = _laid_out(run, pool, language, columns, cells.row_heights(columns, kinds, widths))
    sheet.page.set_h_pagebreaks([1 + start for start in starts[1:]])
    # With no password: it only tells a planner, before the work is done, that this is not the sheet to edit.
    sheet.page.protect("", dict.fromkeys(("format_cells", "format_columns", "format_rows"), True))
    return sheet.rows_below_header(list(zip(*rows, strict=True)), kinds, marks, heights)


def _usual_columns(pool: Pool, carried: Mapping[str, str]) -> list[str]:
    def first(own: str, pattern: re.Pattern[str]) -> list[str]:
        return [own] if own in carried else [name for name in carried if pattern.search(parse_header(name).key)][:1]

    usual = [*first("grade", GRADE), "width_mm", "thickness_mm", "hardness", "length_m", *first("weight_t", WEIGHT)]
    usual += [f"{temp}_c" for temp in TEMPS]
    return [*usual, *(["start_at"] if pool.rules.clock else [])]


def _header(pool: Pool, name: str, carried: Mapping[str, str], language: str) -> str:
    heading = pool.headings.get(name)
    anew = name in ("unit", "position") or (name in readout.LENGTHS and heading and heading.measure)
    if heading and heading.header != name and not anew:
        return heading.header
    if name in carried:
        return say(language, _CARRIED_LABELS[name]) if name in _CARRIED_LABELS else carried[name]
    return say(language, readout.LABELS.get(name, name))


def _printed(pool: Pool, name: str, values: list[Any], language: str) -> list[Cell]:
    """Sizes and temperatures are in the export's units of measure, but lengths always in whole metres."""
    heading = pool.headings.get(name)
    ours, theirs = FIELDS[name].measure if name in FIELDS else None, measure_named(heading.measure if heading else "")

    def printed(value: Any) -> Cell:
        if isinstance(value, datetime):
            return f"{value:%m-%d %H:%M}"
        if name in readout.LENGTHS:
            return readout.whole(value)
        if name == "section":
            return say(language, value.replace("_", "-"))
        if ours and theirs and value is not None and heading and heading.header != name:
            return round(float(Decimal(str(value)) * ours.scale / theirs.scale - theirs.offset), 3)
        return value

    distinct = {value: printed(value) for value in set(values)}
    return [distinct[value] for value in values]


def _notes(run: Run, pool: Pool, language: str) -> list[Cell]:
    """In words, since a printer may have no colours."""
    sections = run.tables["plan"]["section"].to_pylist()
    notes = [[say(language, "warm-up")] if section == "warm_up" else [] for section in sections]
    for row, breaches in slab_rows.row_breaches(run).items():
        notes[row] += [say(language, "BREACH")] if any(breach.hard for breach in breaches) else []
        notes[row] += dict.fromkeys(filter(None, (slab_rows.missed_time(pool, each, language) for each in breaches)))
    for row, (change, unit) in slab_rows.row_changes(run).items():
        word = say(language, "from unit {}" if change == "moved" else change, unit)
        notes[row] = [word] if change == "rolled" else [word, *notes[row]]
    return [("，" if language == "zh" else ", ").join(words) for words in notes]


def _width(header: str, values: set[Cell]) -> float:
    """A long header wraps between its words."""
    words = max(map(cells.text_width, header.split()), default=0)
    return min(_WIDEST, max(cells.column_width(values), 2 + min(words, _HEADER_WIDTH)))


def _notes_width(wanted: float, others: Sequence[float]) -> float:
    """Notes wrap rather than turn the page on its side, or run over to another."""
    wanted = max(wanted, _NOTES_WIDTH, _LEAST_WIDTH - sum(others))
    rooms = (cells.room_beside(others, page) for page in (cells.PORTRAIT, cells.LANDSCAPE))
    return next((min(wanted, room) for room in rooms if room >= _NOTES_WIDTH), wanted)


def _laid_out(
    run: Run, pool: Pool, language: str, columns: Sequence[Sequence[Cell]], slab_heights: Sequence[float]
) -> tuple[list[Row], dict[int, str], list[float], list[int]]:
    """The rows below the header, their marks and their heights, and those at which the units start."""
    rows: list[Row] = []
    marks, heights, starts = {}, [], []

    def add(row: Row, mark: str, height: float) -> None:
        marks[len(rows)] = mark
        rows.append((*row, *[None] * (len(columns) - len(row))))
        heights.append(height)

    slabs, slab_marks = list(zip(*columns, strict=True)), slab_rows.row_marks(run)
    tonnes, weighed = run.figures.weights, run.figures.weighed
    units = list(slab_rows.unit_rows(run))
    stops = deque(readout.stops(run))
    begins = run.tables["plan"]["start_at"].to_pylist() if stops else []
    for unit, own in units:
        starts.append(len(rows))
        totals = _totals([unit], sum(tonnes[own.start : own.stop]), weighed, language)
        add((f"{say(language, 'Unit {}', unit['unit'])} ({totals})",), "banner", 22)
        for row in own:
            while stops and stops[0].start <= begins[row]:
                stop = stops.popleft()
                text = f"{say(language, 'Stop')}: {_span(stop.start, stop.end, language)} {stop.name[:40]}"
                add((text.strip(),), "banner", _ROW_HEIGHT + 2)
            add(slabs[row], slab_marks.get(row, ""), slab_heights[row] if slab_heights else _ROW_HEIGHT)
    code = check_code(row[:-1] for row in rows)
    totals = _totals([unit for unit, _ in units], sum(tonnes), weighed, language)
    add((f"{say(language, 'In all')}: {totals}",), "banner", 22)
    if taken_out := changes.taken_out(run):
        add((f"{say(language, 'No longer in the plan')}:",), "banner", _ROW_HEIGHT + 2)
        for line in textwrap.wrap(", ".join(taken_out), _IDS_IN_A_LINE, break_on_hyphens=False):
            add((line,), "line", _ROW_HEIGHT)
    add((f"{say(language, 'Check code')} {code}",), "line", _ROW_HEIGHT)
    return rows, marks, heights, starts


def _totals(units: Sequence[Mapping[str, Any]], tonnes: Decimal | int, weighed: bool, language: str) -> str:
    def parts() -> Iterator[str]:
        slabs = sum(unit["slabs"] for unit in units)
        yield say(language, "1 slab" if slabs == 1 else "{} slabs", f"{slabs:,}")
        yield say(language, "{} t" if weighed else "about {} t", f"{tonnes:,.1f}" if weighed else f"{tonnes:,.0f}")
        yield say(language, "{} m", f"{readout.whole(sum(unit['length_m'] for unit in units)):,}")
        if "start_at" in units[0]:
            yield _span(units[0]["start_at"], units[-1]["end_at"], language)

    return " · ".join(parts())


def _span(start: datetime, end: datetime, language: str) -> str:
    until = f"{end:%H:%M}" if end.date() == start.date() else f"{end:%Y-%m-%d %H:%M}"
    return say(language, "{} to {}", f"{start:%Y-%m-%d %H:%M}", until)
