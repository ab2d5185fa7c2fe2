"""Transcriptions that a client waits for. They are jobs like any other, but leave nothing behind."""

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from api.service import engines, lifecycle
from api.service.access import User, find_lecture, require_granted
from api.service.core import Service
from api.service.errors import NotFound, Refusal
from storage.tables import Job, Lecture

ANSWER = "answer.json"  # beside the upload
_EARLY = 3600  # a lecture that starts within this many seconds counts as the course's present one


def with_models(session: Session, user: User) -> Sequence[Lecture]:
    return session.scalars(
        select(Lecture).where(user.sees, Lecture.state == "ready").order_by(Lecture.created_at)
    ).all()


def lecture_named(session: Session, user: User, name: str) -> Lecture:
    """By its id or external id; or a course's latest lecture that has started, or else its next one."""
    with suppress(NotFound):
        return find_lecture(session, user, name)
    start, now = func.coalesce(Lecture.starts_at, Lecture.created_at), time.time() + _EARLY
    visible = select(Lecture).where(user.sees).order_by(start > now, func.abs(start - now)).limit(1)
    for match in (Lecture.external_id == name, (Lecture.course_key == name.casefold()) & (Lecture.state == "ready")):
        if lecture := session.scalar(visible.where(match)):
            return lecture
    raise NotFound(
        f"“{name[:100]}” names no lecture, and no course that has a model. "
        "Give a lecture's id or external_id, or a course; GET /v1/models lists them."
    )


def submit(service: Service, user: User, name: str, payload: dict[str, Any]) -> Job:
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_named(session, user, name).id, lock=True)
        engines.require_engine(service, lecture, payload["language"] or engines.language_of(session, lecture))
        job = lifecycle.enqueue(session, lecture, "request", payload, user.name)
    service.notify()
    return job


def is_answered(service: Service, user: User, job: Job) -> bool:
    require_granted(service, user)
    with service.database.read() as session:
        now = session.get(Job, job.id)
    if not now:
        raise NotFound("The lecture was deleted meanwhile.")
    if now.state == "failed":
        raise Refusal(f"The file was not transcribed: {now.reason}.")
    return now.state == "done"


def withdraw(service: Service, job: Job) -> None:
    """If it still runs, it loses its lease and stops."""
    with service.database.write() as session:
        session.execute(delete(Job).where(Job.id == job.id))
