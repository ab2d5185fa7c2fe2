"""The operator's pages for a lecture's words and versions."""

from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams

from adaptation.vocabulary.feature_names import NAMES
from api.service import spreadsheet, versions
from api.service.access import find_lecture
from api.service.schemas import Approval, MaybeEmpty, VocabularyChange
from api.service.stored_models import model_path
from api.service.vocabulary import Overview, load_overview
from api.web import uploads
from api.web.downloads import folder_download, text_download
from api.web.forms import Fields, require_same_site, require_token, terms_in
from api.web.identity import App, Operator
from api.web.pages.rendering import redirect, render
from api.web.routes.vocabulary import ViewName
from api.web.views import Number, Offset, lecture_view
from storage import lectures

router = APIRouter(prefix="/review/{lecture_id}")
_PAGE = 120
_CSV_MEGABYTES = 30


def render_review(request: Request, name: str, overview: Overview, **context: Any) -> Response:
    saved = request.query_params.get("saved", "")
    lecture = lecture_view(request, overview.lecture)
    context["translated"] = bool(request.app.state.service.config.translate_to)
    return render(
        request, name, overview=overview, lecture=lecture, saved=saved if saved.isdecimal() else "", **context
    )


def back_to(request: Request, path: str, changed: int) -> Response:
    """The list that a form was posted from, with its filters."""
    return redirect(f"{path}?{urlencode({**request.query_params, 'saved': changed})}")


@router.get("")
def words(
    request: Request,
    service: App,
    user: Operator,
    lecture_id: str,
    view: ViewName = "check",
    q: MaybeEmpty = "",
    offset: Offset = 0,
) -> Response:
    overview = load_overview(service, user, lecture_id)
    found, total = overview.words(view, q, _PAGE, offset)
    context = {"words": found, "sources": overview.index.sources(found), "feature_names": NAMES}
    return render_review(request, "words.html", overview, view=view, q=q, paging=(_PAGE, offset, total), **context)


def _word_changes(fields: QueryParams) -> list[dict[str, str]]:
    """Only what was edited, so that an untouched row never undoes someone else's decision."""
    changes = []
    ticked, bulk = set(fields.getlist("ticked")), fields.get("bulk")
    for row in (key.removeprefix("word-") for key in fields if key.startswith("word-")):
        edited = {
            name: fields.get(f"{name}-{row}", "")
            for name in ("action", "spelling", "pronunciation")
            if fields.get(f"{name}-{row}") != fields.get(f"was-{name}-{row}")
        }
        if bulk and row in ticked:
            edited |= dict.fromkeys(("action", "spelling", "pronunciation"), "") if bulk == "undo" else {"action": bulk}
        changes += [{"word": fields[f"word-{row}"], **edited}] * bool(edited)
    return changes + [{"word": term, "action": "add"} for term in terms_in(fields)]


@router.post("")
def decide(request: Request, service: App, user: Operator, fields: Fields, lecture_id: str) -> Response:
    """Save the page's edits, and with `approve` approve them too."""
    change = VocabularyChange.model_validate({"revision": fields.get("revision"), "words": _word_changes(fields)})
    _, changed = versions.decide(service, user, lecture_id, change)
    if "approve" in fields:
        return _approve(service, user, lecture_id, change.revision + bool(changed))
    return back_to(request, f"/review/{lecture_id}", changed)


def _approve(service: App, user: Operator, lecture_id: str, revision: int | None) -> Response:
    versions.approve(service, user, lecture_id, revision)
    return redirect(f"/review/{lecture_id}/versions")


@router.post("/approve")
def approve(service: App, user: Operator, fields: Fields, lecture_id: str) -> Response:
    return _approve(
        service, user, lecture_id, Approval.model_validate({"revision": fields.get("revision", "")}).revision
    )


@router.get("/vocabulary.csv")
def export_csv(service: App, user: Operator, lecture_id: str) -> Response:
    overview = load_overview(service, user, lecture_id)
    return text_download(spreadsheet.export_csv(overview), overview.lecture.title, "csv", "text/csv")


@router.post("/vocabulary.csv")
async def import_csv(request: Request, service: App, user: Operator, lecture_id: str) -> Response:
    def apply(upload: uploads.Upload) -> int:
        require_token(request, upload.fields)
        seen = VocabularyChange.model_validate({"revision": upload.fields.get("revision")}).revision
        data = service.store.path(upload.require_files(most=1)[0]).read_bytes()
        change = spreadsheet.import_csv(data, load_overview(service, user, lecture_id), seen)
        return versions.decide(service, user, lecture_id, change)[1]

    require_same_site(request)
    async with uploads.receive(request, user, lecture_id, _CSV_MEGABYTES) as upload:
        return redirect(f"/review/{lecture_id}?view=decided&saved={await run_in_threadpool(apply, upload)}")


@router.get("/versions")
def history(request: Request, service: App, user: Operator, lecture_id: str) -> Response:
    overview = load_overview(service, user, lecture_id)
    with service.database.read() as session:
        found, events = lectures.versions(session, overview.lecture), lectures.events(session, overview.lecture)
    diffs = {version.number: versions.open_index(service, version).fact("diff") for version in found}
    return render_review(request, "versions.html", overview, versions=found, diffs=diffs, events=events)


@router.post("/versions/{number}/rollback")
def roll_back(service: App, user: Operator, fields: Fields, lecture_id: str, number: Number) -> Response:
    versions.roll_back(service, user, lecture_id, number)
    return redirect(f"/review/{lecture_id}/versions")


@router.get("/versions/{number}/model")
def download_model(service: App, user: Operator, lecture_id: str, number: Number) -> Response:
    with service.database.read() as session:
        lecture = find_lecture(session, user, lecture_id)
        version = versions.find_version(session, lecture, number)
    return folder_download(model_path(service, version), f"{lecture.title[:100]} model {number}")
