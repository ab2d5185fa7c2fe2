"""Who is asking. The API knows only bearer keys; pages know sessions, a proxy's header and lecturers' links."""

import ipaddress
from contextlib import suppress
from typing import Annotated, NoReturn

from fastapi import Depends
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.requests import HTTPConnection

from api.service import access, readers
from api.service.access import EXPIRED_LINK, User
from api.service.core import Service
from api.service.errors import Forbidden, NotFound, NotSignedIn, Refusal
from api.service.schemas import one_line
from storage.tables import Lecture

COOKIE = "prelect_session"
_FAILURES_A_MINUTE = 120  # for each address


async def service_of(request: HTTPConnection) -> Service:
    service: Service = request.app.state.service
    return service


App = Annotated[Service, Depends(service_of)]
_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


def _admit(request: HTTPConnection, service: Service, user: User) -> User:
    request.app.state.limits.spend(user, service.config.requests_a_minute, 60)
    request.state.user = f"{user.owner} {user.lecture_id}".strip()
    request.state.visitor = user
    return user


def turn_away(request: HTTPConnection, refusal: Refusal) -> NoReturn:
    request.app.state.limits.spend(request.client and request.client.host, _FAILURES_A_MINUTE, 60)
    raise refusal


def key_holder(request: HTTPConnection, service: App, bearer: _Bearer) -> User:
    with service.database.read() as session:
        user = bearer and access.identify(session, "key", bearer.credentials)
    if not user:
        turn_away(
            request, NotSignedIn("Send a valid key as `Authorization: Bearer KEY`. `prelect key create` makes one.")
        )
    return _admit(request, service, user)


def visitor(request: HTTPConnection, service: App) -> User | None:
    """Whoever is signed in, if anyone is."""
    with service.database.read() as session:
        user = access.identify(session, "session", request.cookies[COOKIE]) if COOKIE in request.cookies else None
    user = user or _named_by_proxy(request, service)
    return user and _admit(request, service, user)


def _named_by_proxy(request: HTTPConnection, service: Service) -> User | None:
    config = service.config
    names = request.headers.getlist(config.user_header) if config.user_header else []
    if len(names) == 1 and (name := one_line(names[0]).lower()[:300]) and _from_proxy(request, service):
        return User("operator" if name in map(str.lower, config.operators) else "lecturer", name)
    return None


def _from_proxy(request: HTTPConnection, service: Service) -> bool:
    """By the connection's own address; no header is believed about that."""
    with suppress(ValueError):
        peer = ipaddress.ip_address(request.client.host if request.client else "")
        return any(peer in ipaddress.ip_network(network, strict=False) for network in service.config.trusted_proxies)
    return False


def signed_in(request: HTTPConnection, user: Annotated[User | None, Depends(visitor)]) -> User:
    if user is None:
        turn_away(request, NotSignedIn("Sign in first, or use the private link to your lecture."))
    return user


def operator(user: Annotated[User, Depends(signed_in)]) -> User:
    if user.role != "operator":
        raise Forbidden("Only operators may do this.")
    return user


def lecture_visitor(request: HTTPConnection, service: App, key: str) -> User:
    """`key` is a lecture's id, for someone signed in; or its id followed by the secret of its link."""
    if len(key) <= 20:
        return signed_in(request, visitor(request, service))
    with service.database.read() as session:
        user = access.identify_link(service, session, key)
    if user is None:
        turn_away(request, NotFound(EXPIRED_LINK))
    return _admit(request, service, user)


def reader(request: HTTPConnection, service: App, token: str) -> Lecture:
    """Students have no limit on requests, since a whole hall may share one address."""
    with service.database.read() as session:
        lecture = readers.lecture_of_readers(service, session, token)
    if lecture is None:
        turn_away(request, NotFound(EXPIRED_LINK))
    return lecture


Reader = Annotated[Lecture, Depends(reader)]
KeyHolder = Annotated[User, Depends(key_holder)]
Visitor = Annotated[User | None, Depends(visitor)]
SignedIn = Annotated[User, Depends(signed_in)]
Operator = Annotated[User, Depends(operator)]
LectureVisitor = Annotated[User, Depends(lecture_visitor)]
