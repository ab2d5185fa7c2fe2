"""Dates as spreadsheets write them. What the grammar does not match raises ValueError; nothing is guessed."""

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta, tzinfo

from adaptation.errors import PrelectError
from api.timetable.clock import at_time

_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january januar jänner janvier janv",
            "feb february februar février févr",
            "mar march märz mär mrz mars",
            "apr april avril avr",
            "may mai",
            "jun june juni juin",
            "jul july juli juillet juil",
            "aug august août",
            "sep sept september septembre",
            "oct october oktober okt octobre",
            "nov november novembre",
            "dec december dezember dez décembre déc",
        ),
        1,
    )
    for name in names.split()
}
_WEEKDAYS = """monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun
    montag dienstag mittwoch donnerstag freitag samstag sonntag mo di mi do fr sa so
    lundi mardi mercredi jeudi vendredi samedi dimanche lun mar mer jeu ven sam dim""".split()
_WEEKDAY = rf"(?:{'|'.join(_WEEKDAYS)})\b\.?"
_MONTH, _YEAR, _TH = rf"(?P<m>{'|'.join(_MONTHS)})\b\.?", r"(?P<y>\d{4}|\d\d)(?![\d:])", r"(?:st|nd|rd|th|er)?"
_SLASHED = re.compile(rf"(?<![\d/])(?<!\d{{4}}-)(?P<a>\d\d?)(?P<mark>[/-])(?P<b>\d\d?)(?P=mark){_YEAR}(?!/)")
_FORMS = [
    re.compile(rf"(?:le )?(?:{_WEEKDAY},? (?:de[nr] |the )?)??(?:{form})(?: \({_WEEKDAY}\))?", re.IGNORECASE)
    for form in (
        r"(?P<y>\d{4})(?P<mark>[-/.])(?P<m>\d\d?)(?P=mark)(?P<d>\d\d?)(?!\d)",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)(?!\d)",
        r"(?P<y>\d{4})年(?P<m>\d\d?)月(?P<d>\d\d?)日",
        rf"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?{_YEAR}",
        rf"(?P<a>\d\d?)(?P<mark>[/-])(?P<b>\d\d?)(?P=mark){_YEAR}",
        rf"(?P<d>\d\d?){_TH}(?:\.? (?:of )?|[-./]){_MONTH}(?:,? |[-/]){_YEAR}",
        rf"{_MONTH} (?P<d>\d\d?){_TH},? (?P<y>\d{{4}})",
    )
]
_BEFORE_TIME = re.compile(r"T|(?:,| [-–|@])? (?:(?:at|from|um|von|à|de) )?", re.IGNORECASE)
_THROUGH = re.compile(r" ?(?:[-–—/]|--|\.\.\.?|to|until|through|bis|au) ?", re.IGNORECASE)
_AND = re.compile(r" ?[,;|&] ?(?:(?:and|und|et) )?| (?:(?:and|und|et) )?|$", re.IGNORECASE)
_SHORT_RANGE = re.compile(r"(?<![\d.])(\d\d?\.)(\d\d?\.)?( ?(?:[-–]|bis) ?\d\d?\.(\d\d?\.)(\d{4}))")  # 2.-16.11.2026
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


def day_comes_first(texts: Iterable[str], given: str) -> bool:
    """For the file's dates such as 03/04/2027. One with a day above 12 settles them all."""
    pairs = [(int(match["a"]), int(match["b"]), match[0]) for text in texts for match in _SLASHED.finditer(text)]
    orders = {first > 12 for first, second, _ in pairs if max(first, second) > 12}
    if len(orders) == 1 or given:
        return orders.pop() if len(orders) == 1 else given == "dmy"
    if unclear := [text for first, second, text in pairs if first != second]:
        raise PrelectError(
            f"the date {unclear[0]} could have its day or its month first; give the date order, dmy or mdy"
        )
    return True


def moment(day: str, time: str, day_first: bool, local: tzinfo | None = None) -> tuple[datetime, bool]:
    """And whether it has a time of day. A time may be a range, or stand in `day`. `local` explains abbreviations."""
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", day):  # a spreadsheet's count of days
        day = _counted(day).isoformat(" ", "minutes").removesuffix(" 00:00")
    if re.fullmatch(r"0[.,](?:\d{3,}|5|25|75)", time):
        time = f"{_counted(time):%H:%M}"
    start, rest = _leading_date(day, day_first)
    if time and re.fullmatch(r"(?i)(?:[ T](?:0?0:00(?::00)?|12:00(?::00)? AM))?", rest):
        rest = f" {time}"
    elif time and re.fullmatch(r"(?i)[ap]m|[A-Z]{3,4}", time):
        rest += f" {time}"
    elif time:
        raise ValueError
    if not rest:
        return start, False
    if not (gap := _BEFORE_TIME.match(rest)):
        raise ValueError
    try:
        return at_time(start, rest[gap.end() :], local, iso=gap[0] == "T"), True
    except (LookupError, OSError) as error:  # from a zone's name
        raise ValueError from error


def spans(text: str, day_first: bool) -> Iterator[tuple[date, date]]:
    """The first and last day of each date or range in a list."""
    text = _SHORT_RANGE.sub(lambda short: f"{short[1]}{short[2] or short[4]}{short[5]}{short[3]}", text)
    text = re.sub(r"(?<![\d.])\d{5}(?![\d.])", lambda count: f"{_counted(count[0]):%Y-%m-%d}", text)
    text = re.sub(r"(?i)\b(?:from|vom|du) |[ T]\d\d:\d\d(?::\d\d)?Z?", "", text)
    while text:
        first, text = last, _ = _leading_date(text, day_first)
        if through := _THROUGH.match(text):
            last, text = _leading_date(text[through.end() :], day_first)
        if last < first or not (gap := _AND.match(text)):
            raise ValueError
        yield first.date(), last.date()
        text = text[gap.end() :]


def _counted(days: str) -> datetime:
    return _SPREADSHEET_EPOCH + timedelta(minutes=round(float(days.replace(",", ".")) * 1440))


def _leading_date(text: str, day_first: bool) -> tuple[datetime, str]:
    """And what follows it."""
    if not (found := next(filter(None, (form.match(text) for form in _FORMS)), None)):
        raise ValueError
    parts = found.groupdict()
    if "a" in parts:
        parts["d"], parts["m"] = (parts["a"], parts["b"]) if day_first else (parts["b"], parts["a"])
    month = _MONTHS.get(parts["m"].lower()) or int(parts["m"])
    return datetime(int(parts["y"]) + 2000 * (len(parts["y"]) == 2), month, int(parts["d"])), text[found.end() :]
