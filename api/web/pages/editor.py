"""The transcript's editor. Its script sends each change as a command, and gets back what has changed."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse

from api.service import engines, recordings
from api.service.access import User, find_lecture
from api.service.core import Service
from api.service.editing.commands import COMMANDS
from api.service.editing.history import editing
from api.service.editing.state import state_since
from api.web.forms import Fields
from api.web.identity import App, LectureVisitor
from api.web.pages.rendering import redirect, render

router = APIRouter(prefix="/l/{key}/recordings/{recording_id}")
Since = Annotated[int | None, Query(ge=0, le=2**31 - 1)]


@router.get("/editor")
def editor_page(request: Request, service: App, user: LectureVisitor, key: str, recording_id: str) -> Response:
    with service.database.read() as session:
        lecture = find_lecture(session, user, key[:20])
        recording = recordings.find_transcribed(session, lecture, recording_id, final=True)
        language, state = engines.language_of(session, lecture) or "en", state_since(session, recording, None)
        return render(
            request, "editor.html", key=key, lecture=lecture, recording=recording, language=language, state=state
        )


def _state(service: Service, user: User, key: str, recording_id: str, since: int | None) -> dict[str, Any]:
    with service.database.read() as session:
        lecture = find_lecture(session, user, key[:20])
        return state_since(session, recordings.find_recording(session, lecture, recording_id), since)


@router.get("/edits")
def changes(service: App, user: LectureVisitor, key: str, recording_id: str, since: Since = None) -> Response:
    return JSONResponse(_state(service, user, key, recording_id, since))


@router.post("/edits")
def change(
    service: App, user: LectureVisitor, fields: Fields, key: str, recording_id: str, since: Since = None
) -> Response:
    command = COMMANDS.validate_json(fields.get("command", ""))
    with editing(service, user, key[:20], recording_id) as edit:
        command.apply(edit)
    return JSONResponse(_state(service, user, key, recording_id, since) | {"edit": edit.revision})


@router.post("/transcribe")
def transcribe_again(service: App, user: LectureVisitor, fields: Fields, key: str, recording_id: str) -> Response:
    recordings.transcribe_again(service, user, key[:20], recording_id)
    return redirect(f"/l/{key}?recording={recording_id}#after")
