"""Dates and times as people write them. Nothing is guessed: 01/02/2022 is read only in an order that is given."""

import re
import unicodedata
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from hotroll.model.clock import to_the_second

DateOrder = Literal["dmy", "mdy", "ymd"]
DATE_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
EXAMPLE = "2022-01-02 06:00"

SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "秒"), 1),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "分", "分钟"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "小时"), 3600),
}

_MONTHS = "january february march april may june july august september october november december"
_MONTH = {name[:end]: number for number, name in enumerate(_MONTHS.split(), 1) for end in (3, 4, None)}
_DATES = [
    re.compile(pattern + r"(?P<rest>.*)", re.ASCII)
    for pattern in (
        r"(?P<y>\d{4}) ?[-/.年] ?(?P<m>\d\d?) ?[-/.月] ?(?P<d>\d\d?)(?!\d)[日号.]?",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",
        r"(?P<a>\d\d?)[-/.] ?(?P<b>\d\d?)[-/.] ?(?P<y>\d{4}|\d\d?)(?!\d)",
        r"(?P<d>\d\d?)[-/. ]*(?P<m>[a-z]{3,9})[-/., ]*(?P<y>\d{4}|\d\d)(?!\d|:\d\d$)",
        r"(?P<m>[a-z]{3,9})[-/. ]*(?P<d>\d\d?)[-/, ]+(?P<y>\d{4})(?!\d)",
    )
]
_OF_DAY = re.compile(
    r"[ ,t_:-]*(?P<before>上午|下午)? ?"
    r"(?:(?P<h>\d\d?)[:.时時点](?:(?P<m>\d\d?)(?:[:.分](?:(?P<s>\d\d?)(?:[.,](?P<part>\d+))?秒?)?)?)?"
    r"|(?P<packed>\d{4}|\d{6})|(?P<hour>\d\d?(?= ?[ap])|(?<=t)\d\d))"
    r" ?(?P<after>[ap]\.?m\.?)?"
    r" ?(?P<utc>z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<hours>[01]?\d):?(?P<minutes>[0-5]\d)?)?",
    re.ASCII,
)


class WrittenTime(NamedTuple):
    readings: dict[DateOrder | None, datetime]  # by the order that each needs; under None if the text settles it
    offset: timedelta | None  # from UTC, if it states one
    date_only: bool


def parse_time(text: str) -> WrittenTime | None:
    """None where `text` is no date in any order. A date alone is the start of its day."""
    text = " ".join(unicodedata.normalize("NFKC", text[:80]).casefold().removeprefix("'").split())
    text = re.sub(r"^(\d{8,14})\.0+$", r"\1", text)  # pandas writes a column of numbers so if it has a blank
    date = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
    if date is None:
        return None
    of_day = _OF_DAY.fullmatch(date["rest"])
    since_midnight = _since_midnight(of_day) if of_day else None if date["rest"] else timedelta()
    if since_midnight is None:
        return None
    readings = {}
    for order, (year, month, day) in _orders(date.groupdict()).items():
        try:
            midnight = datetime(int(year) + 2000 * (len(year) < 4), _MONTH.get(month) or int(month), int(day))
            readings[order] = to_the_second(midnight + since_midnight)
        except (ValueError, OverflowError):
            continue
    return WrittenTime(readings, _offset(of_day) if of_day else None, not of_day) if readings else None


def zone_name(offset: timedelta | None) -> str:
    if offset is None:
        return "no time zone"
    hours, minutes = divmod(abs(offset) // timedelta(minutes=1), 60)
    return f"{'-' if offset < timedelta() else '+'}{hours:02}:{minutes:02}"


def _orders(date: dict[str, str]) -> dict[DateOrder | None, tuple[str, str, str]]:
    if "a" not in date:
        return {None: (date["y"], date["m"], date["d"])}
    a, b, last = date["a"], date["b"], date["y"]
    orders: dict[DateOrder | None, tuple[str, str, str]] = {"ymd": (a, b, last)} if len(last) < 4 else {}
    if len(last) > 1:
        orders["dmy"], orders["mdy"] = (last, b, a), (last, a, b)
    return orders


def _since_midnight(found: re.Match[str]) -> timedelta | None:
    packed = found["packed"] or ""
    parts = (found["h"] or found["hour"] or packed[:2], found["m"] or packed[2:4], found["s"] or packed[4:])
    hours, minutes, seconds = (int(part or 0) for part in parts)
    if half := found["before"] or found["after"]:
        afternoon = half[0] in "p下"
        if hours > 12 and not afternoon:
            return None
        hours = hours if hours > 12 else hours % 12 + 12 * afternoon
    span = timedelta(hours=hours, minutes=minutes, seconds=seconds + float(f"0.{(found['part'] or '0')[:6]}"))
    return span if minutes < 60 and seconds < 60 and span <= timedelta(hours=24) else None


def _offset(found: re.Match[str]) -> timedelta | None:
    if found["sign"]:
        return int(f"{found['sign']}1") * timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
    return timedelta() if found["utc"] else None
