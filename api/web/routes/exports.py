"""The model in use, in the forms that other recognizers take."""

import subprocess
import tempfile
import threading
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Response
from fastapi import Path as InPath

from adaptation.exports import FORMATS, export
from adaptation.model.folder import LectureModel
from adaptation.support.isolation import python_command
from api.service import versions
from api.service.access import find_lecture
from api.service.errors import Busy
from api.service.stored_models import model_path
from api.web.downloads import file_download
from api.web.identity import App, KeyHolder

router = APIRouter(tags=["Lectures"])
ExportName = Annotated[str, InPath(pattern=f"^({'|'.join(FORMATS)})$")]
_TYPES: dict[int | str, dict[str, Any]] = {200: {"content": {kind.media_type: {} for kind in FORMATS.values()}}}
_large = threading.Semaphore(2)


@router.get("/lectures/{lecture_id}/export/{name}", response_class=Response, responses=_TYPES)
def export_model(service: App, user: KeyHolder, lecture_id: str, name: ExportName) -> Response:
    """One of whisper-prompt, hotwords, amazon, azure, google, deepgram, sherpa, kaldi, vosk and text."""
    with service.database.read() as session:
        lecture = find_lecture(session, user, lecture_id)
        model, kind = model_path(service, versions.in_use(session, lecture)), FORMATS[name]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        path = Path(scratch, "export")
        if not kind.large:
            export(LectureModel(model), name, path)
        elif _large.acquire(blocking=False):
            try:  # in a process of its own, which gives its memory back
                arguments = "export", str(model), "--format", name, "--out", str(path)
                subprocess.run([*python_command("api.cli", "main"), *arguments], stdout=subprocess.DEVNULL, check=True)
            finally:
                _large.release()
        else:
            raise Busy("Other large exports are being made. Try again in a minute.")
        return file_download(path.open("rb"), f"{lecture.title[:100]} {name}", kind.suffix, kind.media_type)
