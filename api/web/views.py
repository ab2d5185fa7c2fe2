"""What the API answers with. The pages show the same records."""

import time
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Path, Query, Request
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from api.service.access import link_token
from api.service.core import Service
from api.service.lifecycle import STATES
from api.service.readers import reader_token
from storage import jobs
from storage.lectures import has_lines
from storage.tables import Job, Lecture, Recording

Item = TypeVar("Item")
Limit = Annotated[int, Query(ge=1, le=1000)]
Offset = Annotated[int, Query(ge=0, le=10**9)]
Number = Annotated[int, Path(ge=1, le=10**9)]
Time = Annotated[
    datetime,
    BeforeValidator(lambda value: datetime.fromtimestamp(value, UTC) if isinstance(value, int | float) else value),
]
_SOON = 3600


class View(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class Page(BaseModel, Generic[Item]):
    items: list[Item]
    total: int
    next: str | None = Field(description="The address of the next page, if there is one.")


def base_url(request: Request) -> str:
    return str(request.app.state.service.config.public_url or request.base_url).rstrip("/")


def next_page(request: Request, limit: int, offset: int, total: int) -> str | None:
    query = request.url.include_query_params(offset=offset + limit).query
    return f"{base_url(request)}{request.url.path}?{query}" if offset + limit < total else None


class ProgressView(View):
    kind: str = Field(description="adapt, rebuild or transcribe")
    state: str = Field(description="queued or running")
    stage: str
    done: int
    total: int = Field(description="0 if unknown")


class FailureView(View):
    id: str
    name: str
    reason: str | None


class LectureView(View):
    id: str
    link: str = Field("", description="The lecturer's private page. Whoever has it can use it.")
    captions_link: str = Field("", description="The students' link: live captions, and what is published.")
    published: bool
    downloads: list[str]
    transcripts: dict[str, int] = Field({}, description="How many of its recordings are in each state.")
    state: str = Field(description=f"One of: {', '.join(STATES)}. It is ready whenever a model is in use.")
    reason: str | None = Field(description="Why the latest adaptation or rebuild failed, if it did.")
    progress: ProgressView | None = Field(None, description="Of the adaptation or rebuild under way.")
    late: bool = Field(False, description="It starts within the hour, or has started, and has no model.")
    version: int | None = Field(description="The model in use.")
    reviewed: bool
    awaits_review: bool = Field(False, description="A newer model waits for approval, and so do the recordings.")
    failed_recordings: list[FailureView] = Field([], description="Those that could not be transcribed.")
    title: str
    external_id: str | None
    course: str | None
    language: str | None
    starts_at: Time | None
    slides_url: str | None
    callback_url: str | None
    lecturer: str | None
    terms: list[str]
    local_only: bool
    review_required: bool
    created_at: Time


class VersionView(View):
    number: int
    language: str
    origin: str = Field(description="slides or review")
    author: str
    created_at: Time
    approved_by: str | None
    summary: dict[str, Any] = Field(description="Counts, warnings, and the size of the diff.")
    decisions: list[dict[str, str]]


class RecordingView(View):
    id: str
    name: str
    state: str = Field(description="live, queued, transcribing, ready, failed or cancelled")
    reason: str | None
    progress: ProgressView | None = None
    version: int | None = Field(description="The model that it was transcribed with.")
    kept: bool = Field(True, description="Whether its sound is stored.")
    captioned: bool = Field(False, description="Whether it has captions, live or final.")
    duration: float | None
    warnings: list[str]
    created_at: Time


def _progress(job: Job | None) -> ProgressView | None:
    return ProgressView.model_validate(job) if job else None


def late_before() -> float:
    return time.time() + _SOON


def lecture_views(request: Request, session: Session, lectures: Sequence[Lecture]) -> list[LectureView]:
    service: Service = request.app.state.service
    ids = [lecture.id for lecture in lectures]
    open_jobs = jobs.of_lectures(session, ids, jobs.MODEL_KINDS, jobs.OPEN)
    unreviewed = set(session.scalars(select(Lecture.id).where(Lecture.id.in_(ids), jobs.awaits_review())))
    recordings = session.scalars(select(Recording).where(Recording.lecture_id.in_(ids))).all()
    oldest = {job.lecture_id: job for job in reversed(open_jobs)}
    views = [LectureView.model_validate(lecture) for lecture in lectures]
    for view, lecture in zip(views, lectures, strict=True):
        view.link, view.progress = (
            f"{base_url(request)}/l/{link_token(service, lecture)}",
            _progress(oldest.get(lecture.id)),
        )
        view.captions_link = f"{base_url(request)}/c/{reader_token(service, lecture)}"
        view.awaits_review = lecture.id in unreviewed
        own = [recording for recording in recordings if recording.lecture_id == lecture.id]
        view.failed_recordings = [FailureView.model_validate(one) for one in own if one.state == "failed"]
        view.transcripts = Counter(recording.state for recording in own)
        view.late = lecture.state not in ("ready", "cancelled") and (lecture.starts_at or float("inf")) < late_before()
    return views


def lecture_view(request: Request, lecture: Lecture) -> LectureView:
    """After a change, with the lecture and its jobs as of one moment."""
    with request.app.state.service.database.read() as session:
        return lecture_views(request, session, [session.get(Lecture, lecture.id) or lecture])[0]


def recording_views(session: Session, lecture: Lecture, recordings: Sequence[Recording]) -> list[RecordingView]:
    open_jobs = {
        job.payload["recording"]: job for job in jobs.of_lectures(session, [lecture.id], ["transcribe"], jobs.OPEN)
    }
    views = [RecordingView.model_validate(recording) for recording in recordings]
    for view, recording in zip(views, recordings, strict=True):
        view.progress, view.kept = _progress(open_jobs.get(view.id)), bool(recording.file)
        view.captioned = has_lines(session, recording)
    return views
