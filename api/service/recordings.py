"""Taking in, finding and deleting a lecture's recordings."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from api.service import engines, lifecycle, voices
from api.service.access import User, find_lecture
from api.service.core import Service
from api.service.errors import Conflict, Invalid, NotFound
from api.service.lectures import require_live, require_short_queue
from recognizer.plan import MICROPHONES
from storage import jobs, lectures
from storage.files import item_of
from storage.tables import Job, Lecture, LiveSession, Recording

DELETED = "deleted a recording"  # starts that entry of the history
EXPIRED = "the recording was deleted under the retention rule before it was transcribed; upload it again"


def require_transcribable(service: Service, session: Session, lecture: Lecture) -> None:
    """While new slides are on their way, the language may still change, and so is not judged."""
    require_live(lecture)
    require_short_queue(session, lecture)
    if not jobs.of_lectures(session, [lecture.id], ["adapt"], jobs.OPEN):
        newest = lectures.versions(session, lecture)[:1]
        language = newest[0].language if newest and not lecture.reviewed else engines.language_of(session, lecture)
        engines.require_engine(service, lecture, language)


def submit_recording(
    service: Service,
    session: Session,
    user: User,
    lecture: Lecture,
    files: Sequence[str],
    microphones: str,
    track: str,
    draft: str | None = None,
    search_web: bool = False,
) -> Recording:
    """Several files are of one event. The first is the one that is played, and that the captions fit."""
    require_transcribable(service, session, lecture)
    if microphones not in ("", *MICROPHONES):
        raise Invalid(f"microphones: use one of {', '.join(MICROPHONES)}.")
    if track and not (track.isdecimal() and len(track) < 4 and int(track)):
        raise Invalid("track: give a sound track's number, counted from 1, or leave it out.")
    name, size = files[0].rpartition("/")[2], sum(service.store.path(file).stat().st_size for file in files)
    recording = Recording(lecture_id=lecture.id, name=name, file=files[0], size=size)
    session.add(recording)
    session.flush()
    lifecycle.note(session, lecture, user.name, f"submitted a recording ({name})")
    payload: dict[str, object] = {"recording": recording.id, "others": list(files[1:]), "microphones": microphones}
    payload |= {"track": int(track) if track else None, "draft": draft, "search_web": search_web}
    lifecycle.enqueue(session, lecture, "transcribe", payload, user.name)
    return recording


def find_recording(session: Session, lecture: Lecture, recording_id: str | None) -> Recording:
    """Without an id, the latest; but one that gave no captions does not hide an earlier one that did."""
    found = [recording for recording in lectures.recordings(session, lecture) if recording_id in (None, recording.id)]
    if not found:
        raise NotFound(
            "The lecture has no such recording." if recording_id else "The lecture has no recording yet. Upload one."
        )
    promising = (
        recording
        for recording in found
        if recording.state in ("live", "queued", "transcribing") or lectures.has_lines(session, recording)
    )
    return next(promising, found[0])


def find_transcribed(session: Session, lecture: Lecture, recording_id: str | None, final: bool = False) -> Recording:
    """Unless it must be final, live captions serve until the transcript replaces them."""
    recording = find_recording(session, lecture, recording_id)
    if recording.state != "ready" and (final or not session.get(LiveSession, recording.id)):
        raise Conflict(
            f"There is no transcript: the recording is {recording.state}. {recording.reason or 'Try again later.'}"
        )
    return recording


def remove(service: Service, user: User, lecture_id: str, recording_id: str) -> None:
    """With its files and its transcript. A job that is transcribing it loses its lease."""
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        recording = find_recording(session, lecture, recording_id)
        if recording.state == "live":
            raise Conflict("The recording is still being captioned live. Stop the microphone first.")
        items = _items(session, recording)
        for job in jobs_of(session, recording):
            session.delete(job)
        session.delete(recording)
        lifecycle.note(session, lecture, user.name, f"{DELETED} ({recording.name})")
    for item in items:
        service.store.remove(item)
    voices.delete_outlived(service)


def transcribe_again(service: Service, user: User, lecture_id: str, recording_id: str) -> Recording:
    """With the model and the engines of today. The transcript stays in use and open to edits meanwhile."""
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        recording = find_transcribed(session, lecture, recording_id, final=True)
        require_transcribable(service, session, lecture)
        if not recording.file:
            raise Conflict("The recording's sound is not kept, so it cannot be transcribed again.")
        earlier = jobs_of(session, recording)
        if not any(job.state in jobs.OPEN for job in earlier):
            for job in (job for job in earlier if job.payload.get("again") and job.state != "done"):
                session.delete(job)
            payload = {**(earlier[0].payload if earlier else {}), "recording": recording.id, "again": True}
            lifecycle.note(session, lecture, user.name, f"asked for a new transcription of {recording.name}")
            lifecycle.enqueue(session, lecture, "transcribe", payload, user.name)
    service.notify()
    return recording


def expire(service: Service, lecture_id: str, recording_id: str) -> None:
    """Delete the sound and pictures, whatever state the recording is in. Any captions stay."""
    with service.database.write() as session:
        lecture, recording = lectures.lock(session, lecture_id), session.get(Recording, recording_id)
        if not lecture or not recording:
            return
        items = _items(session, recording)
        recording.file, recording.playback, recording.screens = "", None, None
        if lectures.has_lines(session, recording):
            recording.state, recording.reason = "ready", None
            for job in jobs_of(session, recording):
                if job.state != "done":
                    session.delete(job)
        else:
            for job in jobs_of(session, recording):
                if job.state in (*jobs.OPEN, "cancelled"):
                    job.state, job.reason = "failed", EXPIRED
                    lifecycle.reflect(session, lecture, job)
    for item in items:
        service.store.remove(item)


def jobs_of(session: Session, recording: Recording) -> list[Job]:
    found = jobs.of_lectures(session, [recording.lecture_id], ["transcribe"])
    return [job for job in found if job.payload["recording"] == recording.id]


def _items(session: Session, recording: Recording) -> set[str]:
    live = session.get(LiveSession, recording.id)
    names = recording.file, recording.playback, recording.screens, live and live.file
    return {item_of(name) for name in names if name} | set(map(lectures.resume_item, jobs_of(session, recording)))
