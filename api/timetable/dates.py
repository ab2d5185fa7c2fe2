"""Dates and times as spreadsheets and calendars write them."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from dateutil import parser

from adaptation.errors import PrelectError

_SLASHED = re.compile(r"(?<![\d/-])(\d\d?)[/-](\d\d?)[/-](?:\d{4}|\d\d)(?![\d/])")
_DOTTED = re.compile(r"(?<![\d.])(\d\d?)\. ?(\d\d?)\. ?(\d{4}|\d\d)(?!\d)")
_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4})[/.](\d\d?)[/.](\d\d?)")
_RANGE = re.compile(
    r"(?<=\d)(\s*(?:[ap]m|uhr|h)?)(?:\s*(?:–|\bbis\b|\bto\b|à)\s*|\s+-\s+)\d\d?[:.h]\d\d.*$|^(\d\d?[:.h]\d\d)-\d\d?[:.h]\d\d.*$",
    re.IGNORECASE,
)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


class _Names(parser.parserinfo):
    """English, German and French."""

    MONTHS = [  # noqa: RUF012
        tuple(names.split())  # type: ignore[misc]
        for names in (
            "Jan January Januar Jänner janvier janv",
            "Feb February Februar février févr",
            "Mar March März Mär Mrz mars",
            "Apr April avril avr",
            "May Mai",
            "Jun June Juni juin",
            "Jul July Juli juillet juil",
            "Aug August août",
            "Sep Sept September septembre",
            "Oct October Oktober Okt octobre",
            "Nov November novembre",
            "Dec December Dezember Dez décembre déc",
        )
    ]
    JUMP = [  # noqa: RUF012
        *parser.parserinfo.JUMP,
        *"uhr um le à mo di mi do fr sa so montag dienstag mittwoch donnerstag freitag samstag sonntag".split(),
        *"lundi mardi mercredi jeudi vendredi samedi dimanche lun mer jeu ven sam dim".split(),
    ]


def day_comes_first(texts: Iterable[str], given: str) -> bool:
    """For the file's dates such as 03/04/2027. One with a day above 12 settles them all."""
    pairs = [(int(match[1]), int(match[2]), match[0]) for text in texts if (match := _SLASHED.search(text))]
    orders = {first > 12 for first, second, _ in pairs if max(first, second) > 12}
    if len(orders) == 1 or given:
        return orders.pop() if len(orders) == 1 else given == "dmy"
    if unclear := [text for first, second, text in pairs if first != second]:
        raise PrelectError(
            f"the date {unclear[0]} could have its day or its month first; give the date order, dmy or mdy"
        )
    return True


def moment(day: str, time: str, day_first: bool) -> tuple[datetime, bool]:
    """And whether it has a time of day. A time may be a range, or stand in `day`. Raises ValueError."""
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", day):  # a spreadsheet's count of days
        serial = float(day.replace(",", "."))
        day = f"{_SPREADSHEET_EPOCH + timedelta(minutes=round(serial * 1440)):%Y-%m-%d %H:%M}"
    day = _YEAR_FIRST.sub(r"\1-\2-\3", _DOTTED.sub(lambda match: _iso(match[3], match[2], match[1]), day))
    day = _SLASHED.sub(
        lambda match: _iso(re.split("[/-]", match[0])[2], *match.groups()[:: -1 if day_first else 1]), day
    )
    if time:
        day = re.sub(r"[ T]00:00(?::00)?$", "", day)
    text = f"{_RANGE.sub(_opening, day)} {_RANGE.sub(_opening, time)}"
    text = re.sub(
        r"(?i)(?<![\d.:-])(\d\d?)(?:[.h](\d\d)(?![\d.])| ?(?:h|uhr)\b)",
        lambda match: f"{match[1]}:{match[2] or '00'}",
        text,
    )
    try:
        first, second = (
            parser.parse(text, _Names(), default=datetime(year, 1, year - 1999, year - 2000), tzinfos=_zone)
            for year in (2000, 2001)
        )
    except OverflowError as error:
        raise ValueError from error
    if first.date() != second.date():
        raise ValueError
    return first, first.hour == second.hour


def _opening(match: re.Match[str]) -> str:
    return match[1] or match[2] or ""


def _iso(year: str, month: str, day: str) -> str:
    return datetime(int(year) + 2000 * (len(year) == 2), int(month), int(day)).strftime("%Y-%m-%d")


def _zone(name: str | None, offset: int | None) -> int | None:
    """An abbreviation such as CST means different zones in different countries."""
    if name and offset is None:
        raise ValueError
    return offset
