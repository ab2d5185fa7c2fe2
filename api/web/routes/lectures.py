"""Lectures, their slides and their models."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from api.jobs.callbacks import webhook_secret
from api.service import lectures, requests, versions
from api.service.access import find_lecture
from api.service.lifecycle import State
from api.service.schemas import LectureCreate, LectureUpdate, Short
from api.service.stored_models import model_path
from api.web import uploads
from api.web.downloads import folder_download
from api.web.identity import App, KeyHolder
from api.web.views import LectureView, Limit, Offset, Page, base_url, lecture_view, lecture_views, next_page
from storage import lectures as stored
from storage.tables import Lecture

router = APIRouter(tags=["Lectures"])
_ZIP: dict[int | str, dict[str, Any]] = {200: {"content": {"application/zip": {}}}}


@router.post("/lectures", status_code=201, responses={200: {"model": LectureView, "description": "It existed already"}})
def create_lecture(
    request: Request, response: Response, service: App, user: KeyHolder, given: LectureCreate
) -> LectureView:
    """Repeating an `external_id` changes nothing, and answers 200 with the lecture that it made."""
    lecture, new = lectures.create(service, user, given)
    response.status_code = 201 if new else 200
    response.headers["Location"] = f"{base_url(request)}/api/v1/lectures/{lecture.id}"
    return lecture_view(request, lecture)


@router.get("/lectures")
def list_lectures(
    request: Request,
    service: App,
    user: KeyHolder,
    state: State | None = None,
    course: Short | None = None,
    external_id: Short | None = None,
    limit: Limit = 50,
    offset: Offset = 0,
) -> Page[LectureView]:
    """Your lectures in the order in which they were made. An operator's key sees everyone's."""
    wanted = (
        (Lecture.state, state),
        (Lecture.course_key, course and course.casefold()),
        (Lecture.external_id, external_id),
    )
    conditions = [user.sees, *(column == value for column, value in wanted if value)]
    with service.database.read() as session:
        found, total = stored.page(session, conditions, Lecture.created_at, limit, offset)
        return Page(
            items=lecture_views(request, session, found), total=total, next=next_page(request, limit, offset, total)
        )


@router.get("/lectures/{lecture_id}")
def read_lecture(request: Request, service: App, user: KeyHolder, lecture_id: str) -> LectureView:
    """Its state, and the progress of the work under way."""
    with service.database.read() as session:
        return lecture_views(request, session, [find_lecture(session, user, lecture_id)])[0]


@router.patch("/lectures/{lecture_id}")
def change_lecture(
    request: Request, service: App, user: KeyHolder, lecture_id: str, given: LectureUpdate
) -> LectureView:
    """Reschedule with `starts_at`, cancel or reinstate with `cancelled`, or change any detail."""
    return lecture_view(request, lectures.change(service, user, lecture_id, given))


@router.post("/lectures/{lecture_id}/cancel")
def cancel_lecture(request: Request, service: App, user: KeyHolder, lecture_id: str) -> LectureView:
    """Stop its work. Its files and models stay."""
    return lecture_view(request, lectures.change(service, user, lecture_id, LectureUpdate(cancelled=True)))


@router.delete("/lectures/{lecture_id}", status_code=204)
def delete_lecture(service: App, user: KeyHolder, lecture_id: str) -> None:
    """With all its slides, models, recordings and transcripts."""
    lectures.remove(service, user, lecture_id)


@router.post("/lectures/{lecture_id}/slides", status_code=202, openapi_extra=uploads.documented(several=True))
async def upload_slides(request: Request, service: App, user: KeyHolder, lecture_id: str) -> LectureView:
    """Start an adaptation, which makes a new model version from these files alone. `file` may be repeated."""

    def submit(upload: uploads.Upload) -> LectureView:
        with service.database.write() as session:
            lecture = find_lecture(session, user, lecture_id, lock=True)
            lectures.submit_slides(session, user, lecture, upload.require_files())
        upload.kept = True
        service.notify()
        return lecture_view(request, lecture)

    async with uploads.receive(request, user, lecture_id, service.config.slides_megabytes) as upload:
        return await run_in_threadpool(submit, upload)


@router.post("/lectures/{lecture_id}/retry", status_code=202)
def retry_failed_work(request: Request, service: App, user: KeyHolder, lecture_id: str) -> LectureView:
    """Try again what has failed, as after a full disk."""
    return lecture_view(request, lectures.retry(service, user, lecture_id))


@router.post("/lectures/{lecture_id}/link")
def renew_link(request: Request, service: App, user: KeyHolder, lecture_id: str) -> LectureView:
    """Revoke the lecturer's link, and make a new one."""
    return lecture_view(request, lectures.renew_link(service, user, lecture_id))


@router.get("/lectures/{lecture_id}/model", response_class=Response, responses=_ZIP)
def download_model(
    service: App, user: KeyHolder, lecture_id: str, version: Annotated[int | None, Query(ge=1, le=10**9)] = None
) -> Response:
    """The model in use, or another version, as a ZIP. Unpacked, it is a folder for `prelect transcribe --model`."""
    with service.database.read() as session:
        lecture = find_lecture(session, user, lecture_id)
        chosen = versions.find_version(session, lecture, version) if version else versions.in_use(session, lecture)
    return folder_download(model_path(service, chosen), f"{lecture.title[:100]} model {chosen.number}")


@router.get("/model", response_class=Response, responses=_ZIP)
def download_named_model(service: App, user: KeyHolder, name: Short) -> Response:
    """The same, by a lecture's id or `external_id`, or by a course, which stands for its latest lecture."""
    with service.database.read() as session:
        lecture = requests.lecture_named(session, user, name)
    return download_model(service, user, lecture.id)


@router.get("/webhook-secret")
def read_webhook_secret(service: App, user: KeyHolder) -> dict[str, str]:
    """The secret that signs the callbacks of your lectures."""
    return {"secret": webhook_secret(service, user.owner)}
