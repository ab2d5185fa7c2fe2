"""OpenAI's transcription API, where `model` names a lecture or a course."""

import asyncio
import json
import re
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.requests import ClientDisconnect

from adaptation.text.languages import language_code
from adaptation.text.term_lists import split_terms
from api.service import requests
from api.service.errors import Refusal
from api.service.schemas import one_line
from api.web import uploads
from api.web.identity import App, KeyHolder
from storage.files import item_of

router = APIRouter(prefix="/v1")
_FORMATS = ("json", "text", "srt", "vtt", "verbose_json", "diarized_json")
_MOST_TERMS, _LONGEST_TERM = 200, 4  # the second in words
_POLL = 0.2
_SENTENCE_END = re.compile(r"(?<!\b\w)[.!?]\s|[.!?]$")  # not after an initial, as in "E. coli"


def _wishes(fields: QueryParams) -> dict[str, Any]:
    """A prompt is read as a list of terms; parts that are whole sentences give their words."""
    kind, granularities = fields.get("response_format") or "json", fields.getlist("timestamp_granularities[]")
    if not fields.get("model", "").strip():
        raise Refusal("model is missing. Give a lecture's id or external_id, or a course.")
    if kind not in _FORMATS:
        raise Refusal(f"response_format must be one of {', '.join(_FORMATS)}.")
    if set(granularities) - {"word", "segment"} or (granularities and kind != "verbose_json"):
        raise Refusal("timestamp_granularities takes word and segment, and needs response_format verbose_json.")
    if fields.get("stream", "").lower() in ("true", "1"):
        raise Refusal("This route does not stream. Leave stream out, or use the lecture's live WebSocket.")
    terms = [one_line(keyword)[:300] for keyword in fields.getlist("keywords[]")]
    for part in split_terms(_SENTENCE_END.sub("\n", fields.get("prompt", ""))):
        words = one_line(part)[:300].split()
        terms += words if len(words) > _LONGEST_TERM else [" ".join(words)]
    return {
        "format": kind,
        "granularities": granularities or ["segment"],
        "language": language_code(one_line(fields.get("language", ""))[:20]) or None,
        "terms": list(dict.fromkeys(filter(None, terms)))[:_MOST_TERMS],
    }


@router.post("/audio/transcriptions")
async def transcribe(request: Request, service: App, user: KeyHolder) -> Response:
    async with uploads.receive(request, user, None, service.config.recording_megabytes) as upload:
        draft = await run_in_threadpool(upload.take_draft)
        (file,), wishes = upload.require_files(most=1), _wishes(upload.fields) | {"draft": draft}
        job = await run_in_threadpool(
            requests.submit, service, user, one_line(upload.fields["model"]), wishes | {"file": file}
        )
        try:
            while not await run_in_threadpool(requests.is_answered, service, user, job):
                if await request.is_disconnected():
                    raise ClientDisconnect
                await asyncio.sleep(_POLL)
            reply = json.loads((service.store.path(item_of(file)) / requests.ANSWER).read_bytes())
        finally:
            await run_in_threadpool(requests.withdraw, service, job)
    return PlainTextResponse(reply) if isinstance(reply, str) else JSONResponse(reply)


@router.get("/models")
def models(service: App, user: KeyHolder) -> dict[str, Any]:
    with service.database.read() as session:
        lectures = requests.with_models(session, user)
    names = {
        name: lecture.created_at for lecture in lectures for name in (lecture.course, lecture.external_id or lecture.id)
    }
    listed = [
        {"id": name, "object": "model", "created": int(made), "owned_by": "prelect"}
        for name, made in names.items()
        if name
    ]
    return {"object": "list", "data": listed}
