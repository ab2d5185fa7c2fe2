"""The addresses that a course platform uses. A learner gets the students' link, and an instructor the lecturer's."""

import hashlib
from typing import Annotated, Any
from urllib.parse import parse_qsl

from fastapi import APIRouter, Depends, Request, Response
from starlette.datastructures import QueryParams

from api.lti import launches, placements, platforms
from api.lti.launches import Launch
from api.service import access, publishing, readers
from api.service.core import Service
from api.service.errors import Forbidden, NotFound
from api.service.schemas import one_line
from api.web.forms import anonymous_fields
from api.web.identity import App, turn_away
from api.web.pages.rendering import redirect, render
from api.web.views import base_url
from storage.tables import Lecture

router = APIRouter(prefix="/lti")
_NO_COOKIE = (
    "Your browser did not keep the cookie that a launch needs. Allow cookies for this site, or ask your instructor to "
    "have the tool open in a new window."
)
_NOT_PLACED = "This lecture is not in the course any more. An instructor can add it again."


async def _from_platform(request: Request) -> QueryParams:
    posted = parse_qsl((await request.body()).decode(errors="replace"), keep_blank_values=True)
    return QueryParams([*request.query_params.multi_items(), *posted])


Sent = Annotated[QueryParams, Depends(_from_platform)]


def _cookie(state: str) -> str:
    """One for each login, so that several launches can be under way at once."""
    return "prelect_lti_" + hashlib.sha256(state.encode(errors="replace")).hexdigest()[:32]


def _set_cookie(response: Response, state: str, seconds: int) -> None:
    attributes = f"Max-Age={seconds}; Path=/lti; HttpOnly; Secure; SameSite=None; Partitioned"
    response.headers.append("Set-Cookie", f"{_cookie(state)}=1; {attributes}")


@router.get("/keys")
def keys(service: App) -> dict[str, Any]:
    with service.database.read() as session:
        return platforms.public_keys(session)


@router.api_route("/login", methods=["GET", "POST"])
def login(request: Request, service: App, sent: Sent) -> Response:
    address, state = launches.begin_login(service, sent, f"{base_url(request)}/lti/launch")
    _set_cookie(response := redirect(address), state, launches.LOGIN_SECONDS)
    return response


@router.post("/launch")
def launch(request: Request, service: App, sent: Sent) -> Response:
    state = sent.get("state", "")
    if _cookie(state) not in request.cookies:
        turn_away(request, Forbidden(_NO_COOKIE))
    if "error" in sent:
        raise Forbidden(f"The course platform refused the launch ({sent['error'][:100]}). Sign in to it again.")
    _set_cookie(
        response := _landing(request, service, launches.accept_launch(service, state, sent.get("id_token", ""))),
        state,
        0,
    )
    return response


def _address(service: Service, launch: Launch, lecture: Lecture) -> str:
    return (
        f"/l/{access.link_token(service, lecture)}"
        if launch.teaches
        else f"/c/{readers.reader_token(service, lecture)}"
    )


def _landing(request: Request, service: Service, launch: Launch) -> Response:
    if launch.return_url and not launch.teaches:
        raise Forbidden("Only the course's instructors may add lectures to it.")
    with service.database.read() as session:
        placed = placements.placed(session, launch)
        offered = placements.offered(session, launch) if launch.teaches else []
    if launch.lecture_id and not launch.return_url:
        if lecture := next((each for each in placed if each.id == launch.lecture_id), None):
            return redirect(_address(service, launch, lecture))
        if not launch.teaches:
            raise NotFound(_NOT_PLACED)
    shown = [each for each in placed if launch.teaches or publishing.is_published(each)]
    return render(
        request,
        "lti.html",
        launch=launch,
        placed=[(each, _address(service, launch, each)) for each in shown],
        offered=[each for each in offered if launch.return_url or each not in placed],
        ticket=launches.ticket_for(service, launch) if launch.teaches else "",
    )


@router.post("/place")
def place(request: Request, service: App, fields: Annotated[QueryParams, Depends(anonymous_fields)]) -> Response:
    launch = launches.launch_in(service, fields.get("ticket", ""))
    chosen = (one_line(fields.get(name, ""))[:300] for name in ("lecture", "link", "title"))
    platform, lecture = placements.place(service, launch, *chosen)
    if not launch.return_url:
        return redirect(_address(service, launch, lecture))
    answer = launches.deep_link(platform, launch, lecture.title, lecture.id, f"{base_url(request)}/lti/launch")
    targets = " ".join(dict.fromkeys([platforms.origin_of(launch.return_url) or "", *platform.origins]))
    return render(request, "lti_return.html", launch=launch, answer=answer, title=lecture.title, form_target=targets)
