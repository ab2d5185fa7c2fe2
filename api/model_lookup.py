"""Finding the lecture model for a recording that Opencast hands over.

No argument names the event, but the path does: Opencast keeps a track under `mediapackage/<event id>/<track id>/`.
"""

import re
import zipfile
from itertools import pairwise
from pathlib import Path

import requests

from adaptation.errors import PrelectError
from adaptation.model_folder import LectureModel

_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_PATIENCE = 10, 120  # seconds to connect, and between two pieces of the reply


def names_for(media: Path, given: str) -> list[str]:
    """The likeliest first."""
    parts = media.absolute().parts
    packages = [name for folder, name in pairwise(parts[:-1]) if folder == "mediapackage"]
    return list(dict.fromkeys(filter(None, [*packages, *_UUID.findall("/".join(parts)), media.stem, given])))


def find_model(
    media: Path, given: str, folder: Path | None, url: str | None, key: str | None, scratch: Path
) -> tuple[LectureModel | None, list[str]]:
    """With warnings. Captions without a model are better than a failed workflow, so only a wrong set-up is an error."""
    names = names_for(media, given)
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
