"""The job queue. It lives in the database, so that a job changes state in one transaction with what it made."""

import time
from collections.abc import Sequence
from typing import Any

from sqlalchemy import ColumnElement, exists, func, or_, select, update
from sqlalchemy.orm import Session, aliased

from storage.tables import Job, Lecture, Version

# Kinds wait in separate lanes, so that no review, callback or waiting client queues behind crawls.
LANES = {
    "adapt": "long",
    "transcribe": "long",
    "rebuild": "review",
    "request": "request",
    "suggest": "suggest",
    "translate": "translate",
    "voice": "voice",
    "callback": "callback",
}
MODEL_KINDS = ("adapt", "rebuild")
OPEN = ("queued", "running")
_PATIENCE = 86_400  # seconds that a voice waits for a moment when no lecture is being worked on


def add(session: Session, lecture: Lecture, kind: str, payload: dict[str, Any], author: str, due_at: float) -> Job:
    job = Job(lecture_id=lecture.id, kind=kind, lane=LANES[kind], payload=payload, author=author, due_at=due_at)
    session.add(job)
    session.flush()
    return job


def awaits_review() -> ColumnElement[bool]:
    """Whether a lecture has a model that is newer than the one in use, and waits for approval."""
    newer = exists().where(Version.lecture_id == Lecture.id, Version.number > func.coalesce(Lecture.version, 0))
    return ~Lecture.reviewed & newer.correlate(Lecture)


def _may_start() -> ColumnElement[bool]:
    """A lecture's models are made one by one, in order; a recording waits for them, and for a required review."""
    other = aliased(Job)
    earlier = or_(other.id < Job.id, Job.kind == "transcribe")
    behind = exists().where(
        other.lecture_id == Job.lecture_id, other.kind.in_(MODEL_KINDS), other.state.in_(OPEN), earlier
    )
    unreviewed = exists().where(Lecture.id == Job.lecture_id, awaits_review(), Job.kind == "transcribe")
    translating = exists().where(other.lecture_id == Job.lecture_id, other.kind == Job.kind, other.state == "running")
    busy = exists().where(other.lane == "long", other.state == "running")
    return (
        (Job.state == "queued")
        & ((Job.kind != "voice") | ~busy | (Job.created_at < time.time() - _PATIENCE))
        & ((Job.kind != "translate") | ~translating)
        & (Job.not_before <= time.time())
        & (Job.kind.in_(("callback", "request", "suggest", "translate", "voice")) | ~(behind | unreviewed))
    )


def startable(session: Session, lane: str, most: int) -> Sequence[Job]:
    return session.scalars(
        select(Job).where(Job.lane == lane, _may_start()).order_by(Job.due_at, Job.id).limit(most)
    ).all()


def lease(session: Session, job_id: int, token: str, seconds: float) -> Job | None:
    """Take a job, unless another worker was quicker, or it must now wait."""
    if not session.scalar(select(Job.id).where(Job.id == job_id, _may_start())):
        return None
    now = time.time()
    values = {"state": "running", "token": token, "leased_until": now + seconds, "started_at": now, "stage": ""}
    taken = update(Job).where(Job.id == job_id, Job.state == "queued", Job.not_before <= now).values(values)
    return session.scalar(taken.returning(Job))


def update_held(session: Session, job: Job, **values: Any) -> Job | None:
    """Change a job only if this attempt still holds it. An attempt that lost its lease can change nothing."""
    held = update(Job).where(Job.id == job.id, Job.token == job.token, Job.state == "running").values(values)
    return session.scalar(held.returning(Job))


def expired(session: Session) -> Sequence[Job]:
    return session.scalars(select(Job).where(Job.state == "running", Job.leased_until < time.time())).all()


def of_lectures(
    session: Session, lecture_ids: Sequence[str], kinds: Sequence[str], states: Sequence[str] = ()
) -> Sequence[Job]:
    """Oldest first."""
    found = select(Job).where(Job.lecture_id.in_(lecture_ids), Job.kind.in_(kinds)).order_by(Job.id)
    return session.scalars(found.where(Job.state.in_(states)) if states else found).all()


def coming_starts(session: Session, most: int) -> list[float]:
    """When each lecture that still waits for its model starts, the earliest first."""
    waiting = exists().where(Job.lecture_id == Lecture.id, Job.kind == "adapt", Job.state.in_(OPEN))
    starts = select(Lecture.starts_at).where(waiting, Lecture.starts_at > time.time()).order_by(Lecture.starts_at)
    return [start for start in session.scalars(starts.limit(most)) if start]


def tally(session: Session) -> list[tuple[str, str, int, float, float]]:
    """For each kind and state: the number of jobs, the oldest one's creation, and the seconds that they ran."""
    seconds = func.coalesce(func.sum(Job.finished_at - Job.started_at), 0.0)
    rows = select(Job.kind, Job.state, func.count(), func.min(Job.created_at), seconds).group_by(Job.kind, Job.state)
    return [(kind, state, count, oldest, float(total)) for kind, state, count, oldest, total in session.execute(rows)]
