"""What the students' link shows once a lecture is published: its recording, and its course."""

from bisect import bisect_right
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
from api.service.translation import tracks
from api.service.translation.choices import Choice, choices_of
from api.web.downloads import disposition, text_download
from api.web.identity import App, Reader
from api.web.pages.rendering import render
from api.web.routes.search import SearchOffset
from storage import lectures
from storage.tables import Lecture, Line, Recording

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
    choices, name = choices_of(service, session, lecture), request.query_params.get("language", "")
    return render(
        request,
        "study.html",
        choices=choices,
        chosen=name,
        choice=choices.get(name),
        kept={"recording": recording.id},
        **_transcript(session, recording, lines, choices.get(name)),
        token=token,
        lecture=lecture,
        recording=recording,
        recordings=publishing.published_recordings(session, lecture),
        language=language,
        outline=shown,
        opening=next((own for own, each in enumerate(shown.slides) if each.place == slide - 1), None),
        glossary=outline.glossary(known, shown, lines, language),
    )


def _transcript(session: Session, recording: Recording, lines: list[Line], choice: Choice | None) -> dict[str, Any]:
    """Its captions and speakers, what is noted under each caption, and the sentences that can be read aloud."""
    if not choice or choice.terms_only:
        return {
            "lines": [(line.number, line.start, line.end, line_text(line)) for line in lines],
            "speakers": transcripts.new_speakers(recording, lines),
            "glosses": {line.number: choice.glosses(line_text(line)) for line in lines} if choice else {},
            "sentences": [],
        }
    track = tracks.track_of(session, recording, choice.pair)
    captions = tracks.lines_of(recording, track, choice.pair)
    starts, glosses = [line.start for line in captions], dict[int, list[str]]()
    for each in (each for each in track if each.missed):
        number = captions[max(bisect_right(starts, each.original.start) - 1, 0)].number
        glosses.setdefault(number, []).append(f"Should have: {', '.join(each.missed)}")
    return {
        "lines": [(line.number, line.start, line.end, line_text(line)) for line in captions],
        "speakers": transcripts.new_speakers(recording, captions),
        "glosses": glosses,
        "sentences": [(each.original.start, each.text) for each in track],
        "unfinished": any(each.state in ("waiting", "failed") for each in track),
    }


def _captions(service: Service, lecture: Lecture, recording: Recording, kind: str, language: str) -> str:
    with service.database.read() as session:
        if language:
            return tracks.captions(session, recording, tracks.find_pair(service, session, lecture, language), kind)
        return transcripts.captions(recording, lectures.lines(session, recording), kind)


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
def caption_track(service: App, _: Reader, token: str, recording_id: str, language: str = "") -> Response:
    """For the player."""
    lecture, recording = _published(service, token, recording_id)
    return Response(_captions(service, lecture, recording, "vtt", language), media_type="text/vtt")


@router.get("/recordings/{recording_id}/captions.{kind}")
def captions(
    service: App, _: Reader, token: str, recording_id: str, kind: Literal["vtt", "srt", "txt"], language: str = ""
) -> Response:
    lecture, recording = _published(service, token, recording_id)
    _require_download(lecture, "captions")
    text = _captions(service, lecture, recording, kind, language)
    return text_download(text, f"{lecture.title} {language}".strip(), kind, transcripts.MEDIA_TYPES[kind])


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
