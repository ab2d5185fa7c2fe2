"""How jobs move a lecture and its recordings from state to state. Callers hold the lecture's lock."""

import time
from typing import Any, Literal, get_args

from sqlalchemy.orm import Session

from storage import jobs, lectures
from storage.tables import Event, Job, Lecture, Recording, new_id

State = Literal["waiting", "queued", "adapting", "in_review", "ready", "failed", "cancelled"]
STATES: tuple[str, ...] = get_args(State)
_UNSCHEDULED = 86_400  # a lecture with no start counts as starting this long after its slides came
_TRANSCRIPT_DUE = 6 * 3600  # captions give way only to lectures that start sooner than this
_RECORDING_STATES = {"running": "transcribing", "done": "ready"}


def due_at(lecture: Lecture, kind: str, created_at: float) -> float:
    if kind == "transcribe":
        return created_at + _TRANSCRIPT_DUE
    return (lecture.starts_at or created_at + _UNSCHEDULED) if kind in jobs.MODEL_KINDS else created_at


def enqueue(session: Session, lecture: Lecture, kind: str, payload: dict[str, Any], author: str) -> Job:
    job = jobs.add(session, lecture, kind, payload, author, due_at(lecture, kind, time.time()))
    reflect(session, lecture, job)
    return job


def reflect(session: Session, lecture: Lecture, job: Job) -> None:
    """Bring the lecture or recording in line with a job that has just changed, and tell the scheduler of an outcome."""
    if job.kind in jobs.MODEL_KINDS:
        refresh(session, lecture)
        if job.state == "failed":
            announce(session, lecture, "lecture.failed", reason=job.reason)
        elif job.state == "done":
            usable = lecture.version == lectures.versions(session, lecture)[0].number
            announce(session, lecture, "lecture.ready" if usable else "lecture.in_review")
    elif job.kind == "transcribe" and (recording := session.get(Recording, job.payload["recording"])):
        state = _RECORDING_STATES.get(job.state, job.state)
        if not job.payload.get("again"):  # an earlier transcript serves meanwhile, and if this one fails
            recording.state = state
        recording.reason = job.reason if job.state == "failed" else None
        if job.state in ("done", "failed"):
            announce(session, lecture, f"transcript.{state}", recording_id=recording.id, reason=recording.reason)


def refresh(session: Session, lecture: Lecture) -> None:
    work = [job for job in jobs.of_lectures(session, [lecture.id], jobs.MODEL_KINDS) if job.state != "cancelled"]
    states, versions = {job.state for job in work}, lectures.versions(session, lecture)
    lecture.reason = work[-1].reason if work and work[-1].state == "failed" else None
    tests = {
        "cancelled": lecture.cancelled,
        "ready": lecture.version,
        "adapting": "running" in states,
        "queued": "queued" in states,
        "in_review": versions,
        "failed": lecture.reason,
    }
    lecture.state = next((state for state, holds in tests.items() if holds), "waiting")


def announce(session: Session, lecture: Lecture, event: str, **details: Any) -> None:
    if lecture.callback_url:
        data = {
            "id": lecture.id,
            "external_id": lecture.external_id,
            "state": lecture.state,
            "version": lecture.version,
        }
        payload = {"id": f"msg_{new_id()}", "type": event, "time": time.time(), "data": data | details}
        enqueue(session, lecture, "callback", payload, "Prelect")


def apply_review_rule(session: Session, lecture: Lecture, required: bool) -> None:
    """After the rule has changed: use the newest model, or if a review is required, the one approved last."""
    versions = lectures.versions(session, lecture)
    if lecture.reviewed or not versions:
        return
    approved = max(versions, key=lambda version: version.approved_at or 0)
    number = (approved.number if approved.approved_at else None) if required else versions[0].number
    if number != lecture.version:
        lecture.version = number
        refresh(session, lecture)
        announce(session, lecture, "lecture.in_review" if required else "lecture.ready")


def note(session: Session, lecture: Lecture, author: str, text: str) -> None:
    session.add(Event(lecture_id=lecture.id, author=author, text=text))
