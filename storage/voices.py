"""Queries on lecturers' voices and the recordings that they come from."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from storage.tables import Edit, Lecture, Line, Recording, Voice

LEAST_CORRECTIONS = 5  # lines; with fewer, nobody has read the transcript through
_MOST_RECORDINGS = 8


def lock(session: Session, lecturer: str) -> Voice | None:
    """Whoever also locks a lecture or changes a job does that first."""
    return session.get(Voice, lecturer, with_for_update=True, populate_existing=True)


def _kept(lecturer: str) -> Select[Any]:
    return select(Recording).join(Lecture).where(Lecture.lecturer == lecturer, Recording.playback.is_not(None))


def corrected_recordings(session: Session, lecturer: str) -> Sequence[Recording]:
    """The latest whose sound is kept, newest first."""
    corrections = select(func.count()).where(Line.recording_id == Recording.id, Line.correction.is_not(None))
    found = _kept(lecturer).where(~Lecture.cancelled, corrections.scalar_subquery() >= LEAST_CORRECTIONS)
    return session.scalars(found.order_by(Recording.created_at.desc()).limit(_MOST_RECORDINGS)).all()


def are_kept(session: Session, lecturer: str, recordings: Sequence[str]) -> bool:
    """Whether all of these still have their sound, and are still that lecturer's."""
    return len(session.scalars(_kept(lecturer).where(Recording.id.in_(recordings))).all()) == len(recordings)


def last_edit(session: Session, recordings: Sequence[str]) -> float:
    return session.scalar(select(func.max(Edit.created_at)).where(Edit.recording_id.in_(recordings))) or 0
