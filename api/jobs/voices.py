"""The job that trains a lecturer's voice on their corrected transcripts."""

import time

from sqlalchemy.orm import Session

from adaptation.progress import Reporter
from api.jobs import attempts
from api.service.core import Service
from api.service.lines import line_text
from recognizer.audio.tracks import open_recording
from recognizer.drafts.draft import Draft
from recognizer.drafts.files import draft_of
from recognizer.runtime import usable_cores
from recognizer.voices.training import TooLittleSpeech, train_on
from storage import lectures, voices
from storage.files import item_of
from storage.tables import Job, Recording


def train_lecturer(service: Service, job: Job, item: str, report: Reporter) -> None:
    """A voice that is in use stays, unless the new one helps."""
    name, folder = job.payload["lecturer"], f"{item}/voice"
    with service.database.read() as session:
        found = [each for each in voices.corrected_recordings(session, name) if each.id in job.payload["revisions"]]
        texts = [_checked_text(session, recording) for recording in found]
    sounds = [open_recording(service.store.path(str(recording.playback)), 1) for recording in found]
    threads = max(1, usable_cores() // service.config.workers)
    try:
        result = train_on(list(zip(sounds, texts, strict=True)), service.store.path(folder), None, threads, report)
        errors = f"{result.errors_before} before, and {result.errors_after} after"
        setback = None if result.helps else f"it made no fewer errors in {result.words:,} held-back words ({errors})"
    except TooLittleSpeech:
        result, setback = None, "too little of your speech has been corrected so far"
    service.store.sync(item)
    unused, ids = item, [recording.id for recording in found]
    with attempts.ending(service, job) as (session, lecture):
        voice = voices.lock(session, name)
        if voice and voice.job_id == job.id:
            voice.setback = setback
            hosted = any(recording.lecture_id == lecture.id for recording in found)  # so that it goes with them
            if result and result.helps and hosted and voices.are_kept(session, name, ids):
                unused = item_of(voice.folder or "")
                voice.folder, voice.recordings, voice.figures, voice.trained_at = (
                    folder,
                    ids,
                    result.figures,
                    time.time(),
                )
    if unused:
        service.store.remove(unused)


def _checked_text(session: Session, recording: Recording) -> Draft:
    """From the first corrected line to the last, since what lies between them has been read too."""
    lines = lectures.lines(session, recording)
    corrected = [place for place, line in enumerate(lines) if line.correction is not None]
    return draft_of([line_text(line) for line in lines[corrected[0] : corrected[-1] + 1]])
