"""Finding the lecture model for a recording that Opencast hands over.

No argument names the event, but its workspace does: a track lies in `mediapackage/<event id>/<track id>/`. For
whisper.cpp, Opencast hands over a copy with a random name in `collection/subtitles/job-<number>/`, and names the output
after the track.
"""

import glob
import math
import re
import zipfile
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import requests

from adaptation.errors import PrelectError
from adaptation.model.folder import LectureModel
from recognizer.audio.media import Recording

_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_EVENTS = "mediapackage"
_SAME_LENGTH = 0.5  # seconds
_PATIENCE = 10, 120  # seconds to connect, and between two pieces of the reply


def names_for(media: Path, track: str, given: str) -> list[str]:
    """The likeliest first. `track` is the name of the track's file, without its suffix."""
    parts = media.absolute().parts
    events = [name for folder, name in pairwise(parts[:-1]) if folder == _EVENTS] or _events_with(track, media)
    path = "/".join(parts if track == media.stem else [*parts[:-1], track])  # a copy's own name means nothing
    return list(dict.fromkeys(filter(None, [*events, *_UUID.findall(path), track, given])))


def _events_with(track: str, copy: Path) -> list[str]:
    """The workspace's one event with a track of this name that is as long as the copy. Several are as good as none."""
    workspace = next((folder.parent for folder in copy.absolute().parents if folder.name == "collection"), None)
    tracks = (workspace / _EVENTS).glob(f"*/*/{glob.escape(track)}.*") if workspace else ()
    seconds = _seconds(copy)
    events = {path.parent.parent.name for path in tracks if abs(_seconds(path) - seconds) < _SAME_LENGTH}
    return list(events) if len(events) == 1 else []


def _seconds(media: Path) -> float:
    try:
        return Recording(media).declared
    except PrelectError:
        return math.nan


def find_model(
    names: Sequence[str], given: str, folder: Path | None, url: str | None, key: str | None, scratch: Path
) -> tuple[LectureModel | None, list[str]]:
    """With warnings. Captions without a model are better than a failed workflow, so only a wrong set-up is an error."""
    if folder and not folder.is_dir():
        raise PrelectError(f"the folder of models {folder} does not exist; check --models")
    paths = [folder / name for name in names if folder and Path(name).name == name] + [Path(given)] * bool(given)
    if local := next((path for path in paths if (path / "manifest.json").is_file()), None):
        return LectureModel(local), []
    try:
        if url and any(_download(url, key, name, scratch) for name in names):
            return LectureModel(scratch / "model"), []
    except (requests.RequestException, zipfile.BadZipFile):
        return None, ["the Prelect service does not answer, so no lecture model was used"]
    return None, [f"no lecture model is named {' or '.join(names)}, so none was used"]


def _download(url: str, key: str | None, name: str, scratch: Path) -> bool:
    headers = {"Authorization": f"Bearer {key.strip()}"} if key else {}
    address = f"{url.rstrip('/')}/api/v1/model"
    with requests.get(address, {"name": name[:300]}, headers=headers, stream=True, timeout=_PATIENCE) as reply:
        if reply.status_code == 401:
            raise PrelectError("the Prelect service refuses the key; set PRELECT_KEY to one from `prelect key create`")
        if reply.status_code in (404, 409, 422):
            return False
        reply.raise_for_status()
        with (scratch / "model.zip").open("wb") as file:
            file.writelines(reply.iter_content(1 << 20))
    with zipfile.ZipFile(scratch / "model.zip") as archive:
        archive.extractall(scratch / "model")
    return True
