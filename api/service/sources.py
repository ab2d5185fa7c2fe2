"""Which of the service's sources may be asked for a lecture."""

from dataclasses import replace

from adaptation.settings import Settings
from api.service.core import Service
from storage.tables import Lecture

_LOCAL = "library:", "zim:"


def settings_for(service: Service, lecture: Lecture, web: bool = True) -> Settings:
    """Without `web`, or for a lecture that is kept off the web, only those on this machine."""
    settings = service.config.settings
    allowed = (spec for spec in settings.sources if spec.startswith(_LOCAL) or (web and not lecture.local_only))
    sources = tuple(spec for spec in allowed if spec != "none")
    return replace(settings, language=lecture.language or settings.language, sources=sources)
