"""Which languages a lecture is translated into, by which translator, and asking for that work."""

import time
from functools import cache

from sqlalchemy.orm import Session

from api.service import lifecycle
from api.service.core import Service
from api.service.engines import language_of
from recognizer.translation import kind_of, open_translator
from recognizer.translation.base import Pair, Translator
from storage import jobs
from storage.tables import Job, Lecture


@cache
def shared_translator(spec: str) -> Translator:
    """One for all lectures of this process."""
    return open_translator(spec)


def pairs_of(service: Service, session: Session, lecture: Lecture) -> list[Pair]:
    """One for each of the service's languages but the lecture's own. Those without a translator have a glossary."""
    source = language_of(session, lecture) or "en"
    return [Pair(source, target) for target in service.config.translate_to if target != source]


def translator_for(service: Service, lecture: Lecture, pair: Pair) -> str | None:
    """The SPEC of the first that knows the pair. A lecture that is kept off the web goes to no other server."""
    allowed = (spec for spec in service.config.translators if kind_of(spec).local or not lecture.local_only)
    return next((spec for spec in allowed if shared_translator(spec).knows(pair)), None)


def translated_pairs(service: Service, session: Session, lecture: Lecture) -> dict[str, Pair]:
    """Those that have a translator, by their target."""
    pairs = pairs_of(service, session, lecture)
    return {pair.target: pair for pair in pairs if translator_for(service, lecture, pair)}


def latest_job(session: Session, lecture: Lecture) -> Job | None:
    found = jobs.of_lectures(session, [lecture.id], ["translate"])
    return found[-1] if found else None


def request_translation(
    service: Service, session: Session, lecture: Lecture, delay: float = 0, restart: bool = False
) -> None:
    """Queue a job that brings the glossary and every track up to date. The caller holds the lecture's lock.

    With `restart`, one that is running stops at once.
    """
    for job in jobs.of_lectures(session, [lecture.id], ["translate"]):
        if restart or job.state != "running":
            session.delete(job)
    if service.config.translate_to and not lecture.cancelled:
        lifecycle.enqueue(session, lecture, "translate", {}, "Prelect").not_before = time.time() + delay
