"""Making, changing and deleting lectures, and taking in their slides."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import delete
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from adaptation.collection.web.errors import FetchError
from adaptation.collection.web.guard import AddressGuard, literal_address, site_of
from api.service import lifecycle, voices
from api.service.access import User, find_lecture
from api.service.core import Service
from api.service.errors import Busy, Conflict, Invalid
from api.service.schemas import LectureCreate, LectureDetails, LectureUpdate
from api.service.translation.translators import request_translation
from recognizer import drafts
from recognizer.engines import kind_of
from storage import jobs, lectures
from storage.tables import Job, Lecture

PLATFORM_COURSE = "\n"  # starts the key of a course platform's course, which no typed name can
_WORK = ("adapt", "rebuild", "transcribe")
_MOST_WAITING = 30  # jobs of one lecture


def create(service: Service, user: User, given: LectureCreate) -> tuple[Lecture, bool]:
    """The lecture, and whether it is new."""
    try:
        return _create(service, user, given)
    except IntegrityError:  # the same external id came twice at once
        return _create(service, user, given)


def _create(service: Service, user: User, given: LectureCreate) -> tuple[Lecture, bool]:
    with service.database.write() as session:
        if given.external_id and (known := lectures.by_external_id(session, user.owner, given.external_id)):
            return known, False
        lecture = Lecture(owner=user.owner, title=given.title, external_id=given.external_id)
        session.add(lecture)
        session.flush()
        _apply(service, session, user, lecture, given)
        lecture.lecturer = user.name.lower() if user.role == "lecturer" else lecture.lecturer
        lifecycle.note(session, lecture, user.name, "made the lecture")
    service.notify()
    return lecture, True


def change(service: Service, user: User, lecture_id: str, given: LectureUpdate) -> Lecture:
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        _update(service, session, user, lecture, given)
    service.notify()
    return lecture


def _update(service: Service, session: Session, user: User, lecture: Lecture, given: LectureUpdate) -> None:
    if "cancelled" in given.model_fields_set and given.cancelled != lecture.cancelled:
        lecture.cancelled = given.cancelled
        lifecycle.note(
            session, lecture, user.name, "cancelled the lecture" if given.cancelled else "reinstated the lecture"
        )
        for job in jobs.of_lectures(session, [lecture.id], _WORK, jobs.OPEN if given.cancelled else ["cancelled"]):
            job.state = "cancelled" if given.cancelled else "queued"
            lifecycle.reflect(session, lecture, job)
        request_translation(service, session, lecture, restart=True)
    _apply(service, session, user, lecture, given)


def _apply(service: Service, session: Session, user: User, lecture: Lecture, given: LectureDetails) -> None:
    values: dict[str, Any] = given.model_dump(exclude_unset=True, exclude={"cancelled", "external_id"})
    for name in ("slides_url", "callback_url"):
        if values.get(name):
            check_address(service, name, values[name])
    if "starts_at" in values:
        values["starts_at"] = given.starts_at and given.starts_at.timestamp()
    if "lecturer" in values:
        values["lecturer"] = (given.lecturer or "").lower() or None
    if (lecture.course_key or "").startswith(PLATFORM_COURSE) and (given.course or None) == lecture.course:
        values.pop("course", None)
    if "course" in values:
        values["course"], key = given.course or None, (given.course or "").casefold() or None
        values |= {
            "course_key": key,
            "course_confirmed": user.role != "lecturer" or (key == lecture.course_key and lecture.course_confirmed),
        }
    changed = {name for name, value in values.items() if getattr(lecture, name) != value}
    for name in changed:
        setattr(lecture, name, values[name])

    for job in jobs.of_lectures(session, [lecture.id], jobs.MODEL_KINDS, jobs.OPEN):
        job.due_at = lifecycle.due_at(lecture, job.kind, job.created_at)
    if "local_only" in changed and lecture.local_only:
        _restart_off_the_web(service, session, lecture)
    if changed & {"local_only", "language", "review_required"}:
        request_translation(service, session, lecture, restart=True)
    if "published" in changed:
        lifecycle.note(session, lecture, user.name, "published the lecture" if lecture.published else "unpublished it")
    if "review_required" in changed:
        lifecycle.apply_review_rule(session, lecture, service.config.require_review or lecture.review_required)
    if "slides_url" in changed and lecture.slides_url:
        submit_slides(session, user, lecture, [], lecture.slides_url)
    lifecycle.refresh(session, lecture)


def _restart_off_the_web(service: Service, session: Session, lecture: Lecture) -> None:
    """A running crawl, or a transcription that uses another server, must stop now."""
    remote = not all(kind_of(spec).local for spec in service.config.engines)
    remote |= bool((drafter := drafts.kind_of(service.config.draft)) and not drafter.local)
    for job in jobs.of_lectures(session, [lecture.id], ("adapt", "transcribe", "request"), ["running"]):
        if remote or job.kind == "adapt" or job.payload.get("search_web"):
            job.state = "queued"
            lifecycle.reflect(session, lecture, job)


def check_address(service: Service, field: str, url: str) -> None:
    """What can be refused without a look-up. Names are judged when they are connected to."""
    try:
        if address := literal_address(site_of(url)):
            AddressGuard(service.config.settings.allow_networks).check(address)
    except FetchError as error:
        raise Invalid(f"{field}: {error}. Give a public http or https address.") from None


def require_live(lecture: Lecture) -> None:
    if lecture.cancelled:
        raise Conflict("The lecture is cancelled. Reinstate it first.")


def require_short_queue(session: Session, lecture: Lecture) -> None:
    if len(jobs.of_lectures(session, [lecture.id], _WORK, jobs.OPEN)) >= _MOST_WAITING:
        raise Busy(f"This lecture has {_MOST_WAITING} uploads waiting already. Send more when they are done.")


def submit_slides(session: Session, user: User, lecture: Lecture, files: Sequence[str], url: str | None = None) -> Job:
    """Every submission makes a version of its own, from these files alone."""
    require_live(lecture)
    require_short_queue(session, lecture)
    names = ", ".join(name.rpartition("/")[2] for name in files) or "an address"
    lifecycle.note(session, lecture, user.name, f"submitted slides ({names})")
    return lifecycle.enqueue(session, lecture, "adapt", {"files": list(files), "url": url}, user.name)


def save_form(
    service: Service, session: Session, user: User, lecture: Lecture, given: LectureUpdate, files: Sequence[str]
) -> None:
    """Save the lecturer's form. Without new files, a change that bears on the model adapts the last ones again."""
    before = lecture.terms, lecture.language, lecture.local_only
    _update(service, session, user, lecture, given)
    earlier = jobs.of_lectures(session, [lecture.id], ["adapt"])
    if files:
        submit_slides(session, user, lecture, files)
    elif earlier and earlier[-1].state != "queued" and before != (lecture.terms, lecture.language, lecture.local_only):
        submit_slides(session, user, lecture, earlier[-1].payload["files"], earlier[-1].payload["url"])


def retry(service: Service, user: User, lecture_id: str) -> Lecture:
    """Queue again the latest model job if it failed, and every transcription that did."""
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        require_live(lecture)
        latest = [
            *jobs.of_lectures(session, [lecture.id], jobs.MODEL_KINDS)[-1:],
            *jobs.of_lectures(session, [lecture.id], ["transcribe"]),
        ]
        expired = {recording.id for recording in lectures.recordings(session, lecture) if not recording.file}
        failed = [job for job in latest if job.state == "failed" and job.payload.get("recording") not in expired]
        if not failed:
            raise Conflict("Nothing has failed, so there is nothing to try again.")
        for job in failed:
            job.state, job.failures, job.interruptions, job.reason, job.not_before = "queued", 0, 0, None, 0
            lifecycle.reflect(session, lecture, job)
    service.notify()
    return lecture


def renew_link(service: Service, user: User, lecture_id: str) -> Lecture:
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        lecture.link_generation += 1
        lifecycle.note(session, lecture, user.name, "revoked the lecturer's link and made a new one")
    return lecture


def remove(service: Service, user: User, lecture_id: str) -> None:
    """Delete the lecture with all its rows and files. A job that is running loses its lease, and cleans up."""
    with service.database.write() as session:
        session.execute(delete(Lecture).where(Lecture.id == find_lecture(session, user, lecture_id, lock=True).id))
        service.store.condemn(lecture_id)
    service.store.remove(f"lectures/{lecture_id}")
    voices.delete_outlived(service)
