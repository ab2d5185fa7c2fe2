"""Timetables as CSV: Outlook's and Google's columns, in English, German and French, and plain ones."""

import csv
import io
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from unicodedata import normalize

from adaptation.errors import PrelectError
from api.timetable.dates import day_comes_first, moment, spans
from api.timetable.entries import Entry, Reading, Timetable, short, without_mark, zone_named

_COLUMNS = {
    "id": "id, uid, external id, event id, termin id",
    "title": "title, subject, summary, lecture, event, name, titel, betreff, thema, titre, objet, sujet, intitulé",
    "course": "course, module, course code, kurs, modul, veranstaltung, lehrveranstaltung, cours",
    "day": "date, start date, first date, datum, startdatum, beginnt am, date de début",
    "start": "start, starts at, begin, beginn, début, dtstart, start time, time, uhrzeit, zeit, von, startzeit, "
    "beginnt um, heure, heure de début",
    "zone": "zone, time zone, timezone, zeitzone, fuseau horaire",
    "lecturer": "lecturer, instructor, teacher, dozent, dozentin, lehrperson, enseignant",
    "language": "language, sprache, langue",
    "slides_url": "slides, slides url, folien",
    "status": "status, state, statut, état",
    "cancelled": "cancelled, canceled, abgesagt, entfällt, annulé",
    "all day": "all day event, all day, ganztägiges ereignis, journée entière",
    "repeat": "repeat, repeats, recurrence, frequency, rhythmus, wiederholung, récurrence",
    "until": "until, repeat until, last date, bis datum, letzter termin, jusqu'au",
    "except": "except, exceptions, außer, ausfall, sauf",
}
_ROLES = {name: role for role, names in _COLUMNS.items() for name in names.split(", ")}
_YES = {"true", "yes", "y", "1", "x", "wahr", "ja", "ein", "vrai", "oui"}
_CALLED_OFF = re.compile(r"cancel|abgesagt|storniert|entfällt|fällt aus|annul", re.IGNORECASE)
_REPEATS = {
    0: ", none, no, once, single, einzel, einzeltermin, nein, non",
    1: "daily, täglich, quotidien",
    7: "weekly, every week, wöchentlich, wöch., woch, hebdomadaire",
    14: "biweekly, fortnightly, every 2 weeks, every two weeks, every other week, every second week, 14-täglich, "
    "14-tägig, 14tägl, vierzehntägig, zweiwöchentlich, alle 2 Wochen, alle zwei Wochen, toutes les 2 semaines, "
    "toutes les deux semaines",
}
_SPELLING = re.compile(r"[\s.‐-–-]")
_DAYS = {_SPELLING.sub("", name.lower()): days for days, names in _REPEATS.items() for name in names.split(", ")}

_LONGEST_LIST = 5000  # characters

Row = dict[str, str]


def read_table(text: str, reading: Reading) -> Timetable:
    rows, timetable = _rows(text), Timetable()
    day_first = day_comes_first(
        (row.get(role, "") for _, row in rows for role in ("day", "start", "until", "except")), reading.dates
    )
    ids = [row["id"] for _, row in rows if row.get("id")]
    repeated = len(set(ids)) < len(ids)  # then they name courses, not lectures
    for number, row in rows:
        try:
            for entry in _entries(row, reading, day_first, repeated, timetable):
                if reading.window[0] <= entry.starts_at <= reading.window[1]:
                    timetable.add(entry)
        except PrelectError as error:
            raise PrelectError(f"line {number}: {error}") from None
    return timetable


def _rows(text: str) -> list[tuple[int, Row]]:
    """Each row below the header that says something, with its line number."""
    fault = "has no header with a title and a start; begin it with: title,course,start"
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            table = [(reader.line_num, [" ".join(cell.split()) for cell in cells]) for cells in reader]
        except csv.Error as error:
            fault = f"is not valid CSV ({error}); save the sheet again"
            continue
        for place, (_, header) in enumerate(table[:20]):
            roles = [
                _ROLES.get(re.sub(r"[\s_-]+", " ", name.lower().replace("’", "'")).strip("*: ")) for name in header
            ]
            if {"title", "course"} & set(roles) and {"day", "start"} & set(roles):
                rows = [
                    (number, _row(roles, cells))
                    for number, cells in table[place + 1 :]
                    if any(cells) and cells != header
                ]
                return [(number, row) for number, row in rows if row]
    raise PrelectError(f"the timetable {fault}")


def _row(roles: list[str | None], cells: list[str]) -> Row:
    """Of two columns for the same thing the first counts, but a date and a time may both be called the start."""
    row: Row = {}
    for role, cell in zip(roles, cells, strict=False):
        if role == "start" and "start" in row and "day" not in row:
            row["day"] = row.pop("start")
        if role and cell:
            row.setdefault(role, cell)
    return {} if cells[0].startswith("#") and len(row) < 2 else row


def _entries(row: Row, reading: Reading, day_first: bool, repeated: bool, timetable: Timetable) -> Iterator[Entry]:
    def read(day: str, time: str = "") -> tuple[datetime, bool]:
        try:
            return moment(day, time, day_first, zone_named(reading.zone) if reading.zone else None)
        except ValueError:
            raise PrelectError(f"“{f'{day} {time}'.strip()[:60]}” is no date; write it as 2027-03-01 10:15") from None

    title, marked = without_mark(row.get("title") or row.get("course", ""))
    when = [row[role] for role in ("day", "start") if role in row]
    start, timed = read(*when) if when else (None, False)
    if not start or not timed or row.get("all day", "").lower() in _YES:
        timetable.skipped.append(f"“{title[:80]}” has no time of day")
        return
    start = reading.placed(start, row.get("zone", ""))
    if (days := _DAYS.get(_SPELLING.sub("", normalize("NFKC", row.get("repeat", "")).lower()))) is None:
        raise PrelectError(f"the repeat “{row['repeat'][:40]}” is unknown; write daily, weekly or biweekly")
    if days and "until" not in row:
        raise PrelectError("a repeating lecture has no end; add a column until")
    cancelled = marked or row.get("cancelled", "").lower() in _YES or bool(_CALLED_OFF.search(row.get("status", "")))
    details: dict[str, str] = {
        role: row[role] for role in ("course", "lecturer", "language", "slides_url") if role in row
    }
    identified = "id" in row and not repeated
    series = row["id"] if identified else " ".join(filter(None, (row.get("id"), row.get("course"), title)))
    if not days:
        yield Entry(series, None if identified else start, title, start, cancelled, details)
        return
    if identified:
        timetable.whole.add(short(series))
    last = min(read(row["until"])[0].date(), reading.window[1].date())
    if len(row.get("except", "")) > _LONGEST_LIST:
        raise PrelectError(f"the dates left out take over {_LONGEST_LIST:,} characters; write them as ranges")
    try:
        left_out = list(spans(row.get("except", ""), day_first))
    except ValueError:
        raise PrelectError(
            f"“{row['except'][:60]}” is no list of dates; write it as 2027-03-08; 2027-03-22 to 2027-04-05"
        ) from None
    for count in range(max(0, (reading.window[0] - start).days // days), (last - start.date()).days // days + 1):
        time = start + timedelta(days=count * days)  # by the clock on the wall, across a change of summer time
        off = cancelled or any(first <= time.date() <= last for first, last in left_out)
        yield Entry(series, time, title, time, off, {"course": title} | details)
