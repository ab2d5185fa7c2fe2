"""The list of lectures: everyone's for an operator, and their own for a lecturer."""

import time
from typing import Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response
from sqlalchemy import ColumnElement, func, or_, select, true
from starlette.concurrency import run_in_threadpool

from adaptation.collection.web.contact import COST, lacks_contact
from api.service import lectures
from api.service.access import User
from api.service.errors import Invalid
from api.service.schemas import LectureCreate, LectureUpdate, MaybeEmpty
from api.service.timetable import Imported, import_timetable
from api.timetable import MOST_MEGABYTES
from api.web import uploads
from api.web.forms import Fields, require_same_site, require_token
from api.web.identity import App, Operator, SignedIn, Visitor
from api.web.pages.details_form import start_of
from api.web.pages.rendering import redirect, render
from api.web.views import Offset, late_before, lecture_views
from storage import lectures as stored
from storage.tables import Lecture, Recording

router = APIRouter()
_PAGE = 50
_DAY = 86_400


def _tabs() -> dict[str, ColumnElement[bool]]:
    now, live = time.time(), ~Lecture.cancelled
    failed_recording = (
        select(Recording.id).where(Recording.lecture_id == Lecture.id, Recording.state == "failed").exists()
    )
    waiting = Recording.state.in_(("live", "queued", "transcribing"))
    unfinished = select(Recording.id).where(Recording.lecture_id == Lecture.id, waiting).exists()
    return {
        "coming": live & (func.coalesce(Lecture.starts_at, Lecture.created_at + 7 * _DAY) > now - _DAY / 4),
        "late": live & (Lecture.state != "ready") & Lecture.starts_at.between(now - _DAY, late_before()),
        "failed": live & or_(Lecture.reason.is_not(None), failed_recording),
        "transcribing": live & unfinished,
        "review": ~Lecture.reviewed & Lecture.state.in_(("ready", "in_review")),
        "all": true(),
    }


@router.get("/")
def home(
    request: Request,
    service: App,
    user: Visitor,
    show: Literal["coming", "late", "failed", "transcribing", "review", "all"] = "coming",
    q: MaybeEmpty = "",
    offset: Offset = 0,
) -> Response:
    if user is None:
        return render(request, "welcome.html")
    tabs, when = _tabs(), func.coalesce(Lecture.starts_at, Lecture.created_at + _DAY)
    matches = or_(*(column.icontains(q, autoescape=True) for column in (Lecture.title, Lecture.course)))
    with service.database.read() as session:
        order = when if show in ("coming", "late", "review") else when.desc()
        found, total = stored.page(session, [user.sees, tabs[show], matches], order, _PAGE, offset)
        counts = {name: stored.count(session, [user.sees, condition]) for name, condition in tabs.items()}
        views = lecture_views(request, session, found)
    settings = service.config.settings
    imported = {
        name: text for name in Imported.model_fields if (text := request.query_params.get(name, "")).isdecimal()
    }
    return render(
        request,
        "dashboard.html",
        imported=imported,
        contact_cost=COST if user.role == "operator" and lacks_contact(settings.sources, settings.contact) else "",
        lectures=views,
        counts=counts,
        show=show,
        q=q,
        paging=(_PAGE, offset, total),
    )


@router.post("/lectures")
def new_lecture(service: App, user: SignedIn, fields: Fields) -> Response:
    given = {
        "title": fields.get("title", "").strip() or "Untitled lecture",
        "course": fields.get("course"),
        "starts_at": start_of(fields),
    }
    return redirect(f"/l/{lectures.create(service, user, LectureCreate.model_validate(given))[0].id}")


@router.post("/timetable")
async def upload_timetable(request: Request, service: App, user: Operator) -> Response:
    """The lectures belong to the scheduler `timetable`, so that it does not matter which operator imports."""
    require_same_site(request)
    async with uploads.receive(request, user, None, MOST_MEGABYTES) as upload:
        require_token(request, upload.fields)
        data = service.store.path(upload.require_files(most=1)[0]).read_bytes()
    zone, dates = (upload.fields.get(name, "").strip() for name in ("zone", "dates"))
    result = await run_in_threadpool(
        import_timetable, service, User("scheduler", "timetable"), data, zone, dates, False
    )
    counts = result.model_dump() | {"skipped": len(result.skipped)}
    return redirect(f"/?{urlencode(counts)}")


@router.post("/lectures/{lecture_id}/{deed}")
def manage(
    service: App,
    user: Operator,
    fields: Fields,
    lecture_id: str,
    deed: Literal["link", "cancel", "reinstate", "lecturer", "delete"],
) -> Response:
    if deed == "delete":
        if not fields.get("sure"):
            raise Invalid("Nothing was deleted. Tick the box to confirm.")
        lectures.remove(service, user, lecture_id)
        return redirect("/")
    if deed == "link":
        lectures.renew_link(service, user, lecture_id)
    elif deed == "lecturer":
        lectures.change(service, user, lecture_id, LectureUpdate(lecturer=fields.get("lecturer", "")))
    else:
        lectures.change(service, user, lecture_id, LectureUpdate(cancelled=deed == "cancel"))
    return redirect(f"/l/{lecture_id}")
