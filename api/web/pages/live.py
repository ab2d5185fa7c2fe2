"""The lecturer's page during the lecture, and the students'."""

import io
import time
from typing import Any

import segno
from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from api.service import live, publishing, readers
from api.service.access import find_lecture
from api.service.engines import language_of, no_engine
from api.service.translation.choices import choices_of
from api.web.forms import Fields, terms_in
from api.web.identity import App, LectureVisitor, Reader
from api.web.pages.rendering import redirect, render
from api.web.pages.study import study_page
from api.web.views import base_url, lecture_views

router = APIRouter()
_MOST_LINES = 20_000
_OVER = 4 * 3600  # seconds after its start, from which a lecture is taken to have ended


@router.get("/l/{key}/live")
async def lectern(request: Request, service: App, user: LectureVisitor, key: str) -> Response:
    """Opening it loads the lecture's model."""

    def prepare() -> tuple[live.Setup, Response]:
        with service.database.read() as session:
            lecture = find_lecture(session, user, key[:20])
            setup, (view,) = live.setup_of(service, session, lecture), lecture_views(request, session, [lecture])
            token = readers.reader_token(service, lecture)
        return setup, render(
            request,
            "lectern.html",
            no_engine="" if setup.engine else no_engine(setup.language),
            key=key,
            lecture=view,
            token=token,
            language=setup.language or "en",
        )

    setup, page = await run_in_threadpool(prepare)
    await request.app.state.hub.expect(key[:20], setup)
    return page


@router.post("/l/{key}/terms")
def add_terms(service: App, user: LectureVisitor, fields: Fields, key: str) -> Response:
    live.add_terms(service, user, key[:20], terms_in(fields))
    return redirect(f"/l/{key}/live")


@router.get("/c/{token}")
def captions(
    request: Request,
    service: App,
    lecture: Reader,
    token: str,
    hall: bool = False,
    recording: str | None = None,
    slide: int = 0,
) -> Response:
    """The published recording; or, before that and during a lecture, the live captions with their lines so far."""
    with service.database.read() as session:
        state, published = readers.captions_of(session, lecture.id), publishing.published_recordings(session, lecture)
        if recording or (published and not (hall or state.live or "live" in request.query_params)):
            return study_page(request, service, session, lecture, token, recording, slide)
        edition, lines = state.edition, readers.caption_texts(session, lecture.id, 0, _MOST_LINES)
        language = language_of(session, lecture) or "en"
        choices = choices_of(service, session, lecture)
    chosen = request.query_params.get("language", "")
    if choice := choices.get(chosen):  # the feed then brings every line
        edition, lines, language = "", [], language if choice.terms_only else choice.pair.target
    shown: dict[str, Any] = {
        "title": lecture.title,
        "token": token,
        "hall": hall,
        "language": language,
        "edition": edition,
        "published": published[-1].id if published else "",
        "over": bool(lecture.starts_at and lecture.starts_at < time.time() - _OVER),
        "lines": lines,
        "choices": choices,
        "choice": choice,
        "chosen": chosen if choice else "",
        "kept": {"hall": 1} if hall else {"live": 1},
    }
    return render(request, "captions.html", **shown)


@router.get("/c/{token}/qr.svg")
def qr_code(request: Request, lecture: Reader, token: str) -> Response:
    code = segno.make_qr(f"{base_url(request)}/c/{token}", error="m")
    code.save(picture := io.BytesIO(), kind="svg", light="#fff", omitsize=True, border=3)
    return Response(picture.getvalue(), media_type="image/svg+xml")
