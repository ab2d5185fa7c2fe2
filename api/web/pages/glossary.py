"""The operator's page for a lecture's bilingual glossary."""

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from adaptation.errors import PrelectError
from adaptation.text.languages import language_name
from api.service.access import find_lecture
from api.service.errors import Invalid
from api.service.translation import glossary
from api.service.translation.translators import latest_job, pairs_of
from api.service.vocabulary import load_overview
from api.web import uploads
from api.web.downloads import text_download
from api.web.forms import Fields, require_same_site, require_token
from api.web.identity import App, Operator
from api.web.pages.rendering import redirect
from api.web.pages.review import render_review
from api.web.routes.translations import Glossary
from recognizer.translation.glossary_files import MOST_BYTES, Glossaries, read_glossaries, write_glossaries

router = APIRouter(prefix="/review/{lecture_id}")


@router.get("/glossary")
def glossary_page(request: Request, service: App, user: Operator, lecture_id: str) -> Response:
    overview = load_overview(service, user, lecture_id)
    with service.database.read() as session:
        lecture = find_lecture(session, user, lecture_id)
        table, entries = glossary.table_of(service, session, lecture), glossary.entries_of(session, lecture)
        job = latest_job(session, lecture)
    return render_review(
        request,
        "glossary.html",
        overview,
        table=table,
        names={code: language_name(code) for code in table},
        mined={(each.language, each.key) for each in entries if each.translation and not each.approved},
        revision=glossary.revision_of(entries),
        changed=changed if (changed := request.query_params.get("changed", "")).isdecimal() else "",
        reason=job.reason if job else None,
    )


@router.post("/glossary")
def save_glossary(service: App, user: Operator, fields: Fields, lecture_id: str) -> Response:
    """Only what was edited, so that an untouched cell never undoes someone else's change."""
    edited: Glossaries = {}
    for name, text in fields.items():
        kind, _, cell = name.partition("-")
        row, _, language = cell.partition("-")
        if kind == "translation" and text != fields.get(f"was-{cell}", ""):
            edited.setdefault(language, {})[fields.get(f"term-{row}", "")] = text
    given = Glossary.model_validate({"revision": fields.get("revision"), "languages": edited})
    changed = glossary.change(service, user, lecture_id, given.languages, given.revision)
    return redirect(f"/review/{lecture_id}/glossary?changed={changed}")


@router.get("/glossary.csv")
def export_glossary(service: App, user: Operator, lecture_id: str) -> Response:
    with service.database.read() as session:
        lecture = find_lecture(session, user, lecture_id)
        text = write_glossaries(glossary.table_of(service, session, lecture))
    return text_download(text, f"{lecture.title[:100]} glossary", "csv", "text/csv")


@router.post("/glossary.csv")
async def import_glossary(request: Request, service: App, user: Operator, lecture_id: str) -> Response:
    """An empty cell changes nothing, so a department's list does not erase what it lacks."""

    def apply(upload: uploads.Upload) -> int:
        require_token(request, upload.fields)
        with service.database.read() as session:
            pairs = pairs_of(service, session, find_lecture(session, user, lecture_id))
        if not pairs:
            raise Invalid("This lecture is not translated. Start the service with --translate-to.")
        data = service.store.path(upload.require_files(most=1)[0]).read_bytes()
        try:
            read = read_glossaries(data, pairs[0].source, [pair.target for pair in pairs])
        except PrelectError as error:
            raise Invalid(f"Nothing was imported: {error}.") from None
        filled = {code: {term: text for term, text in entries.items() if text} for code, entries in read.items()}
        given = Glossary.model_validate({"revision": upload.fields.get("revision"), "languages": filled})
        return glossary.change(service, user, lecture_id, given.languages, given.revision)

    require_same_site(request)
    async with uploads.receive(request, user, lecture_id, MOST_BYTES >> 20) as upload:
        return redirect(f"/review/{lecture_id}/glossary?changed={await run_in_threadpool(apply, upload)}")
