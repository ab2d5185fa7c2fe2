"""Bringing lectures in line with a timetable. Importing the same one again changes nothing."""

import re
import time

from pydantic import BaseModel, Field, ValidationError
from sqlalchemy import select

from adaptation.errors import PrelectError
from api.service import lectures
from api.service.access import User
from api.service.core import Service
from api.service.errors import Invalid
from api.service.schemas import LectureCreate, LectureUpdate
from api.timetable import read_timetable
from api.timetable.entries import Entry, Reading
from storage.tables import Lecture

_REPEAT = re.compile(r"/\d{8}T\d{6}Z$")


class Imported(BaseModel):
    created: int = 0
    changed: int = 0
    cancelled: int = 0
    unchanged: int = 0
    skipped: list[str] = Field(default=[], description="What is no lecture, and why; at most 100.")

    def __str__(self) -> str:
        return ", ".join(f"{getattr(self, name):,} {name}" for name in ("created", "changed", "cancelled", "unchanged"))


def import_timetable(service: Service, user: User, data: bytes, zone: str, dates: str, dry_run: bool) -> Imported:
    """The whole file is checked first. A coming repeat that its series no longer has is cancelled."""
    try:
        timetable = read_timetable(data, Reading(zone, dates))
    except PrelectError as error:
        cause, _, remedy = str(error).rpartition("; ")
        raise Invalid(f"Nothing was imported: {cause}. {remedy[:1].upper()}{remedy[1:]}.") from None
    wanted = {name: _checked(service, entry) for name, entry in timetable.entries.items()}
    with service.database.read() as session:
        own = session.scalars(select(Lecture).where(Lecture.owner == user.owner, Lecture.external_id.is_not(None)))
        known = {lecture.external_id or "": lecture for lecture in own}

    result, changes = Imported(skipped=timetable.skipped[:100]), {}
    for name, lecture in known.items():
        gone = (
            name not in wanted and _REPEAT.sub("", name) in timetable.whole and (lecture.starts_at or 0) > time.time()
        )
        if (gone or (name in wanted and timetable.entries[name].cancelled)) and not lecture.cancelled:
            changes[lecture.id] = LectureUpdate(cancelled=True)
            result.cancelled += 1
        elif name in wanted and not timetable.entries[name].cancelled and _differs(lecture, wanted[name]):
            changes[lecture.id] = LectureUpdate(
                **wanted[name].model_dump(exclude_unset=True, exclude={"external_id"}), cancelled=False
            )
            result.changed += 1
        else:
            result.unchanged += name in wanted
    new = [given for name, given in wanted.items() if name not in known and not timetable.entries[name].cancelled]
    result.created = len(new)
    if not dry_run:
        for lecture_id, change in changes.items():
            lectures.change(service, user, lecture_id, change)
        for given in new:
            lectures.create(service, user, given)
    return result


def _checked(service: Service, entry: Entry) -> LectureCreate:
    details = {name: value if name == "slides_url" else value[:300] for name, value in entry.details.items()}
    fields = {"external_id": entry.external_id, "title": entry.title[:300], "starts_at": entry.starts_at}
    try:
        given = LectureCreate.model_validate(fields | details)
        if given.slides_url:
            lectures.check_address(service, "slides_url", given.slides_url)
    except ValidationError as error:
        cause = "{loc[0]}: {msg}.".format_map(error.errors()[0]).replace("Value error, ", "")
    except Invalid as error:
        cause = str(error)
    else:
        return given
    raise Invalid(f"Nothing was imported. “{entry.title[:80]}”, {cause}")


def _differs(lecture: Lecture, given: LectureCreate) -> bool:
    values = given.model_dump(exclude_unset=True) | {"starts_at": given.starts_at and given.starts_at.timestamp()}
    if given.lecturer:
        values["lecturer"] = given.lecturer.lower()
    return lecture.cancelled or any(getattr(lecture, name) != value for name, value in values.items())
