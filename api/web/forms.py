"""Posted forms, and the proof that they come from our own pages."""

import hmac
from typing import Annotated
from urllib.parse import parse_qsl, urlsplit

from fastapi import Depends, Request
from starlette.datastructures import QueryParams
from starlette.requests import HTTPConnection

from adaptation.text.term_lists import split_terms
from api.service.access import User
from api.service.core import Service
from api.service.errors import Forbidden

_FORGED = "This form did not come from this site's own page. Load the page again, and repeat your change."


def form_token(service: Service, user: User) -> str:
    return service.token("form", user)


def require_same_site(request: HTTPConnection) -> None:
    """Browsers say where a request comes from; older ones only in `Origin`."""
    site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin", "").partition("//")[2]
    own = request.headers.get("host"), urlsplit(request.app.state.service.config.public_url).netloc
    if site not in (None, "same-origin", "none") or (
        not site and "origin" in request.headers and origin not in filter(None, own)
    ):
        raise Forbidden(_FORGED)


def require_token(request: Request, fields: QueryParams) -> None:
    expected = form_token(request.app.state.service, request.state.visitor)
    if not hmac.compare_digest(expected.encode(), fields.get("csrf", "").encode(errors="replace")):
        raise Forbidden(_FORGED)


def terms_in(fields: QueryParams) -> list[str]:
    return split_terms(fields.get("terms", ""))


async def anonymous_fields(request: Request) -> QueryParams:
    require_same_site(request)
    return QueryParams(parse_qsl((await request.body()).decode(errors="replace"), keep_blank_values=True))


async def _fields(request: Request) -> QueryParams:
    fields = await anonymous_fields(request)
    require_token(request, fields)
    return fields


Fields = Annotated[QueryParams, Depends(_fields)]  # declare it after the user, which it relies on
