"""Model versions: which one a review is about, approving, and rolling back."""

import time

from sqlalchemy import update
from sqlalchemy.orm import Session

from api.service import decisions, lifecycle
from api.service.access import User, find_lecture
from api.service.core import Service
from api.service.errors import Conflict, NotFound
from api.service.lectures import require_live
from api.service.schemas import VocabularyChange
from api.service.stored_models import index_path
from api.service.translation.translators import request_translation
from api.service.word_index import WordIndex
from storage import jobs, lectures
from storage.tables import GlossaryEntry, Job, Lecture, Version


def needs_review(service: Service, lecture: Lecture) -> bool:
    return service.config.require_review or lecture.review_required


def open_index(service: Service, version: Version) -> WordIndex:
    return WordIndex(index_path(service, version))


def find_version(session: Session, lecture: Lecture, number: int) -> Version:
    if version := session.get(Version, (lecture.id, number)):
        return version
    raise NotFound("The lecture has no version with this number.")


def shown(session: Session, lecture: Lecture) -> Version | None:
    """The version that reviewers see and build on: one that waits for approval, or else the one in use."""
    versions = lectures.versions(session, lecture)
    return next((version for version in versions if version.number == lecture.version or not lecture.reviewed), None)


def under_review(session: Session, lecture: Lecture) -> Version:
    if version := shown(session, lecture):
        return version
    raise Conflict(f"The lecture has no model yet (it is {lecture.state}). Submit slides, and wait until it is ready.")


def in_use(session: Session, lecture: Lecture) -> Version:
    if lecture.version is None:
        under_review(session, lecture)
        raise Conflict("The model waits for review. Approve it first.")
    return find_version(session, lecture, lecture.version)


def decide(service: Service, user: User, lecture_id: str, change: VocabularyChange) -> tuple[Lecture, int]:
    """Change the draft, and give the number of decisions that changed. Models stay as they are until approval."""
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        version = under_review(session, lecture)
        if change.revision > lecture.revision:
            raise Conflict(f"There is no revision {change.revision} yet. Send the one that you last read.")
        phones = open_index(service, version).phones
        entries = decisions.entries_for(change, decisions.draft(session, lecture), version.language, phones)
        return lecture, decisions.record(session, lecture, entries, user.name, change.revision)


def approve(service: Service, user: User, lecture_id: str, revision: int | None) -> tuple[Lecture, Job | None]:
    """Queue a rebuild with the draft; or, if that would change nothing, approve the version as it is."""
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        require_live(lecture)
        version = under_review(session, lecture)
        if revision not in (None, lecture.revision):
            raise Conflict("The slides or the decisions have changed since you looked. Check them, then approve again.")
        entries = decisions.draft(session, lecture)
        waiting = jobs.of_lectures(session, [lecture.id], jobs.MODEL_KINDS, jobs.OPEN)
        if any(job.kind == "adapt" for job in waiting):
            raise Conflict("New slides are being adapted. Review their vocabulary when it is ready.")
        if (
            waiting
            and waiting[-1].payload["decisions"] == decisions.stored(entries)
            and not waiting[-1].payload.get("unapproved")
        ):
            return lecture, waiting[-1]
        lecture.course_confirmed = True
        session.execute(update(GlossaryEntry).filter_by(lecture_id=lecture.id).values(approved=True))
        request_translation(service, session, lecture)
        if (
            waiting
            or decisions.digest(decisions.review_of(session, lecture, entries, version.language)) != version.inputs
        ):
            payload = {"base": version.number, "decisions": decisions.stored(entries)}
            job = lifecycle.enqueue(session, lecture, "rebuild", payload, user.name)
        else:
            job = None
            _use(session, user, lecture, version, f"approved version {version.number}")
    service.notify()
    return lecture, job


def roll_back(service: Service, user: User, lecture_id: str, number: int) -> Lecture:
    """Use another version again, and make its decisions the draft. Later versions stay, so this can be undone."""
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        version = find_version(session, lecture, number)
        if jobs.of_lectures(session, [lecture.id], jobs.MODEL_KINDS, jobs.OPEN):
            raise Conflict("A new version is being built. Wait for it, then roll back.")
        draft, current = decisions.draft(session, lecture), shown(session, lecture)
        if current and draft != decisions.loaded(current.decisions):
            raise Conflict(
                "There are decisions that no version has yet. Approve or undo them first, or they would be lost."
            )
        wanted = {entry.key: decisions.Entry(*entry.key) for entry in draft}
        wanted |= {entry.key: entry for entry in decisions.loaded(version.decisions)}
        decisions.record(session, lecture, wanted.values(), user.name)
        _use(session, user, lecture, version, f"went back to version {number}")
    service.notify()
    return lecture


def _use(session: Session, user: User, lecture: Lecture, version: Version, deed: str) -> None:
    switched = lecture.version != version.number
    if not version.approved_by:
        version.approved_by, version.approved_at = user.name, time.time()
    lecture.version, lecture.reviewed = version.number, True
    lifecycle.refresh(session, lecture)
    lifecycle.note(session, lecture, user.name, deed)
    if switched:
        lifecycle.announce(session, lecture, "lecture.ready")
