"""The job that transcribes a recording."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from sqlalchemy import delete
from sqlalchemy.orm import Session

from adaptation.errors import PrelectError
from adaptation.model.display import write_display
from adaptation.model.folder import DISPLAY
from adaptation.model.review import Review
from adaptation.progress import Progress, Reporter
from adaptation.readers.document import Document
from api.jobs import attempts
from api.jobs.messages import for_users
from api.jobs.screens import read_screens, with_screens
from api.mining import transcribe_and_mine
from api.service import decisions, search, versions, voices
from api.service.core import Service
from api.service.editing.history import Editing
from api.service.editing.renewal import renew
from api.service.engines import recognizers
from api.service.lines import line_of
from api.service.recordings import EXPIRED
from api.service.sources import settings_for
from api.service.stored_models import model_path
from api.service.terms import added_terms, unmodelled_terms
from api.service.translation.translators import request_translation
from recognizer.audio.playback import playable_type, write_playable
from recognizer.audio.tracks import open_recording
from recognizer.output.cues import make_cues
from recognizer.passes import transcribe
from recognizer.runtime import usable_cores
from recognizer.transcript import Transcript
from storage.lectures import resume_item
from storage.rate_limits import SharedPacer
from storage.tables import Job, Lecture, Line, Recording, Version

_NO_MODEL = "the lecture had no model, so its own terms may be misheard"


def transcribe_recording(service: Service, job: Job, item: str, report: Reporter) -> None:
    with service.database.read() as session:
        lecture, recording = session.get(Lecture, job.lecture_id), session.get(Recording, job.payload["recording"])
        if not lecture or not recording:
            raise attempts.LeaseLost
        version = versions.in_use(session, lecture) if lecture.version else None
    if not recording.file:
        raise PrelectError(EXPIRED)
    sound = open_recording(service.store.path(recording.file), job.payload.get("track"))
    screens = read_screens(sound, report)
    transcript = _transcribed(service, job, lecture, version, sound.path, screens, report)
    playback, media_type = recording.file, playable_type(sound)
    if not media_type:
        report(Progress("converting"))
        playback, media_type = f"{item}/playback.mp3", "audio/mpeg"
        write_playable(sound, service.store.path(playback))
    if screens:
        write_display(service.store.path(f"{item}/{DISPLAY}"), [screens])
    service.store.sync(item)
    with attempts.ending(service, job) as (session, lecture):
        recording = session.get_one(Recording, recording.id)
        recording.screens = f"{item}/{DISPLAY}" if screens else None
        recording.version, recording.duration = version.number if version else None, transcript.duration
        recording.warnings = [for_users(service, warning) for warning in transcript.warnings]
        recording.playback, recording.media_type = playback, media_type
        _store(session, job, lecture, recording, transcript)
        request_translation(service, session, lecture)
    service.store.remove(resume_item(job))
    if playback == recording.file and not screens:
        service.store.remove(item)


def _store(session: Session, job: Job, lecture: Lecture, recording: Recording, transcript: Transcript) -> None:
    if job.payload.get("again") or recording.revision:
        renew(Editing(session, lecture, recording, job.author), transcript)
        return
    recording.speaker_names = list(transcript.speaker_names)
    session.execute(delete(Line).where(Line.recording_id == recording.id))  # the live captions, if any
    session.add_all(line_of(recording, number, cue) for number, cue in enumerate(make_cues(transcript), 1))
    search.index_transcript(session, recording)


def _transcribed(
    service: Service,
    job: Job,
    lecture: Lecture,
    version: Version | None,
    media: Path,
    screens: Document | None,
    report: Reporter,
) -> Transcript:
    """Where models must be approved, neither screens nor a first pass add words that nobody has seen."""
    given, config = job.payload, service.config
    language = version.language if version else lecture.language
    with service.database.read() as session:
        terms = added_terms(session, lecture) if given.get("live") else unmodelled_terms(service, session, lecture)
        review = Review()
        if version and screens:
            review = decisions.review_of(session, lecture, decisions.loaded(version.decisions), version.language)
    (scratch := service.store.path(resume_item(job))).mkdir(exist_ok=True)
    model, warnings = model_path(service, version) if version else None, list[str]()
    settings = settings_for(service, lecture, web=bool(given.get("search_web")))
    may_learn = not versions.needs_review(service, lecture)
    if screens and may_learn:
        model, warnings = with_screens(service, model, screens, review, settings, scratch / "model", report)
    recognize = partial(
        transcribe,
        [media, *map(service.store.path, given.get("others", ()))],
        terms=terms,
        language=language,
        threads=max(1, usable_cores() // config.workers),
        report=report,
        journal=scratch / "journal",
        track=given.get("track"),
        **recognizers(service, lecture, language, given.get("draft")),
    )
    plan = voices.plan_for(service, lecture, language)
    plan = replace(plan, microphones=given.get("microphones") or plan.microphones)
    if not model and settings.sources and may_learn:
        transcript = transcribe_and_mine(recognize, plan, settings, report, SharedPacer(service.database), scratch)
    else:
        transcript = recognize(model=model, plan=plan)
        warnings += [] if model else [_NO_MODEL]
    return replace(transcript, warnings=(*transcript.warnings, *warnings))
