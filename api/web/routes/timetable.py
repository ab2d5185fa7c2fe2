"""Importing a timetable."""

from fastapi import APIRouter, Request
from starlette.concurrency import run_in_threadpool

from api.service.timetable import Imported, import_timetable
from api.timetable import MOST_MEGABYTES
from api.web import uploads
from api.web.identity import App, KeyHolder

router = APIRouter(tags=["Lectures"])


@router.post("/timetable", openapi_extra=uploads.documented(several=False))
async def upload_timetable(
    request: Request, service: App, user: KeyHolder, zone: str = "", dates: str = "", dry_run: bool = False
) -> Imported:
    """Make, move and cancel lectures as an iCalendar or CSV file says.

    `zone` is that of times which name none, and `dates` is `dmy` or `mdy` for dates such as 03/04/2027.
    """
    async with uploads.receive(request, user, None, MOST_MEGABYTES) as upload:
        data = service.store.path(upload.require_files(most=1)[0]).read_bytes()
    return await run_in_threadpool(import_timetable, service, user, data, zone, dates, dry_run)
