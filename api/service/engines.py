"""Which of the service's engines take a lecture."""

from typing import Any

from sqlalchemy.orm import Session

from adaptation.text.languages import language_name, languages
from api.service.core import Service
from api.service.errors import Conflict
from recognizer import drafts
from recognizer.devices import usable_device
from recognizer.engines import DEFAULT, kind_of, knows
from storage.tables import Lecture, Version


def language_of(session: Session, lecture: Lecture) -> str | None:
    """That of the model in use, or else the one that was chosen for the lecture."""
    version = session.get(Version, (lecture.id, lecture.version)) if lecture.version else None
    return version.language if version else lecture.language


def engines_for(service: Service, lecture: Lecture, language: str | None) -> list[str]:
    """Those that know the language. A lecture that is kept off the web goes to no other server."""
    allowed = [spec for spec in service.config.engines if kind_of(spec).local or not lecture.local_only]
    knowing = [spec for spec in allowed or [DEFAULT] if knows(spec, language)]
    return knowing or [spec for spec in drafts.listeners([], drafter_for(service, lecture)) if knows(spec, language)]


def drafter_for(service: Service, lecture: Lecture) -> str | None:
    kind = drafts.kind_of(service.config.draft)
    return service.config.draft if kind and (kind.local or not lecture.local_only) else None


def recognizers(service: Service, lecture: Lecture, language: str | None, uploaded: str | None) -> dict[str, Any]:
    """The arguments of `transcribe` that choose them. A draft that was uploaded takes the place of the service's."""
    specs = require_engine(service, lecture, language)
    draft = service.store.path(uploaded) if uploaded else drafter_for(service, lecture)
    return {"engine": specs, "draft": draft, "device": usable_device(service.config.device, specs, draft)}


def live_engine(service: Service, language: str | None) -> str | None:
    live = [spec for spec in service.config.engines if kind_of(spec).live]
    return next((spec for spec in live or [DEFAULT] if knows(spec, language)), None)


def offered_languages(service: Service, lecture: Lecture) -> dict[str, str]:
    """The names of those that can be transcribed, and of the lecture's own, by code."""
    codes = [code for code in languages() if code == lecture.language or engines_for(service, lecture, code)]
    return {code: language_name(code) for code in sorted(codes, key=language_name)}


def no_engine(language: str | None) -> str:
    return (
        f"This service has no engine for {language_name(language or 'en')}. "
        "Ask its operator to add one, with --engine whisper:MODEL."
    )


def require_engine(service: Service, lecture: Lecture, language: str | None) -> list[str]:
    if engines := engines_for(service, lecture, language):
        return engines
    raise Conflict(no_engine(language))
