"""iCalendar (RFC 5545), with its repeats, exceptions and cancellations."""

import re
import warnings
from collections import Counter
from datetime import date, datetime, timedelta
from typing import Any

import icalendar
import recurring_ical_events

from adaptation.errors import PrelectError, Unreadable
from adaptation.support.isolation import isolated
from api.timetable.entries import Entry, Reading, Timetable, short, without_mark, zone_named

_RATES = {"DAILY", "WEEKLY", "MONTHLY", "YEARLY"}
_SECONDS, _SECONDS_A_MEGABYTE, _MEMORY = 10, 15, 2 << 30
_TIMES = "repeat", "starts_at"
_OLDEST = timedelta(days=30 * 365)  # of a series' start; every repeat since then has to be counted


def unfolded(data: bytes) -> bytes:
    """Some programs fold a line in the middle of a character, so this comes before decoding."""
    return re.sub(rb"(?<=[\x80-\xff])\r?\n[ \t](?=[\x80-\xbf])", b"", data)


def read_calendar(text: str, reading: Reading) -> Timetable:
    """In a process of its own, since a rule that never matches is searched for until the year 9999."""
    seconds, options = _SECONDS + _SECONDS_A_MEGABYTE * len(text) / 1e6, vars(reading) | {"now": str(reading.now)}
    try:
        found = isolated(_as_json, text.encode(errors="replace"), seconds, _MEMORY, **options)
    except Unreadable as fault:
        raise PrelectError(
            f"the calendar {fault.cause}; look for a series whose rule never comes true, or export less of it"
        ) from None
    if "error" in found:
        raise PrelectError(found["error"])
    timetable = Timetable(whole=set(found["whole"]), skipped=found["skipped"])
    for fields in found["entries"]:
        times = {name: fields[name] and datetime.fromisoformat(fields[name]) for name in _TIMES}
        timetable.add(Entry(**(fields | times)))
    return timetable


def _as_json(data: bytes, zone: str, dates: str, now: str) -> dict[str, Any]:
    try:
        timetable = _parse(data.decode(), Reading(zone, dates, datetime.fromisoformat(now)))
    except PrelectError as error:
        return {"error": str(error)}
    entries = [
        fields | {name: fields[name] and fields[name].isoformat() for name in _TIMES}
        for fields in map(vars, timetable.entries.values())
    ]
    return {"entries": entries, "whole": list(timetable.whole), "skipped": timetable.skipped}


def _parse(text: str, reading: Reading) -> Timetable:
    timetable = Timetable()
    text = re.sub(r"(?m)(?<![ \t])[ \t]+$(?!\n[ \t])", "", text)  # before a fold, a space is part of the value
    if not text.strip().upper().endswith("END:VCALENDAR"):
        raise PrelectError("the calendar is cut short; export or download it again")
    try:
        with warnings.catch_warnings(action="ignore"):
            for calendar in icalendar.Calendar.from_ical(
                text[text.upper().index("BEGIN:VCALENDAR") :].encode(), multiple=True
            ):
                _read(calendar, reading, timetable)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        cause = " ".join(str(error).split())[:120]
        raise PrelectError(f"the calendar is damaged ({cause}); export it again") from None
    return timetable


def _read(calendar: Any, reading: Reading, timetable: Timetable) -> None:
    events = [event for event in calendar.walk("VEVENT") if _usable(event, reading, timetable)]
    calendar.subcomponents = [part for part in calendar.subcomponents if part.name == "VTIMEZONE"] + events
    withdrawn = str(calendar.get("METHOD", "")).upper() == "CANCEL"
    repeating = {str(event["UID"]) for event in events if {"RRULE", "RDATE", "RECURRENCE-ID"} & event.keys()}
    timetable.whole |= {short(str(event["UID"])) for event in events if "RECURRENCE-ID" not in event}
    titles = Counter(without_mark(str(event.get("SUMMARY", "")))[0] for event in events)
    courses = {
        str(event["UID"]): without_mark(str(event.get("SUMMARY", "")))[0] for event in events if "RRULE" in event
    }
    zone, (start, end) = str(calendar.get("X-WR-TIMEZONE", "")), reading.window
    for event in recurring_ical_events.of(calendar).after(start):
        if not isinstance(event.start, datetime):
            continue
        if (starts_at := reading.placed(event.start, zone)) > end:
            break
        series, (title, marked) = str(event["UID"]), without_mark(str(event.get("SUMMARY", "")))
        planned = event["RECURRENCE-ID"].dt if "RECURRENCE-ID" in event else event.start
        planned = planned if isinstance(planned, datetime) else datetime.combine(planned, event.start.timetz())
        details = {"course": courses.get(series, title)} if series in courses or titles[title] > 1 else {}
        if organizer := re.fullmatch(r"(?i)mailto:(\S+)", str(event.get("ORGANIZER", ""))):
            details["lecturer"] = organizer[1]
        cancelled = withdrawn or marked or str(event.get("STATUS", "")).upper() == "CANCELLED"
        timetable.add(
            Entry(
                series,
                reading.placed(planned, zone) if series in repeating else None,
                title,
                starts_at,
                cancelled,
                details,
            )
        )


def _usable(event: Any, reading: Reading, timetable: Timetable) -> bool:
    """Whatever would make a lecture start at a wrong time is refused; what is no lecture is skipped."""
    title = str(event.get("SUMMARY", "an event"))[:80]
    if broken := [name for name, _ in event.errors if name in ("DTSTART", "RRULE", "RDATE", "EXDATE", "RECURRENCE-ID")]:
        raise ValueError(f"the {broken[0]} of “{title}” cannot be read")
    if "DTSTART" not in event and "RECURRENCE-ID" in event:  # as a cancellation may have it
        event["DTSTART"] = event["RECURRENCE-ID"]
    start: date | None = event["DTSTART"].dt if "DTSTART" in event else None
    if not isinstance(start, datetime):
        timetable.skipped.append(f"“{title}” has no time of day")
        return False
    if not start.tzinfo and (name := event["DTSTART"].params.get("TZID")):
        zone_named(reading.zone or name)  # a zone that the file does not define counts as the one given
    rules = event.get("RRULE", [])
    for rule in rules if isinstance(rules, list) else [rules]:
        crowded = any(
            len(rule.get(part, ())) > most for part, most in (("BYHOUR", 12), ("BYMINUTE", 1), ("BYSECOND", 1))
        )
        if crowded or not _RATES.issuperset(rule.get("FREQ", ["?"])) or rule.get("INTERVAL", [1])[0] < 1:
            raise PrelectError(f"“{title}” repeats too often for a lecture; remove it from the calendar")
        if start.replace(tzinfo=None) < reading.now.replace(tzinfo=None) - _OLDEST:
            raise PrelectError(f"“{title}” has repeated since {start.year}; give the series a later start")
    if "UID" not in event:
        event["UID"] = f"{title} {start:%Y-%m-%dT%H:%M}"
    return True
