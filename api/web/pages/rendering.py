"""Templates, and the few helpers that they use. Everything that they print is escaped."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from sqlalchemy.exc import SQLAlchemyError

from api.lti import platforms
from api.web.forms import form_token
from api.web.middleware import content_policy

_templates = Environment(
    loader=FileSystemLoader(Path(__file__).parent.parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)


def _clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


_templates.filters |= {
    "moment": lambda time: time if isinstance(time, datetime) else datetime.fromtimestamp(time, UTC),
    "clock": _clock,
    "thousands": "{:,}".format,
}


def compile_templates() -> None:
    """At start, so that no visitor waits for it."""
    for name in _templates.list_templates():
        _templates.get_template(name)


def render(
    request: Request, name: str, status: int = 200, headers: Mapping[str, str] | None = None, **context: Any
) -> Response:
    user = getattr(request.state, "visitor", None)

    def with_query(**changes: object) -> str:
        kept = {key: value for key, value in request.query_params.items() if key != "saved"}
        return "?" + urlencode(kept | changes)

    shared = {
        "user": user,
        "csrf": form_token(request.app.state.service, user) if user else "",
        "with_query": with_query,
    }
    policy = content_policy(_framers(request), context.get("form_target", ""))
    return HTMLResponse(_templates.get_template(name).render(shared | context), status, {**policy, **(headers or {})})


def _framers(request: Request) -> list[str]:
    """Course platforms may frame the pages that a secret link opens. Those that a cookie opens are never framed."""
    if request.headers.get("sec-fetch-dest") != "iframe" or not re.match(r"/(?:c/|lti/|l/[^/]{21})", request.url.path):
        return []
    try:
        with request.app.state.service.database.read() as session:
            return platforms.origins(session)
    except SQLAlchemyError:  # this may be the page that says so
        return []


def redirect(path: str) -> Response:
    return RedirectResponse(path, 303)
