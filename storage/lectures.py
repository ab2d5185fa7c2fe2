"""Queries on lectures and what belongs to them."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import ColumnElement, Select, func, or_, select
from sqlalchemy.orm import Session

from storage.files import item_of
from storage.tables import Decision, Event, Job, Lecture, Line, LiveSession, Recording, Version, Voice

LINE_ORDER = func.coalesce(Line.position, Line.number)
_EARLIER_RECORDINGS = 30


def lock(session: Session, lecture_id: str) -> Lecture | None:
    """Every change to a lecture or its jobs starts here, so that such changes take turns."""
    return session.get(Lecture, lecture_id, with_for_update=True, populate_existing=True)


def by_external_id(session: Session, owner: str, external_id: str) -> Lecture | None:
    return session.scalar(select(Lecture).where(Lecture.owner == owner, Lecture.external_id == external_id))


def page(
    session: Session, conditions: Sequence[ColumnElement[bool]], order: Any, limit: int, offset: int
) -> tuple[Sequence[Lecture], int]:
    """One page of the matching lectures, and how many match."""
    found = select(Lecture).where(*conditions).order_by(order, Lecture.id).limit(limit).offset(offset)
    return session.scalars(found).all(), count(session, conditions)


def count(session: Session, conditions: Sequence[ColumnElement[bool]]) -> int:
    return session.scalar(select(func.count()).select_from(Lecture).where(*conditions)) or 0


def states(session: Session) -> dict[str, int]:
    return {row[0]: row[1] for row in session.execute(select(Lecture.state, func.count()).group_by(Lecture.state))}


def versions(session: Session, lecture: Lecture) -> Sequence[Version]:
    """Newest first."""
    return session.scalars(
        select(Version).where(Version.lecture_id == lecture.id).order_by(Version.number.desc())
    ).all()


def decisions(session: Session, lecture: Lecture) -> Sequence[Decision]:
    found = select(Decision).where(Decision.lecture_id == lecture.id).order_by(Decision.kind, Decision.subject)
    return session.scalars(found).all()


def events(session: Session, lecture: Lecture) -> Sequence[Event]:
    return session.scalars(
        select(Event).where(Event.lecture_id == lecture.id).order_by(Event.id.desc()).limit(200)
    ).all()


def recordings(session: Session, lecture: Lecture) -> Sequence[Recording]:
    """Newest first."""
    found = select(Recording).where(Recording.lecture_id == lecture.id).order_by(Recording.created_at.desc())
    return session.scalars(found).all()


def lines(session: Session, recording: Recording) -> Sequence[Line]:
    return session.scalars(select(Line).where(Line.recording_id == recording.id).order_by(LINE_ORDER)).all()


def new_line_numbers(session: Session, recording: Recording, count: int) -> range:
    """Numbers that no line of it has ever had."""
    highest = session.scalar(select(func.max(Line.number)).where(Line.recording_id == recording.id)) or 0
    recording.last_line = max(recording.last_line, highest) + count
    return range(recording.last_line - count + 1, recording.last_line + 1)


def has_lines(session: Session, recording: Recording) -> bool:
    return bool(session.scalar(select(Line.number).where(Line.recording_id == recording.id).limit(1)))


def in_course(lecture: Lecture) -> ColumnElement[bool]:
    """Whether a lecture is this one, or belongs to its course by more than a lecturer's claim."""
    return (Lecture.id == lecture.id) | Lecture.id.in_(_course_mates(lecture, trusted=True).correlate(None))


def _course_mates(lecture: Lecture, trusted: bool) -> Select[Any]:
    """The course's other lectures. A lecturer can type any course, so `trusted` asks for proof on both sides."""
    mates = select(Lecture.id).where(Lecture.course_key == (lecture.course_key or ""), Lecture.id != lecture.id)
    confirmed = Lecture.course_confirmed & lecture.course_confirmed
    return mates.where(or_(confirmed, Lecture.lecturer == (lecture.lecturer or ""))) if trusted else mates


def course_decisions(session: Session, lecture: Lecture, language: str | None, trusted: bool) -> list[Any]:
    """The decisions of the versions in use in the course's other lectures, the latest approval last."""
    in_use = (Lecture.id == Version.lecture_id) & (Lecture.version == Version.number)
    found = select(Version).join(Lecture, in_use).where(Version.lecture_id.in_(_course_mates(lecture, trusted)))
    found = found.where(Version.approved_at.is_not(None)).order_by(Version.approved_at)
    return [
        entry
        for version in session.scalars(found)
        if language in (None, version.language)
        for entry in version.decisions
    ]


def corrected_recordings(session: Session, lecture: Lecture) -> Sequence[Recording]:
    """The latest recordings of the course's other lectures in which someone has corrected a line."""
    corrected = select(Line.number).where(Line.recording_id == Recording.id, Line.correction.is_not(None)).exists()
    found = select(Recording).where(Recording.lecture_id.in_(_course_mates(lecture, trusted=True)), corrected)
    return session.scalars(found.order_by(Recording.created_at.desc()).limit(_EARLIER_RECORDINGS)).all()


def used_items(session: Session) -> set[str]:
    """Every item of the file store that a row refers to."""
    names = [*session.scalars(select(Version.folder)), *session.scalars(select(Recording.file))]
    names += filter(None, session.scalars(select(Voice.folder)))
    names += (name for row in session.execute(select(Recording.playback, Recording.screens)) for name in row if name)
    names += (
        name for payload in session.scalars(select(Job.payload).where(Job.kind == "adapt")) for name in payload["files"]
    )
    return set(map(item_of, filter(None, names)))


def resume_item(job: Job) -> str:
    """Where a transcription keeps what it has decoded, for its next attempt."""
    return f"lectures/{job.lecture_id}/resume-{job.id}"


def working_item(version: Version) -> str:
    """Where a version's packed files are unpacked. No row refers to it, so it goes when it has not been used lately."""
    return f"{version.folder}-unpacked"


def running_items(session: Session) -> set[str]:
    unfinished = session.scalars(select(Job).where(Job.state.in_(("queued", "running")))).all()
    attempts = {f"lectures/{job.lecture_id}/{job.token}" for job in unfinished if job.state == "running"}
    sounds = session.scalars(select(LiveSession.file).where(LiveSession.holder.is_not(None), LiveSession.file != ""))
    requests = {item_of(job.payload["file"]) for job in unfinished if job.kind == "request"}
    live = select(LiveSession.lecture_id).where(LiveSession.holder.is_not(None))
    busy = Version.lecture_id.in_(select(Job.lecture_id).where(Job.state == "running")) | Version.lecture_id.in_(live)
    return (
        attempts
        | set(map(working_item, session.scalars(select(Version).where(busy))))
        | requests
        | set(map(item_of, sounds))
        | {resume_item(job) for job in unfinished if job.kind == "transcribe"}
    )
