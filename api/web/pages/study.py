"""What the students' link shows once a lecture is published: its recording, and its course."""

from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Request, Response
from fastapi.responses import FileResponse
from sqlalchemy.orm import Session

from api.service import decks, engines, outline, publishing, readers, search, terms, transcripts, versions
from api.service.access import EXPIRED_LINK
from api.service.core import Service
from api.service.errors import Forbidden, NotFound
from api.service.lines import line_text
from api.service.schemas import MaybeEmpty
from api.web.downloads import disposition, text_download
from api.web.identity import App, Reader
from api.web.pages.rendering import render
from api.web.routes.search import SearchOffset
from storage import lectures
from storage.tables import Lecture, Recording

router = APIRouter(prefix="/c/{token}")
Place = Annotated[int, Path(ge=0, le=10**6)]
_RESULTS = 40


def study_page(
    request: Request, service: Service, session: Session, lecture: Lecture, token: str, chosen: str | None, slide: int
) -> Response:
    """`slide` asks for the moment at which that one is first shown, counted from 1."""
    recording = publishing.find_published(session, lecture, chosen)
    version = versions.in_use(session, lecture) if lecture.version else None
    lines = [line for line in lectures.lines(session, recording) if line_text(line)]
    language, shown = (
        engines.language_of(session, lecture) or "en",
        outline.outline_of(service, recording, version, lines),
    )
    known = [*lecture.terms, *(terms.shown_terms(service, session, lecture, version) if version else ())]
    return render(
        request,
        "study.html",
        token=token,
        lecture=lecture,
        recording=recording,
        recordings=publishing.published_recordings(session, lecture),
        language=language,
        lines=[(line.number, line.start, line.end, line_text(line)) for line in lines],
        speakers=transcripts.new_speakers(recording, lines),
        outline=shown,
        opening=next((own for own, each in enumerate(shown.slides) if each.place == slide - 1), None),
        glossary=outline.glossary(known, shown, lines, language),
    )


@router.get("/course")
def course_page(
    request: Request, service: App, lecture: Reader, token: str, q: MaybeEmpty = "", offset: SearchOffset = 0
) -> Response:
    with service.database.read() as session:
        course = publishing.course_lectures(session, lecture)
        hits, more = search.search(session, q, search.visible_to_students(lecture), _RESULTS, offset)
        shown: dict[str, Any] = {
            "lectures": {each.id: (each, readers.reader_token(service, each)) for each in course},
            "hits": hits,
            "next_offset": offset + _RESULTS if more and offset + _RESULTS <= 1000 else None,
        }
        return render(request, "course.html", token=token, lecture=lecture, q=q, **shown)


def _published(service: Service, token: str, recording_id: str) -> tuple[Lecture, Recording]:
    with service.database.read() as session:
        if lecture := readers.lecture_of_readers(service, session, token):
            return lecture, publishing.find_published(session, lecture, recording_id)
    raise NotFound(EXPIRED_LINK)


def _require_download(lecture: Lecture, what: str) -> None:
    if what not in lecture.downloads:
        raise Forbidden(f"The lecturer does not offer the {what} for download.")


@router.get("/recordings/{recording_id}/media")
def media(request: Request, service: App, _: Reader, token: str, recording_id: str, download: bool = False) -> Response:
    request.state.require_granted = partial(_published, service, token, recording_id)
    lecture, recording = _published(service, token, recording_id)
    if not recording.playback:
        raise NotFound("The recording is no longer kept. Its transcript is.")
    headers = {}
    if download:
        _require_download(lecture, "recording")
        headers = disposition(lecture.title, (recording.media_type or "").partition("/")[2].replace("mpeg", "mp3"))
    return FileResponse(service.store.path(recording.playback), headers=headers, media_type=recording.media_type)


@router.get("/recordings/{recording_id}/track")
def caption_track(service: App, _: Reader, token: str, recording_id: str) -> Response:
    """For the player."""
    recording = _published(service, token, recording_id)[1]
    with service.database.read() as session:
        return Response(
            transcripts.captions(recording, lectures.lines(session, recording), "vtt"), media_type="text/vtt"
        )


@router.get("/recordings/{recording_id}/captions.{kind}")
def captions(service: App, _: Reader, token: str, recording_id: str, kind: Literal["vtt", "srt", "txt"]) -> Response:
    lecture, recording = _published(service, token, recording_id)
    _require_download(lecture, "captions")
    with service.database.read() as session:
        text = transcripts.captions(recording, lectures.lines(session, recording), kind)
    return text_download(text, lecture.title, kind, transcripts.MEDIA_TYPES[kind])


@router.get("/recordings/{recording_id}/{source}/{place}")
def picture(
    service: App, _: Reader, token: str, recording_id: str, source: Literal["slides", "screens"], place: Place
) -> Response:
    lecture, recording = _published(service, token, recording_id)
    with service.database.read() as session:
        version = versions.in_use(session, lecture) if lecture.version and source == "slides" else None
    jpeg = decks.display_of(service, version or recording).jpeg(place) if version or source == "screens" else None
    if not jpeg:
        raise NotFound("There is no such picture.")
    return Response(jpeg, media_type="image/jpeg")
