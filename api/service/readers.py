"""What students may read of a lecture: the lines of all its live sessions, as one text."""

import hmac
from dataclasses import dataclass
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from api.service.core import Service
from api.service.lines import line_text
from api.service.recordings import DELETED
from storage.lectures import LINE_ORDER
from storage.tables import Event, Lecture, Line, LiveSession, Recording


def reader_token(service: Service, lecture: Lecture) -> str:
    """It lets students read the live captions and what is published, and nothing else."""
    return lecture.id + service.token("readers", lecture.id, lecture.link_generation)[:22]


def lecture_of_readers(service: Service, session: Session, token: str) -> Lecture | None:
    lecture = session.get(Lecture, token[:20]) if token[:20].isascii() and token[:20].isalnum() else None
    known = lecture and hmac.compare_digest(reader_token(service, lecture).encode(), token.encode(errors="replace"))
    return lecture if known else None


@dataclass(frozen=True)
class Captions:
    edition: str = ""  # changes when lines that were there before do
    count: int = 0
    live: bool = False


def _live_lines(lecture_id: str, *columns: Any) -> Any:
    found = (
        select(*columns).select_from(Line).join(Recording).join(LiveSession, LiveSession.recording_id == Recording.id)
    )
    return found.where(LiveSession.lecture_id == lecture_id)


def captions_of(session: Session, lecture_id: str) -> Captions:
    counted = _live_lines(lecture_id, func.count(), func.coalesce(func.sum(Line.revision), 0))
    count, revisions = session.execute(counted).one()
    edits = select(func.sum(Recording.revision)).join(LiveSession).where(LiveSession.lecture_id == lecture_id)
    revisions = f"{revisions}-{edited}" if (edited := session.scalar(edits)) else revisions
    sessions = select(Recording.state, LiveSession.file).join(LiveSession, LiveSession.recording_id == Recording.id)
    rows = session.execute(sessions.where(LiveSession.lecture_id == lecture_id)).all()
    replaced = sum(state == "ready" and bool(file) for state, file in rows)
    deletions = select(func.count()).where(Event.lecture_id == lecture_id, Event.text.startswith(DELETED))
    deleted = session.scalar(deletions)
    edition = f"{replaced}.{revisions}.{deleted}" if deleted else f"{replaced}.{revisions}"
    return Captions(edition, count, any(state == "live" for state, _ in rows))


def caption_texts(session: Session, lecture_id: str, first: int, most: int) -> list[str]:
    ordered = _live_lines(lecture_id, Line).order_by(Recording.created_at, LINE_ORDER)
    return list(map(line_text, session.scalars(ordered.offset(first).limit(most))))
