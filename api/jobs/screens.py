"""What a recording's own screens add to its lecture model."""

from dataclasses import replace
from pathlib import Path

from adaptation.errors import PrelectError
from adaptation.model.folder import LectureModel
from adaptation.model.review import Review
from adaptation.pipeline import adapt_documents, rebuild
from adaptation.progress import Progress, Reporter
from adaptation.readers import ocr, read_document
from adaptation.readers.document import Document
from adaptation.readers.video import is_media
from adaptation.settings import Settings
from api.service.core import Service
from recognizer.audio.media import Recording
from storage.rate_limits import SharedPacer

_FEW_WORDS = 30  # on all screens; a camera's picture has a sign or a name at most


def read_screens(recording: Recording, report: Reporter) -> Document | None:
    """Nothing without OCR, or if the recording shows no slides."""
    with recording.opened() as container:
        pictured = bool(container.streams.video)
    if not (pictured and ocr.available() and is_media(recording.path)):
        return None
    report(Progress("reading screens"))
    try:
        screens = read_document(recording.path)
    except PrelectError:  # the sound is transcribed whatever is wrong with the picture
        return None
    return screens if len(screens.text.split()) >= _FEW_WORDS else None


def with_screens(
    service: Service,
    model: Path | None,
    screens: Document,
    review: Review,
    settings: Settings,
    out: Path,
    report: Reporter,
) -> tuple[Path | None, list[str]]:
    """The model for this one recording, and warnings. If it cannot be built, the lecture's own serves."""
    try:
        if model:
            return rebuild(LectureModel(model), out, review, report, screens).folder, []
        documents = {Path("recording"): replace(screens, thumbnails=())}
        return adapt_documents(
            documents, out, settings, lambda _: review, SharedPacer(service.database), report
        ).folder, []
    except PrelectError as error:
        return model, [f"the words on the recording's screens were not used: {error}"]
