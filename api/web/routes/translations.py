"""The glossary, and a recording's translations."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import BaseModel, Field

from api.service import recordings
from api.service.access import find_lecture
from api.service.schemas import Input, Long, MaybeEmpty, Revision, Short
from api.service.translation import glossary, tracks
from api.service.translation.translators import latest_job, request_translation
from api.web.identity import App, KeyHolder
from recognizer.translation.glossary_files import MOST_TERMS
from storage import jobs

router = APIRouter(prefix="/lectures/{lecture_id}", tags=["Translation"])
_TRACK = "/recordings/{recording_id}/translations/{language}"


class Glossary(Input):
    revision: Revision = Field(description="As last read. A change to an entry that has changed since is refused.")
    languages: dict[Short, Annotated[dict[Short, MaybeEmpty], Field(max_length=MOST_TERMS)]] = Field(
        max_length=200, description="By language, each term's translation. An empty one is none."
    )


class SentenceView(BaseModel):
    key: str
    start: float
    end: float
    original: str
    text: str
    state: str = Field(description="waiting, failed, machine, edited, or outdated: edited before the original changed")
    missed: list[str] = Field(description="Terms that the translation should have, and lacks.")


class TrackView(BaseModel):
    items: list[SentenceView]
    translating: bool
    reason: str | None = Field(description="Why the latest attempt failed, if it did.")


class Rewording(Input):
    text: Long = Field(description="An empty text gives the sentence back to the machine.")
    seen: Long = Field(description="The translation as last read.")


@router.get("/glossary")
def read_glossary(service: App, user: KeyHolder, lecture_id: str) -> Glossary:
    """Every term of the lecture, in each language that the service translates into."""
    with service.database.read() as session:
        lecture = find_lecture(session, user, lecture_id)
        revision = glossary.revision_of(glossary.entries_of(session, lecture))
        return Glossary.model_construct(revision=revision, languages=glossary.table_of(service, session, lecture))


@router.patch("/glossary")
def change_glossary(service: App, user: KeyHolder, lecture_id: str, given: Glossary) -> Glossary:
    """Only the terms that are given change. The sentences that have them are translated again."""
    glossary.change(service, user, lecture_id, given.languages, given.revision)
    return read_glossary(service, user, lecture_id)


@router.post("/translate", status_code=202)
def translate(service: App, user: KeyHolder, lecture_id: str) -> dict[str, bool]:
    """Bring every translation up to date. That happens by itself, but for recordings from before it was set up."""
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        request_translation(service, session, lecture)
        job = latest_job(session, lecture)
    service.notify()
    return {"translating": bool(job and job.state in jobs.OPEN)}


@router.get(_TRACK)
def read_track(service: App, user: KeyHolder, lecture_id: str, recording_id: str, language: str) -> TrackView:
    """Sentence by sentence. For captions, use `/transcript` with `language`."""
    with service.database.read() as session:
        lecture = find_lecture(session, user, lecture_id)
        recording = recordings.find_transcribed(session, lecture, recording_id, final=True)
        track = tracks.track_of(session, recording, tracks.find_pair(service, session, lecture, language))
        job = latest_job(session, lecture)
    items = [
        SentenceView(
            key=each.key,
            start=each.original.start,
            end=each.original.end,
            original=each.original.text,
            text=each.text,
            state=each.state,
            missed=list(each.missed),
        )
        for each in track
    ]
    return TrackView(items=items, translating=bool(job and job.state in jobs.OPEN), reason=job.reason if job else None)


@router.patch(_TRACK + "/{sentence}", status_code=204)
def reword(
    service: App, user: KeyHolder, lecture_id: str, recording_id: str, language: str, sentence: str, given: Rewording
) -> None:
    """Replace the translation of the sentence with this key. No later machine translation replaces yours."""
    tracks.write(service, user, lecture_id, recording_id, language, sentence, given.seen, given.text)
