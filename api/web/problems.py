"""Every error, as an RFC 9457 problem for programs and as a page for people."""

import errno
import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ValidationError
from sqlalchemy.exc import OperationalError, TimeoutError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from api.service.errors import Refusal
from api.web.pages.rendering import render

log = logging.getLogger("prelect.http")
_MEDIA_TYPE = "application/problem+json"
_FULL = 507, "The service's disk is full, so nothing was stored. Tell its operator, and send this again later."


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str


DOCUMENTED: dict[int | str, dict[str, Any]] = {
    "4XX": {"description": "A refusal", "content": {_MEDIA_TYPE: {"schema": Problem.model_json_schema()}}}
}


def install(app: FastAPI) -> None:
    known = Refusal, HTTPException, RequestValidationError, ValidationError, ClientDisconnect
    for kind in (*known, OSError, OperationalError, TimeoutError, Exception):
        app.add_exception_handler(kind, _answer)


def describe(error: Exception) -> tuple[int, str]:
    if isinstance(error, Refusal):
        return error.status, str(error)
    if isinstance(error, HTTPException):
        return error.status_code, "There is nothing at this address." if error.status_code == 404 else error.detail
    if isinstance(error, RequestValidationError | ValidationError):
        return 422, " ".join(map(_fault, error.errors()[:5]))
    if isinstance(error, ClientDisconnect):
        return 400, "The upload was cut off. Send it again."
    log.error("request failed", exc_info=error)
    if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT) or "disk is full" in str(error):
        return _FULL
    if isinstance(error, OperationalError | TimeoutError):
        return 503, "The database does not answer. Try again shortly."
    return 500, "Something went wrong on our side. The service's log has the details."


def _fault(fault: Mapping[str, Any]) -> str:
    place = ".".join(str(part) for part in fault["loc"] if part not in ("body", "query", "path")) or "body"
    return f"{place}: {fault['msg'].removeprefix('Value error, ')}."


def _answer(request: Request, error: Exception) -> Response:
    status, detail = describe(error)
    problem = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail.encode(errors="replace").decode())
    headers = dict(getattr(error, "headers", None) or {}) | ({"WWW-Authenticate": "Bearer"} if status == 401 else {})
    if request.url.path.startswith("/v1/"):  # OpenAI's clients know only its own shape
        kind = "server_error" if status >= 500 else "invalid_request_error"
        code = {401: "invalid_api_key", 404: "model_not_found", 429: "rate_limit_exceeded"}.get(status)
        return JSONResponse(
            {"error": {"message": problem.detail, "type": kind, "param": None, "code": code}}, status, headers
        )
    if "text/html" in request.headers.get("accept", "") and "/api/" not in request.url.path:
        return render(request, "error.html", status, headers, problem=problem)
    return JSONResponse(problem.model_dump(), status, headers, _MEDIA_TYPE)
