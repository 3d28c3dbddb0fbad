"""HTML building blocks. Every piece of text is escaped here, and nowhere else is HTML put together from text."""

import json
from collections.abc import Iterable, Mapping
from functools import cache
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from hotroll.io.report.readout import Cell, Figure, Listing
from hotroll.model.wording import shown

MAX_ROWS = 5_000
"""A longer table would slow the page down; the files beside the page have every row."""

_CHARTS = ("common.js", "coffins.js", "timeline.js")
_ROWS_IN_VIEW = 10  # beyond this a table may scroll, which is easily missed


def page(title: str, verdict: str, good: bool, sections: Mapping[str, str], script: str, data: Any) -> str:
    """The whole file. `sections` are HTML by heading, and `script` is the asset that draws `data` into them."""
    anchors = {heading: heading.lower().replace(" ", "-") for heading in sections}
    return Template(_asset("page.html")).substitute(
        title=escape(title),
        verdict=escape(verdict),
        mood="good" if good else "bad",
        links="".join(f'<a href="#{anchor}">{escape(heading)}</a>' for heading, anchor in anchors.items()),
        sections="\n".join(
            f'<section id="{anchors[heading]}"><h2>{escape(heading)}</h2>{body}</section>'
            for heading, body in sections.items()
        ),
        style=_asset("page.css"),
        data=json.dumps(data, ensure_ascii=False, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        plotly=_plotly(),
        script="".join(map(_asset, (*_CHARTS, "page.js", script))),
    )


def cards(figures: Iterable[Figure]) -> str:
    card = "<div><dt>{}</dt><dd><b>{}</b>{}</dd></div>"
    items = (card.format(escape(figure.label), escape(shown(figure.value)), escape(figure.note)) for figure in figures)
    return f'<dl class="cards">{"".join(items)}</dl>'


def table(listing: Listing, links: str = "") -> str:
    """With `links`, a number in the first column leads to the element `links`-number."""
    rows = listing.rows[:MAX_ROWS]
    numeric = {i for row in rows for i, cell in enumerate(row) if isinstance(cell, int | float)}

    def cell(tag: str, column: int, value: Cell) -> str:
        text = escape(shown(value))
        if links and column == 0 and isinstance(value, int):
            text = f'<a href="#{links}-{value}">{text}</a>'
        return f"<{tag}{' class=n' * (column in numeric)}>{text}</{tag}>"

    head = "".join(cell("th", i, header) for i, header in enumerate(listing.headers))
    body = "".join(
        f'<tr class="{listing.marks.get(r, "")}">{"".join(cell("td", i, value) for i, value in enumerate(row))}</tr>'
        for r, row in enumerate(rows)
    )
    count = len(listing.rows)
    extent = f"{count:,} rows in all." if count > _ROWS_IN_VIEW else ""
    if count > MAX_ROWS:
        extent = f"The first {MAX_ROWS:,} of {count:,} rows; the files beside this page have them all."
    notes = note(listing.note) + note(extent)
    return f'<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>{notes}'


def note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>' if text else ""


def slot(name: str) -> str:
    """A place for the script to draw in."""
    return f'<div id="{name}"></div>'


def columns(panels: Mapping[str, str]) -> str:
    """HTML side by side, by heading."""
    items = (f"<div><h3>{escape(heading)}</h3>{body}</div>" for heading, body in panels.items())
    return f'<div class="columns">{"".join(items)}</div>'


@cache
def _asset(name: str) -> str:
    return (files("hotroll.io.report") / "assets" / name).read_text(encoding="utf-8")


def _plotly() -> str:
    return (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
