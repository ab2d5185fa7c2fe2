"""Live sessions as the database knows them. Each is a recording whose lines arrive one by one."""

import struct
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from api.service import lifecycle, recordings, search, versions, voices
from api.service.access import User, find_lecture
from api.service.core import Service
from api.service.engines import language_of, live_engine
from api.service.errors import Conflict, Ended, Invalid
from api.service.lectures import require_live
from api.service.lines import line_of, line_text, recognized
from api.service.schemas import LectureUpdate
from api.service.stored_models import model_path
from api.service.terms import added_terms
from api.service.translation.translators import request_translation
from recognizer.output.cues import SHORTEST, make_cues
from recognizer.output.json_transcript import word_fields
from recognizer.transcript import Transcript, Word
from storage.files import item_of
from storage.lectures import LINE_ORDER, has_lines, new_line_numbers
from storage.tables import Lecture, Line, LiveSession, Recording, new_id

RATE = 16_000
WAV_HEADER = 44  # bytes
BUSY = "This lecture is being captioned from another device. Stop it there first."
_SILENT_HOLDER = 15  # seconds after which a server that holds a session is taken for dead
_ABANDONED = 15 * 60
_BREAK = 30 * 60  # seconds, within which a microphone that is started again goes on with its recording
_LONGEST_BEFORE_BREAK = 6 * 3600 * RATE


@dataclass(frozen=True)
class Setup:
    """What a lecture's recognizer is loaded with."""

    model: str | None
    engine: str | None  # None: the service has none for the language
    language: str | None
    device: str = "cpu"
    voice: str | None = None


def setup_of(service: Service, session: Session, lecture: Lecture) -> Setup:
    version = versions.in_use(session, lecture) if lecture.version else None
    model, language = str(model_path(service, version)) if version else None, language_of(session, lecture)
    voice = voices.folder_for(service, session, lecture, [engine := live_engine(service, language)])
    return Setup(model, engine, language, service.config.device, str(voice) if voice else None)


def coming(service: Service, before: float, after: float) -> dict[str, Setup]:
    """The lectures with a model that start within these many seconds of now, the nearest first."""
    now = time.time()
    soon = select(Lecture).where(Lecture.state == "ready", Lecture.starts_at.between(now - after, now + before))
    with service.database.read() as session:
        nearest = session.scalars(soon.order_by(func.abs(Lecture.starts_at - now)).limit(service.config.live_lectures))
        return {lecture.id: setup_of(service, session, lecture) for lecture in nearest.all()}


def add_terms(service: Service, user: User, lecture_id: str, terms: Sequence[str]) -> list[str]:
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        if not terms:
            raise Invalid("No term came. Type one.")
        wanted = list(dict.fromkeys(LectureUpdate(terms=[*lecture.terms, *terms]).terms))
        if wanted != lecture.terms:
            lecture.terms = wanted
            lifecycle.note(session, lecture, user.name, "added terms for the live captions")
        return list(lecture.terms)


def begin(
    service: Service, user: User, lecture_id: str, keep: bool, resume: str | None, rejoin: bool = False
) -> LiveSession:
    """Take over the lecture's open session if it was made with the same consent, or else start one.

    With `rejoin`, one that was stopped a short while ago goes on, so that a break does not part the recording.
    """
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        require_live(lecture)
        row = session.scalar(
            select(LiveSession).where(LiveSession.lecture_id == lecture.id, LiveSession.holder.is_not(None))
        )
        if resume and (not row or row.recording_id != resume):
            raise Ended("That session has ended. Start a new one.")
        if row and not resume and row.seen_at > time.time() - _SILENT_HOLDER:
            raise Conflict(BUSY)
        if row and not resume and keep != bool(row.file):
            _close(service, session, lecture, row)
            row = None
        elif not row and rejoin:
            row = _reopened(session, lecture, keep)
        if not row:
            recording = Recording(lecture_id=lecture.id, name="live captions", file="", size=0, state="live")
            recording.version = lecture.version
            session.add(recording)
            session.flush()
            file = f"{service.store.new_item(lecture.id)}/live.wav" if keep else ""
            session.add(row := LiveSession(recording_id=recording.id, lecture_id=lecture.id, file=file, settled=0))
            lifecycle.note(
                session,
                lecture,
                user.name,
                f"started live captions, {'keeping' if keep else 'without keeping'} the sound",
            )
        row.holder, row.seen_at = new_id(), time.time()
    return row


def _reopened(session: Session, lecture: Lecture, keep: bool) -> LiveSession | None:
    own = select(LiveSession).where(LiveSession.lecture_id == lecture.id).order_by(LiveSession.seen_at.desc())
    row = session.scalar(own.limit(1))
    if not row or row.seen_at < time.time() - _BREAK or row.settled > _LONGEST_BEFORE_BREAK:
        return None
    recording = session.get_one(Recording, row.recording_id)
    if not keep == bool(row.file) == bool(recording.file):
        return None
    for job in recordings.jobs_of(session, recording):  # the whole is transcribed when it ends
        session.delete(job)
    recording.state, recording.reason = "live", None
    if recording.revision:  # lines will come without an edit, so an open editor must load them all
        recording.revision += 1
    return row


def _held(session: Session, held: LiveSession) -> tuple[Lecture, LiveSession]:
    """Only the server that holds a session may change it, so two can never both write its lines."""
    lecture = session.get(Lecture, held.lecture_id, with_for_update=True)
    row = session.get(LiveSession, held.recording_id)
    if not lecture or not row or row.holder != held.holder:
        raise Ended("The session has ended, or has moved to another connection.")
    return lecture, row


def check_in(service: Service, held: LiveSession) -> list[str] | None:
    """The terms as they are now; None if the lecture has been cancelled."""
    with service.database.write() as session:
        lecture, row = _held(session, held)
        row.seen_at = time.time()
        return None if lecture.cancelled else added_terms(session, lecture)


def settle(service: Service, held: LiveSession, words: Sequence[Word], settled: int) -> list[Line]:
    """Lines and the place up to which they go are one transaction, so a resumed session neither skips nor repeats."""
    with service.database.write() as session:
        _, row = _held(session, held)
        recording, lines = session.get_one(Recording, row.recording_id), []
        row.settled = max(row.settled, settled)
        last = session.scalar(
            select(Line).where(Line.recording_id == recording.id).order_by(LINE_ORDER.desc()).limit(1)
        )
        cues = make_cues(Transcript(tuple(words), settled / RATE))
        for number, cue in zip(new_line_numbers(session, recording, len(cues)), cues, strict=True):
            start = max(cue.start, last.end if last else 0)
            line = line_of(recording, number, replace(cue, start=start, end=max(cue.end, start + SHORTEST)))
            line.position = last.order + 1 if last else None
            lines.append(last := line)
        session.add_all(lines)
    return lines


def lines_after(service: Service, held: LiveSession, number: int) -> Sequence[Line]:
    later = select(Line).where(Line.recording_id == held.recording_id, Line.number > number)
    with service.database.read() as session:
        return session.scalars(later.order_by(Line.number)).all()


def line_fields(line: Line) -> dict[str, Any]:
    place = {name: getattr(line, name) for name in ("number", "start", "end")}
    return place | {"text": line_text(line), "words": list(map(word_fields, recognized(line)))}


def finish(service: Service, held: LiveSession) -> None:
    with service.database.write() as session:
        _close(service, session, *_held(session, held))
    service.notify()


def forget_sound(service: Service, held: LiveSession) -> None:
    """A part of the sound must not replace the whole of the captions."""
    with service.database.write() as session:
        _held(session, held)[1].file = ""


def let_go(service: Service, held: LiveSession) -> None:
    """Leave the session open for any server to resume at once."""
    with service.database.write() as session:
        _held(session, held)[1].seen_at = time.time() - _SILENT_HOLDER


def finish_abandoned(service: Service) -> None:
    """Those whose server has died, and whose lecturer has not come back."""
    stale = select(LiveSession).where(LiveSession.holder.is_not(None), LiveSession.seen_at < time.time() - _ABANDONED)
    with service.database.read() as session:
        abandoned = session.scalars(stale).all()
    for held in abandoned:
        try:
            finish(service, held)
        except Ended:
            continue


def wav_header(size: int) -> bytes:
    """For this many bytes of sound."""
    layout = struct.pack("<IHHIIHH", 16, 1, 1, RATE, 2 * RATE, 2, 16)
    return b"RIFF" + struct.pack("<I", size + WAV_HEADER - 8) + b"WAVEfmt " + layout + b"data" + struct.pack("<I", size)


def _close(service: Service, session: Session, lecture: Lecture, row: LiveSession) -> None:
    """Kept sound is queued for the full transcription; the live lines stay until that replaces them."""
    recording, path = session.get_one(Recording, row.recording_id), service.store.path(row.file)
    row.holder, recording.state, recording.duration = None, "ready", row.settled / RATE
    if row.seen_at > time.time() - _ABANDONED:
        row.seen_at = time.time()
    if row.file and path.exists() and (size := path.stat().st_size) > WAV_HEADER:
        with path.open("r+b") as file:
            file.write(wav_header(size - WAV_HEADER))
        service.store.sync(item_of(row.file))
        recording.file, recording.size = row.file, size
        job = lifecycle.enqueue(session, lecture, "transcribe", {"recording": recording.id, "live": True}, "Prelect")
        if lecture.cancelled:
            job.state = "cancelled"
            lifecycle.reflect(session, lecture, job)
    elif has_lines(session, recording):
        search.index_transcript(session, recording)
        request_translation(service, session, lecture)
    else:
        session.delete(recording)
