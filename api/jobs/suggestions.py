"""The job that searches a recording for a term that someone has corrected."""

from sqlalchemy import delete

from adaptation.progress import Reporter
from api.jobs import attempts
from api.service import engines
from api.service.core import Service
from api.service.lines import current_words
from recognizer.audio.tracks import open_recording
from recognizer.runtime import usable_cores
from recognizer.suggestions import find_suggestions, open_listener
from storage import lectures
from storage.tables import Job, Lecture, Recording, Suggestion


def suggest_places(service: Service, job: Job, item: str, report: Reporter) -> None:
    """It finds nothing if the sound is gone, or if no local engine knows the language."""
    term, found = job.payload["term"], []
    with service.database.read() as session:
        lecture, recording = session.get(Lecture, job.lecture_id), session.get(Recording, job.payload["recording"])
        if not lecture:
            raise attempts.LeaseLost
        words = (
            [word for line in lectures.lines(session, recording) for word in current_words(line)] if recording else []
        )
        language = engines.language_of(session, lecture)
    spec = engines.live_engine(service, language)
    if recording and recording.playback and spec:
        sound = open_recording(service.store.path(recording.playback), 1)  # it has the track that was transcribed
        engine = open_listener(spec, language, usable_cores())
        found = find_suggestions(sound, words, term, job.payload["misheard"], engine, language)
    service.store.remove(item)
    with attempts.ending(service, job) as (session, _):
        if recording and session.get(Recording, recording.id):
            session.execute(delete(Suggestion).where(Suggestion.recording_id == recording.id, Suggestion.term == term))
            session.add_all(
                Suggestion(
                    recording_id=recording.id,
                    term=term,
                    start=each.start,
                    end=each.end,
                    heard=each.heard,
                    text=each.text,
                )
                for each in found
            )
