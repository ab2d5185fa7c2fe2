"""The job that transcribes a recording."""

from dataclasses import replace

from sqlalchemy import delete

from adaptation.errors import PrelectError
from adaptation.progress import Progress, Reporter
from api.jobs import attempts
from api.jobs.messages import for_users
from api.service import transcripts, versions
from api.service.core import Service
from api.service.engines import recognizers
from api.service.recordings import EXPIRED
from api.service.terms import added_terms, unmodelled_terms
from recognizer.audio.playback import playable_type, write_playable
from recognizer.audio.tracks import open_recording
from recognizer.output.cues import make_cues
from recognizer.passes import transcribe
from recognizer.runtime import usable_cores
from storage.lectures import resume_item
from storage.tables import Job, Lecture, Line, Recording


def transcribe_recording(service: Service, job: Job, item: str, report: Reporter) -> None:
    with service.database.read() as session:
        lecture, recording = session.get(Lecture, job.lecture_id), session.get(Recording, job.payload["recording"])
        if not lecture or not recording:
            raise attempts.LeaseLost
        version = versions.in_use(session, lecture) if lecture.version else None
        terms = (
            added_terms(session, lecture) if job.payload.get("live") else unmodelled_terms(service, session, lecture)
        )
    if not recording.file:
        raise PrelectError(EXPIRED)
    language = version.language if version else lecture.language
    media, config = service.store.path(recording.file), service.config
    model = versions.model_path(service, version) if version else None
    journal = service.store.path(resume_item(job))
    journal.mkdir(exist_ok=True)
    transcript = transcribe(
        [media, *map(service.store.path, job.payload.get("others", ()))],
        model,
        terms=terms,
        language=language,
        threads=max(1, usable_cores() // config.workers),
        report=report,
        plan=replace(config.plan, microphones=job.payload.get("microphones") or config.plan.microphones),
        journal=journal / "journal",
        track=job.payload.get("track"),
        **recognizers(service, lecture, language, job.payload.get("draft")),
    )

    sound = open_recording(media, job.payload.get("track"))
    playback, media_type = recording.file, playable_type(sound)
    if not media_type:
        report(Progress("converting"))
        playback, media_type = f"{item}/playback.mp3", "audio/mpeg"
        write_playable(sound, service.store.path(playback))
        service.store.sync(item)
    warnings = [for_users(service, warning) for warning in transcript.warnings]
    warnings += ["the lecture had no model, so its own terms may be misheard"] * (version is None)
    cues = make_cues(transcript)
    with attempts.ending(service, job) as (session, _):
        recording = session.get_one(Recording, recording.id)
        recording.version, recording.duration, recording.warnings = (
            version.number if version else None,
            transcript.duration,
            warnings,
        )
        recording.playback, recording.media_type = playback, media_type
        recording.speaker_names = list(transcript.speaker_names)
        session.execute(delete(Line).where(Line.recording_id == recording.id))  # the live captions, if any
        session.add_all(transcripts.line_of(recording, number, cue) for number, cue in enumerate(cues, 1))
    service.store.remove(resume_item(job))
    if playback == recording.file:
        service.store.remove(item)
