"""Recordings and their transcripts."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse
from starlette.concurrency import run_in_threadpool

from api.service import recordings, suggestions, transcripts
from api.service.access import User, find_lecture
from api.service.core import Service
from api.service.editing import text
from api.service.editing.history import editing
from api.service.lines import line_text, recognized, speaker_of
from api.service.schemas import Correction, Replacement
from api.service.translation import tracks
from api.web import uploads
from api.web.downloads import text_download
from api.web.identity import App, KeyHolder
from api.web.views import Limit, Number, Offset, Page, RecordingView, next_page, recording_views
from recognizer.output.json_transcript import word_fields
from storage import jobs, lectures
from storage.tables import Line

router = APIRouter(tags=["Recordings"])
_MOST_FILES = 16
if TYPE_CHECKING:
    _Kind = str
else:
    _Kind = Literal[tuple(transcripts.MEDIA_TYPES)]
Format = Annotated[_Kind, Query(alias="format")]
_FORMATS: dict[int | str, dict[str, Any]] = {200: {"content": {kind: {} for kind in transcripts.MEDIA_TYPES.values()}}}


def accept_recording(service: Service, user: User, lecture_id: str, upload: uploads.Upload) -> RecordingView:
    draft = upload.take_draft()
    with service.database.write() as session:
        lecture = find_lecture(session, user, lecture_id, lock=True)
        files = upload.require_files(_MOST_FILES)
        microphones, track = (upload.fields.get(name, "").strip() for name in ("microphones", "track"))
        search_web = upload.fields.get("search_web", "").strip().lower() in ("1", "true", "yes", "on")
        recording = recordings.submit_recording(
            service, session, user, lecture, files, microphones, track, draft, search_web
        )
        (view,) = recording_views(session, lecture, [recording])
    upload.kept = True
    service.notify()
    return view


def _line(line: Line) -> dict[str, Any]:
    words = list(map(word_fields, recognized(line)))
    place = {name: getattr(line, name) for name in ("number", "start", "end", "revision")}
    place["speaker"] = speaker_of(line)
    return place | {"text": line_text(line), "corrected": line.correction is not None, "recognized": words}


@router.post(
    "/lectures/{lecture_id}/recordings",
    status_code=202,
    openapi_extra=uploads.documented(several=True, texts=["microphones", "track", "search_web"], draft=True),
)
async def upload_recording(request: Request, service: App, user: KeyHolder, lecture_id: str) -> RecordingView:
    """Start a transcription. It waits for a model that is being made, or for a review that is required.

    Several files are recordings of one event; `microphones` says whether they are an `array` or `headsets`.
    `track` chooses among a file's sound tracks, from 1; without it, the one with the speech is used.
    `draft` is a caption or text file from another recognizer; the transcript is then that, with its terms corrected.
    `search_web=true` lets a lecture without slides send phrases from its recording to the service's web sources.
    """
    limit = service.config.recording_megabytes
    async with uploads.receive(request, user, lecture_id, limit, recordings.require_transcribable) as upload:
        return await run_in_threadpool(accept_recording, service, user, lecture_id, upload)


@router.get("/lectures/{lecture_id}/recordings")
def list_recordings(
    request: Request, service: App, user: KeyHolder, lecture_id: str, limit: Limit = 50, offset: Offset = 0
) -> Page[RecordingView]:
    """Newest first, each with its state and progress."""
    with service.database.read() as session:
        lecture = find_lecture(session, user, lecture_id)
        found = lectures.recordings(session, lecture)
        items = recording_views(session, lecture, found[offset : offset + limit])
    return Page(items=items, total=len(found), next=next_page(request, limit, offset, len(found)))


@router.delete("/lectures/{lecture_id}/recordings/{recording_id}", status_code=204)
def delete_recording(service: App, user: KeyHolder, lecture_id: str, recording_id: str) -> None:
    """With its files and its transcript."""
    recordings.remove(service, user, lecture_id, recording_id)


@router.get("/lectures/{lecture_id}/transcript", response_class=Response, responses=_FORMATS)
def read_transcript(
    service: App,
    user: KeyHolder,
    lecture_id: str,
    kind: Format = "vtt",
    recording: str | None = None,
    language: str = "",
) -> Response:
    """Of the latest recording, or the one named, with its corrections. It answers 409 until it is ready.

    A recording that failed, or had no speech, does not hide an earlier transcript. With `language`, it is the
    translation, in which a sentence that is not translated yet stands in the original.
    """
    with service.database.read() as session:
        lecture = find_lecture(session, user, lecture_id)
        chosen = recordings.find_transcribed(session, lecture, recording)
        if language:
            translation = tracks.captions(session, chosen, tracks.find_pair(service, session, lecture, language), kind)
            return text_download(translation, f"{lecture.title} {language}", kind, transcripts.MEDIA_TYPES[kind])
        lines = lectures.lines(session, chosen)
    if kind == "json":
        return JSONResponse(
            {
                "recording": chosen.id,
                "state": chosen.state,
                "duration": chosen.duration,
                "speaker_names": chosen.speaker_names or [],
                "lines": list(map(_line, lines)),
            }
        )
    return text_download(transcripts.captions(chosen, lines, kind), lecture.title, kind, transcripts.MEDIA_TYPES[kind])


@router.patch("/lectures/{lecture_id}/recordings/{recording_id}/lines/{number}")
def correct_line(
    service: App, user: KeyHolder, lecture_id: str, recording_id: str, number: Number, given: Correction
) -> dict[str, Any]:
    """Replace a line's text. The recording is searched for its terms, and the course's later lectures learn them."""
    with editing(service, user, lecture_id, recording_id) as edit:
        return _line(text.correct(edit, number, given.text, given.revision))


@router.post("/lectures/{lecture_id}/recordings/{recording_id}/replace")
def replace_text(
    service: App, user: KeyHolder, lecture_id: str, recording_id: str, given: Replacement
) -> dict[str, int]:
    """Put `with` in the place of `find`, in every line. It answers with the number of places."""
    with editing(service, user, lecture_id, recording_id) as edit:
        return {"replaced": text.replace_all(edit, given.find, given.replacement, given.match_case, given.whole_words)}


@router.post("/lectures/{lecture_id}/recordings/{recording_id}/transcribe", status_code=202)
def transcribe_again(service: App, user: KeyHolder, lecture_id: str, recording_id: str) -> RecordingView:
    """With the present model and engines. Every line that a person has edited stays, and so do the speakers."""
    recording = recordings.transcribe_again(service, user, lecture_id, recording_id)
    with service.database.read() as session:
        return recording_views(session, find_lecture(session, user, lecture_id), [recording])[0]


@router.get("/lectures/{lecture_id}/recordings/{recording_id}/suggestions")
def list_suggestions(service: App, user: KeyHolder, lecture_id: str, recording_id: str) -> dict[str, Any]:
    """The other places where corrected terms were probably said. While `searching` is true, more may come."""
    with service.database.read() as session:
        recording = recordings.find_recording(session, find_lecture(session, user, lecture_id), recording_id)
        items = list(map(suggestions.fields_of, suggestions.offers(session, recording)))
        return {"items": items, "searching": bool(suggestions.searches(session, recording, jobs.OPEN))}
