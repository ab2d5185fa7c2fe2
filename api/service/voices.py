"""A lecturer's voice: agreeing to it, training it again, using it, and deleting it.

A voice lasts only as long as every recording that it was trained on. Its files lie with one of their lectures.
"""

import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from adaptation.errors import PrelectError
from api.service import engines, lifecycle
from api.service.access import User, find_lecture
from api.service.core import Service
from api.service.errors import Conflict, Forbidden
from recognizer.engines import DEFAULT
from recognizer.plan import Plan
from recognizer.voices import Training, can_train
from storage import jobs, lectures, voices
from storage.files import item_of
from storage.tables import Job, Lecture, Voice

log = logging.getLogger("prelect.jobs")
_QUIET = 30 * 60  # seconds since the last correction, after which its author has presumably finished
_INTERVAL = 86_400  # between two trainings of a voice that is in use


@dataclass(frozen=True)
class Status:
    """What the lecturer's page shows."""

    may_agree: bool  # whether this visitor is the lecturer
    agreed: bool = False
    training: Training | None = None  # of the voice in use
    trained_at: float | None = None
    job: Job | None = None  # that is waiting or running
    setback: str | None = None


def _is_offered(service: Service, session: Session, lecture: Lecture) -> bool:
    english = engines.language_of(session, lecture) in (None, "en")
    return english and DEFAULT in engines.engines_for(service, lecture, "en") and can_train()


def _is_lecturer(user: User, lecture: Lecture) -> bool:
    return user.role == "lecturer" or (not user.credential and user.name == lecture.lecturer)


def _of(session: Session, lecture: Lecture) -> Voice | None:
    return session.get(Voice, lecture.lecturer) if lecture.lecturer else None


def _in_use(session: Session, voice: Voice) -> bool:
    return bool(voice.folder) and voices.are_kept(session, voice.lecturer, voice.recordings)


def status(service: Service, session: Session, user: User, lecture: Lecture) -> Status | None:
    """None where there is no voice, and none could be had."""
    if not (voice := _of(session, lecture)):
        return Status(_is_lecturer(user, lecture)) if _is_offered(service, session, lecture) else None
    job = session.get(Job, voice.job_id) if voice.job_id else None
    return Status(
        _is_lecturer(user, lecture),
        True,
        Training(**voice.figures) if _in_use(session, voice) else None,
        voice.trained_at,
        job if job and job.state in jobs.OPEN else None,
        job.reason if job and job.state == "failed" else voice.setback,
    )


def agree(service: Service, user: User, lecture_id: str) -> None:
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        if not _is_lecturer(user, lecture):
            raise Forbidden("Only the lecturer can agree to this. Send them their private link.")
        if not (name := lecture.lecturer):
            raise Conflict("The lecture names no lecturer. Ask an operator to enter your name for it.")
        if not _is_offered(service, session, lecture):
            raise Conflict("This service cannot learn a voice for this lecture. Ask its operator.")
        if not _of(session, lecture):
            session.add(Voice(lecturer=name))
            lifecycle.note(session, lecture, user.name, "agreed that their voice is learned")
    _train_if_due(service, name, time.time())


def withdraw(service: Service, user: User, lecture_id: str) -> None:
    """Delete the voice and the agreement to it. A job that is training it loses its lease."""
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        if not (voice := _of(session, lecture)):
            return
        session.execute(delete(Job).where(Job.id == voice.job_id))
        if not (voice := voices.lock(session, voice.lecturer)):
            return
        session.delete(voice)
        lifecycle.note(session, lecture, user.name, "deleted the lecturer's voice")
    if voice.folder:
        service.store.remove(item_of(voice.folder))


def folder_for(service: Service, session: Session, lecture: Lecture, specs: Sequence[str | None]) -> Path | None:
    """The lecturer's own voice, or else the one that the service was started with. A faulty one holds nothing up."""
    voice, given = _of(session, lecture), service.config.plan.voice
    folder = service.store.path(str(voice.folder)) if voice and _in_use(session, voice) else given and Path(given)
    if not folder or DEFAULT not in specs:
        return None
    from recognizer.voices.loading import check_voice  # most servers never need what this imports

    try:
        check_voice(folder)
    except PrelectError as error:
        log.warning("a voice is not used", extra={"lecture": lecture.id, "reason": str(error)})
        return None
    return folder


def plan_for(service: Service, lecture: Lecture, language: str | None) -> Plan:
    with service.database.read() as session:
        folder = folder_for(service, session, lecture, engines.engines_for(service, lecture, language))
    return replace(service.config.plan, voice=folder)


def delete_outlived(service: Service) -> None:
    """Voices that have lost one of their recordings; and with a lecturer's last lecture, their agreement."""
    with service.database.read() as session:
        trained = session.scalars(select(Voice).where(Voice.folder.is_not(None))).all()
        outlived = [voice.lecturer for voice in trained if not _in_use(session, voice)]
    for name in outlived:
        with service.database.write() as session:
            voice = voices.lock(session, name)
            if not voice or not (folder := voice.folder) or _in_use(session, voice):
                continue
            voice.folder, voice.recordings, voice.figures, voice.trained_at, voice.setback = None, [], {}, None, None
        service.store.remove(item_of(folder))
    with service.database.write() as session:
        session.execute(delete(Voice).where(~select(Lecture.id).where(Lecture.lecturer == Voice.lecturer).exists()))


def train_again(service: Service) -> None:
    with service.database.read() as session:
        names = session.scalars(select(Voice.lecturer)).all()
    for name in names:
        _train_if_due(service, name, time.time() - _QUIET)


def _train_if_due(service: Service, name: str, corrected_before: float) -> None:
    with service.database.read() as session:
        found, voice = voices.corrected_recordings(session, name), session.get(Voice, name)
        found = [each for each in found if _is_offered(service, session, session.get_one(Lecture, each.lecture_id))]
        revisions = {recording.id: recording.revision for recording in found}
        if not voice or not found or voices.last_edit(session, list(revisions)) > corrected_before:
            return
        if not _is_due(voice, session.get(Job, voice.job_id) if voice.job_id else None, revisions):
            return
    with service.database.write() as session:
        lecture = lectures.lock(session, found[0].lecture_id)
        session.execute(delete(Job).where(Job.id == voice.job_id, Job.state.not_in(jobs.OPEN)))
        if lecture and (now := voices.lock(session, name)) and now.job_id == voice.job_id:
            payload = {"lecturer": name, "revisions": revisions}
            now.job_id = lifecycle.enqueue(session, lecture, "voice", payload, "Prelect").id
    service.notify()


def _is_due(voice: Voice, last: Job | None, revisions: dict[str, int]) -> bool:
    if not last:
        return True
    if last.state in jobs.OPEN:
        return False
    rested = last.created_at < time.time() - _INTERVAL
    if last.payload["revisions"] != revisions:
        return rested or not voice.folder
    return rested and (last.state == "failed" or not (voice.folder or voice.setback))
