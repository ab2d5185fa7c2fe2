"""The lecturer's page: slides before the lecture, and the recording after it."""

from typing import Any, Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse
from starlette.concurrency import run_in_threadpool

from adaptation.exports import FORMATS
from adaptation.text.languages import language_name
from api.service import engines, lectures, publishing, recordings, terms, transcripts, versions, voices
from api.service.access import find_lecture
from api.service.editing import text
from api.service.editing.history import editing
from api.service.errors import Invalid, NotFound
from api.service.lines import is_redrafted, recognized
from api.service.schemas import Correction, LectureUpdate, WordChange
from api.service.translation.translators import translated_pairs
from api.web import uploads
from api.web.forms import Fields, require_same_site, require_token
from api.web.identity import App, LectureVisitor
from api.web.pages.details_form import edit_of
from api.web.pages.rendering import redirect, render
from api.web.routes.exports import ExportName, export_model
from api.web.routes.recordings import accept_recording, read_transcript
from api.web.views import Number, lecture_views, recording_views
from storage import lectures as stored
from storage.tables import Recording
from storage.voices import LEAST_CORRECTIONS

router = APIRouter(prefix="/l/{key}")


@router.get("")
def lecture_page(
    request: Request, service: App, user: LectureVisitor, key: str, recording: str | None = None, edit: int = 0
) -> Response:
    with service.database.read() as session:
        lecture = find_lecture(session, user, key[:20])
        version, found = versions.shown(session, lecture), stored.recordings(session, lecture)
        chosen = recordings.find_recording(session, lecture, recording) if found or recording else None
        language = version.language if version else lecture.language
        return render(
            request,
            "lecture.html",
            key=key,
            lecture=lecture_views(request, session, [lecture])[0],
            version=version,
            terms=terms.shown_terms(service, session, lecture, version) if version else [],
            deletions=publishing.deletions(service, session, lecture, chosen),
            recordings=recording_views(session, lecture, found),
            recording=chosen,
            lines=(lines := stored.lines(session, chosen) if chosen else []),
            speakers=transcripts.new_speakers(chosen, lines) if chosen else {},
            words_of=recognized,
            redrafted=any(map(is_redrafted, lines)),
            edit=edit,
            doubtful=transcripts.DOUBTFUL,
            languages=engines.offered_languages(service, lecture),
            no_engine="" if engines.engines_for(service, lecture, language) else engines.no_engine(language),
            config=service.config,
            exports=FORMATS,
            voice=voices.status(service, session, user, lecture),
            least_corrections=LEAST_CORRECTIONS,
            translations={code: language_name(code) for code in translated_pairs(service, session, lecture)},
        )


@router.post("/slides")
async def save_and_adapt(request: Request, service: App, user: LectureVisitor, key: str) -> Response:
    def submit(upload: uploads.Upload) -> None:
        require_token(request, upload.fields)
        edit = edit_of(upload.fields)
        with service.database.write() as session:
            lecture = find_lecture(session, user, key[:20], lock=True)
            lectures.save_form(service, session, user, lecture, edit.merged(lecture), upload.files)
        upload.kept = True
        service.notify()

    require_same_site(request)
    async with uploads.receive(request, user, key[:20], service.config.slides_megabytes) as upload:
        await run_in_threadpool(submit, upload)
    return redirect(f"/l/{key}")


@router.post("/recordings")
async def upload_recording(request: Request, service: App, user: LectureVisitor, key: str) -> Response:
    require_same_site(request)
    limit = service.config.recording_megabytes
    async with uploads.receive(request, user, key[:20], limit, recordings.require_transcribable) as upload:
        require_token(request, upload.fields)
        await run_in_threadpool(accept_recording, service, user, key[:20], upload)
    return redirect(f"/l/{key}#after")


@router.post("/recordings/{recording_id}/delete")
def delete_recording(service: App, user: LectureVisitor, fields: Fields, key: str, recording_id: str) -> Response:
    if not fields.get("sure"):
        raise Invalid("Nothing was deleted. Tick the box to confirm.")
    recordings.remove(service, user, key[:20], recording_id)
    return redirect(f"/l/{key}#after")


@router.post("/publish")
def publish(service: App, user: LectureVisitor, fields: Fields, key: str) -> Response:
    """Without the field `published`, only the downloads change."""
    given: dict[str, Any] = {"downloads": fields.getlist("downloads")}
    given |= {"published": fields["published"]} if "published" in fields else {}
    lectures.change(service, user, key[:20], LectureUpdate.model_validate(given))
    return redirect(f"/l/{key}#sharing")


@router.post("/voice")
def agree_to_voice(service: App, user: LectureVisitor, fields: Fields, key: str) -> Response:
    voices.agree(service, user, key[:20])
    return redirect(f"/l/{key}#voice")


@router.post("/voice/delete")
def delete_voice(service: App, user: LectureVisitor, fields: Fields, key: str) -> Response:
    voices.withdraw(service, user, key[:20])
    return redirect(f"/l/{key}#voice")


@router.post("/term")
def rule_on_term(service: App, user: LectureVisitor, fields: Fields, key: str) -> Response:
    """The field `remove` names a term to remove; or `term` names one that gets the `spelling`."""
    given = WordChange(word=fields.get("remove") or fields.get("term", ""), spelling=fields.get("spelling"))
    if not fields.get("remove") and not given.spelling:
        raise Invalid("No spelling came. Type one, or remove the term.")
    if fields.get("remove") or given.spelling != given.word:
        terms.rule_on(service, user, key[:20], given.word, None if fields.get("remove") else given.spelling)
    return redirect(f"/l/{key}#model")


@router.get("/export/{name}")
def export(service: App, user: LectureVisitor, key: str, name: ExportName) -> Response:
    return export_model(service, user, key[:20], name)


@router.post("/retry")
def retry(service: App, user: LectureVisitor, fields: Fields, key: str) -> Response:
    lectures.retry(service, user, key[:20])
    return redirect(f"/l/{key}")


@router.get("/recordings/{recording_id}/media")
def media(service: App, user: LectureVisitor, key: str, recording_id: str) -> Response:
    """Its type comes from its content, never from the upload's name or headers."""
    with service.database.read() as session:
        recording = recordings.find_transcribed(session, find_lecture(session, user, key[:20]), recording_id)
    if not recording.playback:
        raise NotFound("The recording is no longer kept. Its transcript is.")
    return FileResponse(service.store.path(recording.playback), media_type=recording.media_type)


@router.get("/recordings/{recording_id}/captions.{kind}")
def captions(
    service: App,
    user: LectureVisitor,
    key: str,
    recording_id: str,
    kind: Literal["vtt", "srt", "txt"],
    language: str = "",
) -> Response:
    return read_transcript(service, user, key[:20], kind, recording_id, language)


@router.post("/recordings/{recording_id}/lines/{number}")
def correct_line(
    request: Request, service: App, user: LectureVisitor, fields: Fields, key: str, recording_id: str, number: Number
) -> Response:
    given = Correction.model_validate({name: fields.get(name) for name in ("text", "revision")})
    with editing(service, user, key[:20], recording_id) as edit:
        line = text.correct(edit, number, given.text, given.revision)
    if "text/html" in request.headers.get("accept", ""):
        return redirect(f"/l/{key}?recording={recording_id}#line-{number}")
    with service.database.read() as session:
        recording = session.get_one(Recording, line.recording_id)
        speakers = transcripts.new_speakers(recording, stored.lines(session, recording))
    shown: dict[str, Any] = {
        "line": line,
        "speakers": speakers,
        "words_of": recognized,
        "key": key,
        "edit": 0,
        "doubtful": transcripts.DOUBTFUL,
    }
    return render(request, "line.html", **shown)  # for the script
