"""What a timetable says, whatever its format."""

import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from adaptation.errors import PrelectError
from api.timetable.clock import abbreviated_zone

MOST_ENTRIES = 20_000
_PAST, _FUTURE = timedelta(days=1), timedelta(days=400)
# Outlook and campus systems mark a cancellation in the title.
_CALLED_OFF = re.compile(
    r"[\[(]?(cancell?ed|abgesagt|storniert|entfällt|fällt aus|annulée?)\s*[\]):–-]\s*", re.IGNORECASE
)


@dataclass(frozen=True)
class Reading:
    """What a file may leave open."""

    zone: str = ""  # of times that name none
    dates: str = ""  # "dmy" or "mdy", for dates such as 03/04/2027
    now: datetime = field(default_factory=lambda: datetime.now(UTC))

    def __post_init__(self) -> None:
        if self.dates not in ("", "dmy", "mdy"):
            raise PrelectError(f"the date order {self.dates!r} is unknown; use dmy or mdy")
        if self.zone:
            zone_named(self.zone)

    @property
    def window(self) -> tuple[datetime, datetime]:
        """Lectures outside it are left out, which also ends an endless series."""
        return self.now - _PAST, self.now + _FUTURE

    def placed(self, time: datetime, zone: str = "") -> datetime:
        if time.tzinfo:
            return time
        if not (zone or self.zone):
            raise PrelectError(
                f"the time {time:%Y-%m-%d %H:%M} names no time zone; give the zone, such as Europe/Berlin"
            )
        with suppress(ValueError):
            return time.replace(tzinfo=abbreviated_zone(zone if zone.endswith(("ST", "DT", "Z")) else "", time, None))
        return time.replace(tzinfo=zone_named(zone or self.zone))


def zone_named(name: str) -> tzinfo:
    from icalendar.timezone.windows_to_olson import WINDOWS_TO_OLSON

    try:
        return ZoneInfo(WINDOWS_TO_OLSON.get(name, name))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise PrelectError(f"the time zone {name[:60]!r} is unknown; use a name such as Europe/Berlin") from None


@dataclass(frozen=True)
class Entry:
    series: str  # the event's own id, which its repeats share
    repeat: datetime | None  # when this one of them was first planned
    title: str
    starts_at: datetime
    cancelled: bool = False
    details: dict[str, str] = field(default_factory=dict)  # of `course`, `lecturer`, `language` and `slides_url`

    @property
    def external_id(self) -> str:
        return short(self.series) + (f"/{self.repeat.astimezone(UTC):%Y%m%dT%H%M%SZ}" if self.repeat else "")


def short(name: str) -> str:
    """As it is, if it fits into an external id."""
    return (
        name
        if len(name) <= 250 and name.isprintable() and name == " ".join(name.split())
        else hashlib.sha256(name.encode()).hexdigest()[:32]
    )


def without_mark(title: str) -> tuple[str, bool]:
    """A title, and whether it says that the lecture is cancelled."""
    mark = _CALLED_OFF.match(title)
    return (title[mark.end() :] if mark else title).strip() or "Untitled lecture", bool(mark)


@dataclass
class Timetable:
    entries: dict[str, Entry] = field(default_factory=dict)  # by external id
    whole: set[str] = field(default_factory=set)  # series whose every coming repeat is among the entries
    skipped: list[str] = field(default_factory=list)  # what was left out, and why

    def add(self, entry: Entry) -> None:
        self.entries[entry.external_id] = entry
        if len(self.entries) > MOST_ENTRIES:
            raise PrelectError(f"the timetable has over {MOST_ENTRIES:,} coming lectures; import it in parts")
