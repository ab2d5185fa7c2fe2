"""What a lecture's students may see after it. Everything here is refused unless it is published."""

from collections.abc import Sequence

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from api.service.core import Service
from api.service.errors import NotFound
from api.service.search import visible_to_students
from storage import lectures
from storage.tables import Job, Lecture, Recording

_DAY = 86_400
UNPUBLISHED = "This lecture's recording is not published."


def is_published(lecture: Lecture) -> bool:
    return lecture.published and not lecture.cancelled


def published_recordings(session: Session, lecture: Lecture) -> list[Recording]:
    """Oldest first."""
    found = lectures.recordings(session, lecture)[::-1] if is_published(lecture) else ()
    return [recording for recording in found if recording.state == "ready" and lectures.has_lines(session, recording)]


def find_published(session: Session, lecture: Lecture, recording_id: str | None) -> Recording:
    """Without an id, the latest."""
    found = [each for each in published_recordings(session, lecture) if recording_id in (None, each.id)]
    if not found:
        raise NotFound(UNPUBLISHED)
    return found[-1]


def course_lectures(session: Session, lecture: Lecture) -> Sequence[Lecture]:
    """The published ones, in the order in which they were given."""
    if not is_published(lecture):
        raise NotFound(UNPUBLISHED)
    when = func.coalesce(Lecture.starts_at, Lecture.created_at)
    return session.scalars(select(Lecture).where(visible_to_students(lecture)).order_by(when)).all()


def deletions(service: Service, session: Session, lecture: Lecture, recording: Recording | None) -> dict[str, float]:
    """When the retention rules will delete the `lecture`, and the recording's `sound`, as things stand."""
    config, dates = service.config, {}
    if config.retention_days:
        latest = (
            session.scalar(select(func.max(table.created_at)).where(table.lecture_id == lecture.id, *counted)) or 0
            for table, *counted in ((Job, Job.kind != "voice"), (Recording,))
        )
        dates["lecture"] = max(lecture.created_at, lecture.starts_at or 0, *latest) + config.retention_days * _DAY
    if config.recording_days and recording and recording.file:
        dates["sound"] = min(recording.created_at + config.recording_days * _DAY, dates.get("lecture", float("inf")))
    return dates
