"""Times of day and their ranges. What the grammar does not match raises ValueError; nothing is guessed."""

import re
from datetime import datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

_CLOCK = r"(\d\d?)(?:[:.h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?|(?<=\d\d)(\d\d)(\d\d)?)? ?(?:([ap])\.? ?m\b\.?|uhr|hrs?\.?|h)?"
_TO = r" ?(?:[-–—−]|to|until|till|bis|à) ?"
_TIME = re.compile(rf"{_CLOCK}(?:{_TO}{_CLOCK})?,? ?(?:\(?([cs])\.? ?t\b\.?\)?)? ?(?:uhr)?", re.IGNORECASE)
_OFFSET = r"([+−-])(\d\d?)(?::?(\d\d))?"
_NAMED_ZONE = re.compile(rf"(?<=[\d ])\(?(?:(Z|UTC|GMT)(?: ?{_OFFSET})?|([A-Z]{{3,4}})|([A-Z]\w+/[\w/+-]+))\)?$")
_LONGEST_RANGE = 4  # hours, for one whose end is written on a 12-hour clock
# Those that mean the same everywhere, each with its hours and a zone that uses it. CST, IST and BST do not.
_ABBREVIATIONS = {
    name: (hours + summer, zone)
    for hours, zone, winter, summers in (
        (0, "Europe/Lisbon", "WET WEZ", "WEST WESZ"),
        (1, "Europe/Berlin", "CET MEZ", "CEST MESZ"),
        (2, "Europe/Helsinki", "EET OEZ", "EEST OESZ"),
        (-5, "America/New_York", "EST", "EDT"),
        (-7, "America/Denver", "MST", "MDT"),
        (-8, "America/Los_Angeles", "PST", "PDT"),
        (9, "Asia/Tokyo", "JST", ""),
        (10, "Australia/Sydney", "AEST", "AEDT"),
        (12, "Pacific/Auckland", "NZST", "NZDT"),
    )
    for summer, names in enumerate((winter, summers))
    for name in names.split()
}


def at_time(day: datetime, text: str, local: tzinfo | None, iso: bool = False) -> datetime:
    """The day at this time, or at this range's start. `iso` says that a T stood before it, as in ISO 8601."""
    text = re.sub(r"(?i)\b(?:12 )?(?:noon|midday)\b", "12:00 pm", text)
    if (named := _NAMED_ZONE.search(text)) and named[0] not in ("UHR", "HRS"):
        start = at_time(day, text[: named.start()].strip(), None)
        if start.tzinfo:
            raise ValueError
        zone = ZoneInfo(named[6]) if named[6] else abbreviated_zone(named[5], start, local) if named[5] else None
        return start.replace(tzinfo=zone or _fixed(*named.groups()[1:4]))
    if (offset := re.search(rf" ?{_OFFSET}$", text)) and _is_offset(text[: offset.start()], offset, iso):
        return at_time(day, text[: offset.start()], None).replace(tzinfo=_fixed(*offset.groups()))
    if not (found := _TIME.fullmatch(text)):
        raise ValueError
    first, last, quarter = found.groups()[:6], found.groups()[6:12], found[13]
    begin = _clock(first, first[5])
    if last[0]:
        end = _clock(last, last[5])
        if last[5] and not first[5] and begin.hour <= 12:  # "2:00-3:30 PM", "11-1 PM"
            begin = max((each for each in (_clock(first, "a"), _clock(first, "p")) if each < end), default=end)
        if end <= begin and not 0 < (end.hour + 12 - begin.hour) <= _LONGEST_RANGE and begin.hour < 18:
            raise ValueError
    late = quarter in ("c", "C") and not begin.minute  # cum tempore
    return datetime.combine(day, begin) + timedelta(minutes=15 * late)


def abbreviated_zone(name: str, when: datetime, local: tzinfo | None) -> tzinfo:
    """A zone that follows summer time where the abbreviation is in season, so that repeats keep their hour."""
    if local and when.replace(tzinfo=local).tzname() == name:
        return local
    if name not in _ABBREVIATIONS:
        raise ValueError
    offset, zone = timedelta(hours=_ABBREVIATIONS[name][0]), ZoneInfo(_ABBREVIATIONS[name][1])
    return zone if zone.utcoffset(when) == offset and name != "MST" else timezone(offset)  # Arizona keeps MST all year


def _is_offset(before: str, offset: re.Match[str], iso: bool) -> bool:
    """A minus also makes a range, as in 10:15-11:45. It is an offset only where the text cannot be one."""
    sign, hours, minutes = offset.groups()
    if sign == "+" or iso:
        return True
    start = re.fullmatch(r"(\d\d):\d\d(:\d\d(?:\.\d+)?)?", before)
    if not start or len(hours) < 2 or not minutes or (before.count(":") == 2 and offset[0].count(":") > 1):
        return False
    return bool(start[2]) or (int(hours) < int(start[1]) < 18 and int(hours) + 12 - int(start[1]) > _LONGEST_RANGE)


def _fixed(sign: str | None, hours: str | None, minutes: str | None) -> timezone:
    if int(hours or 0) > 14 or int(minutes or 0) not in (0, 30, 45):
        raise ValueError
    return timezone(timedelta(hours=int(hours or 0), minutes=int(minutes or 0)) * (1 if sign == "+" else -1))


def _clock(parts: tuple[str | None, ...], half: str | None) -> time:
    hour, minute, second = int(parts[0] or 0), int(parts[1] or parts[3] or 0), int(parts[2] or parts[4] or 0)
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half in "pP")
    elif half in ("a", "A"):
        raise ValueError
    return time(23, 59) if (hour, minute) == (24, 0) else time(hour, minute, second)
