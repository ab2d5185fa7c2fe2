"""Reading timetables, from iCalendar and CSV."""

from adaptation.errors import PrelectError
from adaptation.text.encoding import decode
from api.timetable.entries import Reading, Timetable

MOST_MEGABYTES = 10


def read_timetable(data: bytes, reading: Reading) -> Timetable:
    """The content tells the format."""
    from api.timetable.calendar import read_calendar, unfolded
    from api.timetable.table import read_table

    if len(data) > MOST_MEGABYTES << 20:
        raise PrelectError(f"the timetable is over {MOST_MEGABYTES} MB; export one term, or one faculty, at a time")
    text = None if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) else decode(unfolded(data))
    if not text or not text.strip():
        raise PrelectError("the timetable is empty or is not text; export it as iCalendar (.ics) or CSV")
    timetable = (read_calendar if "BEGIN:VCALENDAR" in text[:2000].upper() else read_table)(text, reading)
    if not timetable.entries:
        timetable.skipped.append(
            "everything, since no lecture is from {:%Y-%m-%d} to {:%Y-%m-%d}".format(*reading.window)
        )
    return timetable
