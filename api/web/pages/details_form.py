"""Reading the form with a lecture's details. Each field comes with a hidden `was-` twin that holds what was shown."""

from datetime import UTC, datetime, tzinfo
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from starlette.datastructures import QueryParams

from api.service.edits import Edit
from api.service.errors import Invalid
from api.service.schemas import LectureUpdate, one_line

_BAD_START = "The start time is not understood. Write it as 2027-03-01T10:15."


def start_of(fields: QueryParams) -> datetime | None:
    """A form's start time, in the time zone that the browser's script names, or else in UTC."""
    return _time(fields.get("starts_at", ""), fields.get("zone", ""))


def edit_of(fields: QueryParams) -> Edit:
    """A field without its twin counts as having been empty."""
    shown, wanted = _values(fields, "was-"), _values(fields, "")
    shown["starts_at"], wanted["starts_at"] = _time(fields.get("was-starts_at", ""), ""), start_of(fields)
    if shown["starts_at"]:  # compared by the wall clock, since an hour comes twice when summer time ends
        shown["starts_at"] = shown["starts_at"].astimezone(_zone(fields.get("zone", "")))
    changed = [name for name in wanted if _on_the_clock(wanted[name]) != _on_the_clock(shown[name])]
    changed = [name for name in changed if name in fields or name == "local_only"]  # an unticked box is not sent
    if "title" in changed and not wanted["title"]:
        changed.remove("title")
    return Edit(
        LectureUpdate.model_validate({name: shown[name] for name in changed if f"was-{name}" in fields}),
        LectureUpdate.model_validate({name: wanted[name] for name in changed}),
    )


def _values(fields: QueryParams, prefix: str) -> dict[str, Any]:
    values: dict[str, Any] = {
        name: one_line(fields.get(prefix + name, "")) or None for name in ("title", "course", "language")
    }
    values["terms"] = list(filter(None, map(one_line, fields.get(f"{prefix}terms", "").splitlines())))
    values["local_only"] = bool(fields.get(f"{prefix}local_only"))
    return values


def _on_the_clock(value: Any) -> Any:
    return value.replace(tzinfo=None) if isinstance(value, datetime) else value


def _time(text: str, zone: str) -> datetime | None:
    try:
        time = datetime.fromisoformat(text).replace(tzinfo=_zone(zone)) if text else None
    except ValueError:
        raise Invalid(_BAD_START) from None
    return LectureUpdate(starts_at=time).starts_at


def _zone(name: str) -> tzinfo:
    try:
        return ZoneInfo(name) if name else UTC
    except (ValueError, OSError, ZoneInfoNotFoundError):
        raise Invalid(_BAD_START) from None
