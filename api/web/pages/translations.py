"""The lecturer's page for one translation of a recording."""

from fastapi import APIRouter, Request, Response

from adaptation.text.languages import language_name
from api.service.access import find_lecture
from api.service.translation import tracks
from api.service.translation.translators import translated_pairs
from api.web.forms import Fields
from api.web.identity import App, LectureVisitor
from api.web.pages.rendering import redirect, render
from api.web.routes import translations
from api.web.routes.translations import Rewording

router = APIRouter(prefix="/l/{key}/recordings/{recording_id}/translations/{language}")


@router.get("")
def translation_page(
    request: Request, service: App, user: LectureVisitor, key: str, recording_id: str, language: str
) -> Response:
    track = translations.read_track(service, user, key[:20], recording_id, language)
    with service.database.read() as session:
        lecture = find_lecture(session, user, key[:20])
        pairs = translated_pairs(service, session, lecture)
    return render(
        request,
        "translation.html",
        key=key,
        lecture=lecture,
        recording_id=recording_id,
        pair=pairs[language],
        languages={code: language_name(code) for code in pairs},
        track=track,
    )


@router.post("")
def translate_now(request: Request, service: App, user: LectureVisitor, fields: Fields, key: str) -> Response:
    translations.translate(service, user, key[:20])
    return redirect(request.url.path)


@router.post("/{sentence}")
def reword(
    request: Request,
    service: App,
    user: LectureVisitor,
    fields: Fields,
    key: str,
    recording_id: str,
    language: str,
    sentence: str,
) -> Response:
    given = Rewording(text="" if "revert" in fields else fields.get("text", ""), seen=fields.get("seen", ""))
    tracks.write(service, user, key[:20], recording_id, language, sentence, given.seen, given.text)
    return redirect(request.url.path.rpartition("/")[0])
